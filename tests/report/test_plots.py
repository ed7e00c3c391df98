import io

import numpy as np
import pytest

import dosetrace as dt
from dosetrace._base.charts import MAX_POINTS, thinned


def test_picture_shows_each_event_with_its_fits_and_a_title_as_text():
    day = dt.simulate.day(
        6, doses=[dt.simulate.Dose(3600), dt.simulate.Dose(14400)], episodes=[], fs=50
    )
    figure = dt.report.plot_cocaine(
        dt.cocaine.detect_from_rr(day.times_s, day.rr_s), title=r"$\no$"
    )
    figure.savefig(io.BytesIO())
    assert len(figure.axes) == 4
    labels = {text.get_text() for text in figure.legends[0].get_texts()}
    assert labels >= {"cocaine", "fitted rise", "natural recovery", "recovery under a drug"}


def test_picture_of_nothing_says_so():
    figure = dt.report.plot_cocaine(dt.cocaine.detect([], 100))
    figure.savefig(io.BytesIO())
    assert "nothing could be judged" in figure.get_suptitle()


def test_picture_of_a_long_trace_shows_its_pauses_close_up():
    trace = dt.simulate.breathing(900, 10, holds=[(200, 15), (500, 40)])
    figure = dt.report.plot_overdose(dt.overdose.detect_from_breathing(trace, 10), title=r"$\no$")
    figure.savefig(io.BytesIO())
    assert "1 overdose, 2 apneas" in figure.get_suptitle()
    assert [axes.get_xlabel()[-7:] for axes in figure.axes[-2:]] == ["3.3 min", "8.3 min"]


@pytest.mark.parametrize("samples", [0, 480_000])
def test_picture_of_silence_says_so(samples):
    figure = dt.report.plot_overdose(dt.overdose.detect(np.zeros(samples), 48_000))
    figure.savefig(io.BytesIO())
    assert "nothing could be judged" in figure.get_suptitle()


def test_picture_of_a_mean_beat_names_its_waves():
    ecg = dt.simulate.ecg(np.arange(0.5, 20, 0.8), fs=250, duration_s=20)
    beat = dt.report.plot(dt.ecg.morphology(ecg, 250)).axes[-1]
    places = {text.get_text(): text.xy for text in beat.texts}
    assert sorted(places, key=places.get) == [*"PQRST"]
    assert max(places, key=lambda wave: places[wave][1]) == "R"


@pytest.mark.parametrize("way", [1, -1])
def test_picture_of_a_cigarette_has_the_hand_rise_in_each_puff(way):
    made = dt.simulate.smoking(700, 25, cigarettes_s=[60], others=[], person=3)
    result = dt.smoking.detect(made.accel * [way, way, 1], made.fs)
    close = dt.report.plot(result).axes[-1]
    (times_s, degrees), bands = close.lines[0].get_data(), close.collections[0].get_paths()
    at_puffs = np.interp([band.vertices[:4, 0].mean() for band in bands], times_s, degrees)
    assert len(bands) == len(result.puffs) > 4
    assert at_puffs.min() > 30


def test_warping_paths_in_the_picture_are_those_behind_the_misfit():
    known = dt.simulate.gestures(people=1, repeats=5)
    model = dt.pills.PillClassifier(fs=20).fit(known.samples, known.kinds)
    swapped = np.roll(dt.simulate.wrists(300, pills_s=[60, 200]).accel, 3, axis=1) * (
        [-1, 1, 1] * 2
    )
    result = dt.pills.detect(swapped, 20, model=model)
    costs = [sum(wrist.cost for wrist in result._matches.warpings(index)) for index in range(2)]
    misfits = [event.details["misfit"] for event in result.events]
    assert costs[0] / misfits[0] == pytest.approx(costs[1] / misfits[1])
    drawn = dt.report.plot(result).axes[-1].lines[1].get_xydata()
    assert np.array_equal(drawn, result._matches.warpings(1)[0].pairs)


def test_thinning_keeps_a_single_peak_and_a_gap():
    values = np.zeros(1_000_000)
    values[123_457], values[500_000:510_000] = 9, np.nan
    times, kept = thinned(np.arange(len(values)), values)
    assert len(kept) <= MAX_POINTS
    assert abs(times[np.nanargmax(kept)] - 123_457) < 1000
    assert 500_000 <= times[np.isnan(kept)].min() < times[np.isnan(kept)].max() < 510_000


def test_picture_of_anything_else_is_refused():
    with pytest.raises(dt.InputError, match="received list"):
        dt.report.plot([])
    with pytest.raises(dt.InputError, match="within the ECG"):
        dt.report.plot_beats(np.zeros(10), 100, [10])
