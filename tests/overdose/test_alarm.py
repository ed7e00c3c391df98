import contextlib

import numpy as np
import pytest

import dosetrace as dt
from dosetrace.overdose import Alarm, BreathingMonitor, Monitor
from dosetrace.simulate import Move, breathing, sonar
from tests.cutting import cut

FS = 10


def notices(chunks, monitor=None, *, answer=False, **settings):
    def callback(notice):
        heard.append(notice)
        if answer and notice.action == "prompt":
            alarm.acknowledge()

    heard, alarm = [], Alarm(monitor or BreathingMonitor(FS), callback, **settings)
    for chunk in chunks:
        alarm.push(chunk)
    alarm.flush()
    return heard


def steps(heard):
    return [(notice.action, notice.reason) for notice in heard]


def test_prompts_then_alerts_then_stands_down_on_recovery():
    trace = breathing(180, FS, holds=[(70, 60)])
    heard = notices(np.split(trace, 180))
    assert steps(heard) == [("prompt", "apnea"), ("alert", "overdose"), ("stand_down", "recovered")]
    assert [notice.time_s for notice in heard[:2]] == pytest.approx([90, 110], abs=2)
    assert 135 < heard[2].time_s < 155
    assert notices([trace]) == notices(cut(trace, 0)) == heard


def test_short_apnea_disturbs_nobody_unless_asked():
    trace = breathing(130, FS, holds=[(70, 14)])
    assert notices([trace]) == []
    assert steps(notices([trace], apnea_s=10)) == [("prompt", "apnea"), ("stand_down", "recovered")]


def test_slow_breathing_prompts():
    heard = notices([np.r_[breathing(70, FS), breathing(150, FS, rate_bpm=5)]])
    assert steps(heard)[0] == ("prompt", "respiratory_depression")


def test_acknowledgement_stands_down_but_an_overdose_prompts_again():
    heard = notices([breathing(175, FS, holds=[(70, 200)])], answer=True)
    assert steps(heard)[:3] == [
        ("prompt", "apnea"),
        ("stand_down", "acknowledged"),
        ("prompt", "overdose"),
    ]
    assert [n.time_s for n in heard if n.action == "prompt"] == pytest.approx([90, 101, 161], abs=2)


def test_acknowledging_a_quiet_alarm_does_not_snooze_it():
    heard, trace = [], breathing(100, FS, holds=[(70, 60)])
    alarm = Alarm(BreathingMonitor(FS), heard.append)
    alarm.push(trace[: 85 * FS])
    alarm.acknowledge()
    alarm.push(trace[85 * FS :])
    assert (steps(heard), alarm.state) == ([("prompt", "apnea")], "prompt")


def test_lost_signal_does_not_stand_it_down():
    heard = notices([breathing(95, FS, holds=[(70, 60)]), np.full(60 * FS, np.nan)])
    assert steps(heard) == [("prompt", "apnea"), ("alert", "apnea")]


def test_signal_lost_during_an_apnea_prompts_when_the_apnea_would_have():
    gap = np.full(60 * FS, np.nan)
    heard = notices([breathing(84, FS, holds=[(70, 60)]), gap])
    assert steps(heard) == [("prompt", "unsure"), ("alert", "unsure")]
    assert heard[0].time_s == pytest.approx(90, abs=2)


@pytest.mark.parametrize("filler", [np.nan, 0])
def test_signal_lost_for_half_a_minute_prompts_and_alerts(filler):
    trace = 100 + breathing(100, FS)
    heard = notices([trace, np.full(60 * FS, filler), trace])
    assert steps(heard) == [
        ("prompt", "no_signal"),
        ("alert", "no_signal"),
        ("stand_down", "recovered"),
    ]
    assert [notice.time_s for notice in heard[:2]] == pytest.approx([130, 150], abs=2)
    assert notices([trace, np.full(20 * FS, filler), trace]) == []
    assert notices([trace, np.full(60 * FS, filler), trace], lost_s=90) == []


def test_signal_that_never_came_prompts_only_if_it_was_expected():
    nothing = np.full(60 * FS, np.nan)
    assert notices([nothing]) == []
    heard = notices([nothing], expect_signal=True)
    assert steps(heard) == [("prompt", "no_signal"), ("alert", "no_signal")]


