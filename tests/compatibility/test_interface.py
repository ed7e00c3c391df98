from dataclasses import make_dataclass

import pytest
import typer

from tests.compatibility import interface


def test_public_names_signatures_and_flags_still_hold():
    assert interface.broken(interface.pinned(), interface.current()) == []


def breaks(before, after):
    return interface.broken(*(dict(interface.of_object("x", each)) for each in (before, after)))


def original(ecg, fs, *, method="rise"): ...


@pytest.mark.parametrize(
    "changed",
    [
        lambda ecg, fs: None,
        lambda ecg, rate, *, method="rise": None,
        lambda fs, ecg, *, method="rise": None,
        lambda ecg, *, fs, method="rise": None,
        lambda ecg, fs, /, *, method="rise": None,
        lambda ecg, fs, *, method="paper": None,
        lambda ecg, fs, *, unit, method="rise": None,
    ],
)
def test_changed_signature_is_a_break(changed):
    assert breaks(original, changed)


def test_optional_parameter_is_no_break():
    assert not breaks(original, lambda ecg, fs, unit="mV", *, start=None, method="rise": None)


def test_fields_may_only_be_added_at_the_end():
    def record(*names):
        return make_dataclass("Record", [(name, int, 0) for name in names], kw_only=True)

    assert not breaks(record("a", "b"), record("a", "b", "c"))
    assert breaks(record("a", "b"), record("b", "a"))


def test_flag_with_another_default_is_a_break():
    def facts(default):
        app = typer.Typer(add_completion=False)
        app.command("run")(lambda seed=default: None)
        return dict(interface.of_command("run", app))

    assert interface.broken(facts("0"), facts("1")) == ["run: --seed=0"]
