"""The tables of false cocaine events and of doses found."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path

from dosetrace._base.checks import Floats
from dosetrace._base.progress import bar
from dosetrace._validation._cocaine_trials import Draw, by_route, long_dose
from dosetrace._validation._dose_score_fit import DATA_SETS, HeldOut
from dosetrace._validation._dose_trials import (
    SENSITIVITIES,
    Judge,
    dose_scores,
    false_scores,
    field_days,
    passing,
)
from dosetrace._validation._figures import Data, Figures, in_percent, people
from dosetrace._validation._heart_days import HOLTER, OFF_BODY, STRAP, WATCH, Day, heart_days
from dosetrace.evaluate._internal import rate
from dosetrace.report._internal import Cell

SEED = 2014
ROUTES = ("smoked", "intravenous", "intranasal", "oral")
PEAKS_BPM = (10, 15, 20, 25, 35, 45)
LONG_DOSES, ROUTE_DOSES, DOSES_PER_PEAK = 1000, 400, 150
SENSORS = {STRAP: "Strap", WATCH: "Watch", HOLTER: "Holter, no movement"}
FOUND = "A dose is found if an event starts within 10 minutes of its onset."

Sets = Mapping[str, Sequence[Day]]


def tables(data: Path, simulated: bool) -> Iterator[Figures]:
    days = heart_days(data)
    if all(each.files(data) for each in DATA_SETS):
        learned = Judge("learned", HeldOut(days).without)
        fitting = "Each person is judged by trees that were fitted without them."
    else:
        learned = Judge("learned")
        fitting = "The shipped trees may have been fitted to these people: not all sets are here."
    judges = [learned, Judge("rise"), Judge("paper")]
    kinds = {**SENSORS, OFF_BODY: "Strap that is taken off"}
    sets = {
        name: own for kind, name in kinds.items() if (own := [x for x in days if x.kind == kind])
    }
    dosed = {name: own for name, own in sets.items() if name in SENSORS.values()}
    moving = {name: own for name, own in dosed.items() if name != SENSORS[HOLTER]}
    still = {
        f"{name}, no movement": [*map(Day.without_movement, own)] for name, own in moving.items()
    }
    yield _false_events(sets | still, judges, fitting)
    if dosed:
        yield _doses_found(dosed, judges, fitting)
    if moving:
        yield _by_peak(moving, learned, fitting)


def _headings(unit: str, label: str) -> dict[str, str]:
    names = {f"default_{each:g}": f"Default at {each:g}" for each in SENSITIVITIES}
    names |= {"rise": "Rise", "paper": "Paper's method"}
    return {f"{key}{unit}": f"{name}{label}" for key, name in names.items()}


def _counts(scores: Sequence[Floats]) -> list[int]:
    """Count the default method's events at each sensitivity, and then those of the others."""
    return [*(passing(scores[0], each) for each in SENSITIVITIES), *map(passing, scores[1:])]


def _false_events(sets: Sets, judges: Sequence[Judge], fitting: str) -> Figures:
    rows: list[list[Cell]] = []
    for name, days in sets.items():
        counts = _counts([false_scores(days, judge) for judge in judges])
        size = people(len({day.person for day in days})), round(sum(x.worn_s for x in days) / 3600)
        rows.append([name, *size, *(rate(count, field_days(days)) for count in counts)])
    headings = {"sensor": "Per 11.33 h worn", "people": "Of", "hours": "Hours", **_headings("", "")}
    caption = (
        "Free-living days, presumed free of cocaine: MMASH (strap), Fitbit (watch) and NSR2DB "
        f"(Holter), by the default's sensitivity. {fitting} In brackets is the 95 % Poisson "
        "interval."
    )
    return Data.REAL.table("false_events", "False cocaine events", headings, rows, caption)


def _doses_found(sets: Sets, judges: Sequence[Judge], fitting: str) -> Figures:
    draws: dict[str, tuple[Draw, int]] = {
        f"Long, {low}-{high} bpm": (long_dose(low, high), LONG_DOSES)
        for low, high in ((25, 45), (15, 25))
    }
    draws |= {route.capitalize(): (by_route(route), ROUTE_DOSES) for route in ROUTES}
    rows: list[list[Cell]] = []
    with bar(sys.stderr.isatty(), "Dosing", len(sets) * len(draws), "rows") as advance:
        for (sensor, days), (name, (draw, count)) in product(sets.items(), draws.items()):
            scores = dose_scores(days, judges, draw, count, SEED)
            shares = [in_percent(each, scores.shape[1]) for each in _counts([*scores])]
            rows.append([sensor, name, *shares])
            advance(1)
    headings = {"sensor": "Sensor", "dose": "Dose", **_headings("_percent", ", %")}
    caption = (
        f"One simulated dose at a time over those days: {LONG_DOSES:,} for a row of long doses, "
        f"and {ROUTE_DOSES} of laboratory size for each route. {FOUND} {fitting}"
    )
    return Data.SEMI_SYNTHETIC.table("doses_found", "Doses found", headings, rows, caption)


def _by_peak(sets: Sets, judge: Judge, fitting: str) -> Figures:
    rows: list[list[Cell]] = []
    with bar(sys.stderr.isatty(), "Dosing", len(sets) * len(ROUTES), "routes") as advance:
        for (sensor, days), route in product(sets.items(), ROUTES):
            scores = [
                dose_scores(days, [judge], by_route(route, peak_bpm), DOSES_PER_PEAK, SEED)[0]
                for peak_bpm in PEAKS_BPM
            ]
            for sensitivity in SENSITIVITIES:
                shares = [in_percent(passing(x, sensitivity), len(x), digits=0) for x in scores]
                rows.append([sensor, route.capitalize(), f"{sensitivity:g}", *shares])
            advance(1)
    headings = {"sensor": "Sensor", "route": "Route", "sensitivity": "Sensitivity"}
    headings |= {f"at_{each}_bpm_percent": f"{each} bpm, %" for each in PEAKS_BPM}
    caption = f"The default method, with {DOSES_PER_PEAK} doses in each cell. {FOUND} {fitting}"
    return Data.SEMI_SYNTHETIC.table(
        "doses_by_peak", "Doses found by peak", headings, rows, caption
    )