@pytest.mark.parametrize(
    ("hold_s", "lost", "expected"),
    [
        (200, False, [("prompt", "apnea"), ("alert", "overdose")]),
        (0, True, [("prompt", "no_signal"), ("alert", "no_signal")]),
        (35, False, []),
    ],
)
def test_alarm_that_is_attached_late_takes_up_what_is_under_way(hold_s, lost, expected):
    trace = breathing(200, FS, holds=[(70, hold_s)] if hold_s else [])
    if lost:
        trace[100 * FS :] = np.nan
    monitor = BreathingMonitor(FS)
    monitor.push(trace[: 140 * FS])
    heard = notices([trace[140 * FS :]], monitor)
    assert steps(heard) == expected


def test_chirp_that_stops_prompts():
    audio = sonar(breathing(85, 20), 20)
    audio[30 * 48_000 :] = np.random.default_rng(0).normal(0, 1e-3, 55 * 48_000)
    heard = notices([audio], Monitor(48_000))
    assert steps(heard) == [("prompt", "no_signal"), ("alert", "no_signal")]


def test_standing_alert_is_repeated_if_asked():
    heard = notices([breathing(190, FS, holds=[(70, 200)])], repeat_s=30)
    alerts_s = [notice.time_s for notice in heard if notice.action == "alert"]
    assert alerts_s == pytest.approx([110, 140, 170], abs=2)


def test_alert_whose_callback_raised_is_sent_again():
    def callback(notice):
        heard.append(notice.action)
        if heard.count("alert") in (1, 2):
            raise OSError

    heard, reports, alarm = [], [], Alarm(BreathingMonitor(FS), callback)
    for second in np.split(breathing(130, FS, holds=[(70, 200)]), 130):
        with contextlib.suppress(OSError):
            reports += alarm.push(second)
    assert heard == ["prompt", "alert", "alert", "alert"]
    assert [each.kind for each in reports].count("overdose") == 1


def test_short_pauses_between_runs_of_breaths_do_not_prompt():
    holds = [(70 + 27 * i, 17) for i in range(10)]
    assert notices([breathing(360, FS, rate_bpm=18, holds=holds)]) == []


def test_one_gasp_does_not_stand_it_down():
    heard = notices([breathing(160, FS, holds=[(70, 25), (100, 100)])])
    assert [notice.action for notice in heard] == ["prompt", "alert"]


def test_callback_that_raises_loses_no_later_notice():
    def callback(notice):
        heard.append(notice.action)
        if notice.action == "prompt":
            raise OSError

    heard, alarm = [], Alarm(BreathingMonitor(FS), callback)
    with pytest.raises(OSError, match=r"^$"):
        alarm.push(breathing(120, FS, holds=[(70, 60)]))
    alarm.push([])
    assert heard == ["prompt", "alert"]


@pytest.mark.parametrize(
    ("move", "expected"),
    [
        (Move("leave", 30), []),
        (Move("slump", 30), [("prompt", "apnea"), ("alert", "overdose")]),
    ],
)
def test_one_who_left_is_left_alone(move, expected):
    audio = sonar(breathing(80, 20, holds=[(33, 60)]), 20, moves=[move])
    assert steps(notices([audio], Monitor(48_000))) == expected


def test_doubt_prompts():
    """A sixth of the body's echo remains: too little for a body, and too much for none."""
    chest_mm, moves = breathing(60, 20, holds=[(33, 60)]), [Move("shift", 30)]
    audio, empty = (sonar(chest_mm, 20, moves=moves, distance_m=m) for m in (0.5, None))
    audio[32 * 48_000 :] = (audio / 6 + empty * 5 / 6)[32 * 48_000 :]
    assert steps(notices([audio], Monitor(48_000)))[0] == ("prompt", "unsure")


def test_bad_arguments_are_named():
    with pytest.raises(dt.InputError, match="monitor"):
        Alarm(None, print)
    with pytest.raises(dt.InputError, match="callback"):
        Alarm(BreathingMonitor(FS), "print")
    for name in ("lost_s", "repeat_s"):
        with pytest.raises(dt.InputError, match=name):
            Alarm(BreathingMonitor(FS), print, **{name: 0})
