"""How well a model's examples agree, and what its user may expect of it."""

from dataclasses import dataclass
from typing import Any

from dosetrace._base.checks import Span, number
from dosetrace.pills._score import Score, evidence
from dosetrace.pills._series import WEAK_MARGIN
from dosetrace.pills._templates import MAX_CANDIDATES, Templates
from dosetrace.pills._training import Training

FOLDS = 5
# The examples resemble one another if over this share of them is found from the others.
MIN_FOUND_SHARE = 0.4


@dataclass(frozen=True)
class Enrolment:
    """What `enrol` found out about the examples. Each list has an item for each marked pill.

    Attributes
    ----------
    spans_s : list of (start_s, end_s) or None
        The gestures that were learned: the marks, or the parts of marked routines. None for
        examples that came cut.
    found : list of bool or None
        Whether each example is a match, clear or weak, for a model made of the others. None for
        an only example, and for one that is left out as holding only part of the gesture.
    misfits : list of float or None
        Each example's misfit to the nearest other one; see `Params`.
    false_per_16h : float or None
        A rough estimate of the false doses in 16 h of a working day, from the shipped background.
        None for examples without gravity.
    consistent : bool
        Whether the examples share a gesture, or the only one is short enough to be a gesture, and
        most were recorded with working axes. If not, `adherence` calls no dose missed.
    """

    spans_s: list[Span] | None
    found: list[bool | None]
    misfits: list[float | None]
    false_per_16h: float | None
    consistent: bool

    def __str__(self) -> str:
        tried = [each for each in self.found if each is not None]
        text = "One example cannot be checked against others."
        if tried:
            misfits = ", ".join("-" if x is None else f"{x:.2f}" for x in self.misfits)
            text = (
                f"{sum(tried)} of {len(self.found)} examples are found from the others "
                f"(misfits {misfits})."
            )
        left_out = len(self.found) - max(len(tried), 1)
        if left_out > 0:
            verb = "is" if left_out == 1 else "are"
            text += f" {left_out} of the {len(self.found)} {verb} left out; check the marks."
        if self.false_per_16h is None:
            return text
        rate = "under 1" if self.false_per_16h < 1 else f"about {self.false_per_16h:.0f}"
        return f"{text} Expected false doses in 16 h of daily life: {rate}."


def assess(
    templates: Templates, training: Training | None, score: Score | None, spans_s: list[Span] | None
) -> Enrolment:
    """Look for each example with a model of the others."""
    found: list[bool | None] = [None] * templates.pill_count
    misfits: list[float | None] = [None] * templates.pill_count
    rate, own = score.false_per_16h if score else None, templates.own_misfits
    if len(own) < 2:
        return Enrolment(spans_s, found, misfits, rate, True)
    matches = own <= (templates.loose_misfit if score else templates.max_misfit)
    if training and score:
        matches &= evidence(training.left_out_log_odds(FOLDS), own) >= score.threshold - WEAK_MARGIN
    for index, match, misfit in zip(templates.whole, matches.tolist(), own.tolist(), strict=True):
        found[index], misfits[index] = match, misfit
    consistent = matches.sum() > MIN_FOUND_SHARE * min(templates.pill_count, MAX_CANDIDATES)
    return Enrolment(spans_s, found, misfits, rate, bool(consistent))


def from_stored(header: Any) -> Enrolment:
    def optional(name: str, value: object) -> float | None:
        return None if value is None else number(name, value, 0)

    spans_s = header["spans_s"]
    return Enrolment(
        spans_s and [(number("start_s", a), number("end_s", b)) for a, b in spans_s],
        [None if each is None else bool(each) for each in header["found"]],
        [optional("misfits", each) for each in header["misfits"]],
        optional("false_per_16h", header["false_per_16h"]),
        bool(header["consistent"]),
    )
