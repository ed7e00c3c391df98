"""What holds for every detector and method."""

import json
import pickle
from dataclasses import asdict, fields
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import dosetrace as dt
from dosetrace._base.monitor import Monitor, collect
from dosetrace._base.result import Result
from tests.cutting import cut

FIELDS = ("events", "duration_s", "usable_s", "unobserved", "notes", "method", "params", "start")


def contract(result):
    return {name: getattr(result, name) for name in FIELDS}


def assert_time_adds_up(result):
    edges_s = [0, *np.ravel(result.unobserved), result.duration_s]
    assert edges_s == sorted(edges_s)
    assert all(start_s < end_s for start_s, end_s in result.unobserved)
    unobserved_s = sum(end_s - start_s for start_s, end_s in result.unobserved)
    assert result.usable_s + unobserved_s == pytest.approx(result.duration_s, abs=1e-6)


def test_result_has_the_fields_and_its_time_adds_up(case, spec):
    result = case.whole()
    assert isinstance(result, Result)
    assert (type(result), result.params, result.start) == (spec.result, spec.params(), None)
    assert result.method == case.method
    assert all(0 <= each.start_s < each.end_s <= result.duration_s for each in result.events)
    assert all(isinstance(note, str) for note in result.notes)
    assert list(result.to_pandas().start_s) == [each.start_s for each in result.events]
    assert result.unobserved
    assert 0 < result.usable_s < result.duration_s
    assert result.events or case.method != spec.methods[0]
    assert_time_adds_up(result)


@pytest.mark.parametrize("seed", range(2))
def test_any_cut_gives_the_whole_result(case, seed):
    whole, monitor = case.whole(), case.new_monitor()
    chunks = [*zip(*(cut(each, seed) for each in case.arrays), strict=True)]
    assert contract(collect(case.new_monitor(), chunks)) == contract(whole)
    assert contract(collect(case.new_monitor(), chunks, traces=False)) == contract(whole)

    reports = [each for chunk in chunks for each in monitor.push(*chunk)] + monitor.flush()
    events = [each for each in reports if isinstance(each, dt.Event)]
    assert isinstance(monitor, Monitor)
    assert sorted(events, key=repr) == sorted(whole.events, key=repr)
    assert (monitor.time_s, monitor.usable_s) == (whole.duration_s, whole.usable_s)
    assert monitor.flush() == []
    with pytest.raises(dt.InputError, match="ended at flush"):
        monitor.push(*chunks[0])


@pytest.mark.parametrize("empty", [True, False], ids=["empty", "all NaN"])
def test_no_signal_is_not_taken_for_no_event(case, spec, empty):
    *times, values = (each[:0] if empty else each for each in case.arrays)
    result = case.whole(*times, np.full_like(values, np.nan))
    assert (result.usable_s, result.duration_s == 0) == (0, empty)
    assert {each.kind for each in result.events} <= {*spec.blind_kinds}
    assert result.notes
    assert spec.output(result).summary().startswith("Could not judge")
    assert_time_adds_up(result)


def test_result_pickles_with_its_picture(case, spec):
    result = case.whole()
    copy = pickle.loads(pickle.dumps(result))
    assert contract(copy) == contract(result)
    assert spec.output(copy).chart().stored() == spec.output(result).chart().stored()
    assert copy.plot().axes


def test_detect_the_command_and_the_archive_agree(case, spec, tmp_path, run):
    (tmp_path / "study/p1").mkdir(parents=True)
    path = case.write(tmp_path / "study/p1")
    name, default = next((x.name, x.default) for x in fields(spec.params) if x.default)
    options = {"method": case.method, "timezone": "Asia/Tokyo", "params": {name: 1.01 * default}}
    flags = ["--method", case.method, "--timezone=Asia/Tokyo", f"--param={name}={1.01 * default}"]
    if model := case.options.get("model"):
        model.save(tmp_path / "model.npz")
        options["model"] = tmp_path / "model.npz"
        flags += ["--model", options["model"]]

    result = dt.detect(path, case.detector, **options)
    assert getattr(result.params, name) == 1.01 * default
    assert result.events or case.method != spec.methods[0]
    if path.suffix != ".wav":
        assert (result.start.hour, result.start.tzinfo) == (15, ZoneInfo("Asia/Tokyo"))
        assert result.to_pandas().start.notna().all()
    sent = pickle.loads(pickle.dumps(dt.read(path)))
    assert contract(dt.detect(sent, case.detector, **options)) == contract(result)

    command = [case.detector, "detect"] if spec.needs_model else [case.detector]
    printed = json.loads(run(*command, path, *flags, "--format", "json")[0])
    spans_s = [(each.kind, each.start_s, each.end_s, each.score) for each in result.events]
    assert [(x["kind"], x["start_s"], x["end_s"], x["score"]) for x in printed["events"]] == spans_s
    assert printed["start"] == (result.start and result.start.isoformat(timespec="milliseconds"))
    assert (printed["usable_s"], printed["notes"]) == (result.usable_s, result.notes)
    assert printed["params"] == asdict(result.params)

    stored = dt.archive.run(
        tmp_path / "study", tmp_path / "out", detector=case.detector, workers=1, **options
    )
    events = stored.to_pandas()[["kind", "start_s", "end_s", "score"]]
    assert [*events.itertuples(index=False, name=None)] == spans_s
    assert list(stored.to_pandas("recordings").notes[0]) == result.notes
    assert stored.usable_hours == pytest.approx(result.usable_s / 3600, abs=1e-5)
    assert any("can hide an apnea" in note for note in result.notes) == (path.suffix == ".wav")
