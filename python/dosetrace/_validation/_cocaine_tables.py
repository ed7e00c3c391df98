"""The tables of false cocaine events and of doses found."""

import sys
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path

from dosetrace._base.progress import bar
from dosetrace._validation import _cocaine_trials as trials
from dosetrace._validation._figures import Data, Figures, in_percent, people
from dosetrace.evaluate._internal import rate
from dosetrace.report._internal import Cell

SEED = 2014
DOSES_PER_DAY = 50
METHODS = ("rise", "paper")
ROUTES = ("smoked", "intravenous", "intranasal", "oral")


def tables(data: Path, simulated: bool) -> Iterator[Figures]:
    if days := trials.free_living_days(data):
        yield _false_events(days)
        yield _doses_found(days)


def _false_events(days: Sequence[trials.FreeLivingDay]) -> Figures:
    rows: list[list[Cell]] = []
    for name, moving in (("With movement", True), ("Without", False)):
        counts = (trials.false_events(days, method=x, with_movement=moving) for x in METHODS)
        rows.append([name, *(cell for each in counts for cell in (rate(*each), each[0]))])
    headings = {
        "sensors": "Per 11.33 h worn",
        "default": "Default",
        "default_events": "Events",
        "paper": "Paper's method",
        "paper_events": "Events",
    }
    caption = (
        f"MMASH: {people(len(days))} for a day each, {sum(x.worn_s for x in days) / 3600:.0f} h "
        "worn, presumed free of cocaine. In brackets is the 95 % Poisson interval."
    )
    return Data.REAL.table("false_events", "False cocaine events", headings, rows, caption)


def _doses_found(days: Sequence[trials.FreeLivingDay]) -> Figures:
    draws: dict[str, trials.Draw] = {"Long": trials.standard_dose}
    draws |= {route.capitalize(): trials.by_route(route) for route in ROUTES}
    doses = {
        quiet: DOSES_PER_DAY * sum(len(day.moments_s(quiet)) > 0 for day in days)
        for quiet in (True, False)
    }
    total = len(draws) * len(METHODS) * sum(doses.values())
    rows: list[list[Cell]] = []
    with bar(sys.stderr.isatty(), "Dosing", total, "doses") as advance:
        for name, draw in draws.items():
            rows.append([name])
            for method, quiet in product(METHODS, doses):
                share = trials.share_found(
                    days, draw, quiet=quiet, doses_per_day=DOSES_PER_DAY, seed=SEED, method=method
                )
                rows[-1].append(in_percent(share))
                advance(doses[quiet])
    headings = {
        "dose": "Dose",
        "default_quiet_percent": "Default, quiet, %",
        "default_waking_percent": "Default, waking, %",
        "paper_quiet_percent": "Paper's method, quiet, %",
        "paper_waking_percent": "Paper's method, waking, %",
    }
    caption = (
        f"One simulated dose at a time over the MMASH days of {people(len(days))}: "
        f"{doses[True]:,} at quiet moments and {doses[False]:,} at waking ones for each row. It is "
        "found if an event starts within 10 minutes of its onset."
    )
    return Data.SEMI_SYNTHETIC.table("doses_found", "Doses found", headings, rows, caption)
