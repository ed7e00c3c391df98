"""Signs that a recording's axes or rate are not those of the model, so that pills go unseen."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Flags, Floats, Indices, Span
from dosetrace.events import Event
from dosetrace.pills._axes import Turns, best_turns
from dosetrace.pills._bins import Binned, variance
from dosetrace.pills._facing import Facing
from dosetrace.pills._pace import pace_words
from dosetrace.pills._result import Doubt
from dosetrace.pills._score import Score, evidence
from dosetrace.pills._templates import Templates
from dosetrace.pills._unmarked import DAY_S
from dosetrace.pills._windows import Stretch

# The gesture's length as a multiple of the examples': within what a person varies by, and beyond.
OWN_PACES = (0.8, 1.0, 1.25)
OTHER_PACES = (0.2, 0.28, 0.38, 0.5, 0.62, 1.6, 2.0, 2.65, 3.6, 5.0)
STEPS_PER_WINDOW = 10
MIN_LENGTH = 8
VARIANCE_SHARES = (0.3, 2.5)  # of the examples', for a window to be compared
# DTW is worth computing if the misfit without warping is under this, or under the DTW's limit.
MAX_RIGID_MISFIT = 0.45
# A close fit has at most twice the examples' own misfit, within these limits.
CLOSE_MISFITS = (0.12, 0.25)
# A lookalike displaces a pill that it overlaps if it has under this share of its misfit.
PILL_ADVANTAGE = 0.8
# The whole recording is in doubt if it has this many times as many lookalikes as chance gives.
CHANCE_FACTOR = 3
MIN_CHANCE_PER_16H = 0.3
LOOSE_PER_16H = 25.0  # about as many loose lookalikes of a puff as a working day has by chance

ENROL_AGAIN = "or enrol with this watch"
NEGATED = (
    "the watch's z has the opposite sign to the model's, so the axes are negated, as between iOS "
    f"and Android, or swapped; give them as in the model's examples, {ENROL_AGAIN}"
)


class Lookalike(NamedTuple):
    """A window that would be a pill with other axes, or at another rate."""

    misfit: float
    start_s: float
    end_s: float
    reason: str


class Mismatch:
    """Searches for the gesture with any order and signs of the axes, and at other paces.

    What it finds is never called a pill: among so many variants, daily life would supply too many.
    """

    def __init__(
        self, templates: Templates, score: Score | None, rate_hz: float, method: str
    ) -> None:
        self._templates, self._score = templates, score
        self._rate_hz, self._method = rate_hz, method
        usual = templates.duration_s * rate_hz
        self._lengths = {pace: max(2, round(usual * pace)) for pace in OWN_PACES} | {
            pace: round(usual * pace) for pace in OTHER_PACES if usual * pace >= MIN_LENGTH
        }
        self.max_length = max(self._lengths.values())
        own = float(np.clip(2 * np.median(templates.own_misfits), *CLOSE_MISFITS))
        two_wrists = len(templates.gesture.active) == 2  # chance seldom gives the gesture of both
        self._close = min(templates.max_misfit, CLOSE_MISFITS[1] if two_wrists else own)
        self._loose = templates.loose_misfit if score else templates.max_misfit
        self._lookalikes: list[Lookalike] = []

    def push(self, stretch: Stretch) -> None:
        for pace, length in self._lengths.items():
            starts = stretch.starts(length, max(1, length // STEPS_PER_WINDOW))
            postures = stretch.sums.postures(starts, length)
            shares = variance(postures) / self._templates.variance
            moving = (shares > VARIANCE_SHARES[0]) & (shares < VARIANCE_SHARES[1])
            if moving.any():
                self._search(stretch, starts[moving], postures[moving], pace)

    def doubts(self, pills: list[Event], duration_s: float, facing: Facing) -> list[Doubt]:
        """Doubt the whole recording if the signs outweigh the pills found, or else parts of it.

        A pill vouches for the axes only at its own time, as the watch or the phone may change.
        """
        own, found = self._distinct(pills)
        if facing.negated and len(own) <= len(found):
            return [Doubt(0.0, duration_s, NEGATED)]
        if reason := self._common_reason(found, len(own), duration_s):
            return [Doubt(0.0, duration_s, reason)]
        doubts = [
            Doubt(*span, NEGATED)
            for span in facing.negated_s
            if len(_within(own, span)) <= len(_within(found, span))
        ]
        # Time before the first pill, and after the last, is judged as a recording of its own.
        first_s = min((each.start_s for each in own), default=duration_s)
        last_s = max((each.end_s for each in own), default=duration_s)
        for span in ((0.0, first_s), (last_s, duration_s)) if own else ():
            if reason := self._common_reason(_within(found, span), 1, span[1] - span[0]):
                doubts.append(Doubt(*span, reason))
        usual = np.median([each.misfit for each in own]) / PILL_ADVANTAGE if own else np.inf
        for each in found:
            between_pills = first_s < each.start_s < last_s
            if each.misfit <= (min(usual, self._close) if between_pills else self._close):
                doubts.append(Doubt(*each[1:]))
        return sorted(doubts)

    def _common_reason(
        self, found: list[Lookalike], outweighed: int, duration_s: float
    ) -> str | None:
        """Give a reason that more lookalikes share than chance gives, and than `outweighed`."""
        close = [each for each in found if each.misfit <= self._close]
        rate = max(self._score.false_per_16h if self._score else 0, MIN_CHANCE_PER_16H)
        for signs, per_day in ((close, rate), (found, max(rate, LOOSE_PER_16H))):
            needed = 1 + round(CHANCE_FACTOR * per_day * duration_s / DAY_S)
            for reason, count in Counter(each.reason for each in signs).most_common(1):
                if count >= needed and count > outweighed:
                    return reason
        return None

    def _search(self, stretch: Stretch, starts: Indices, postures: Floats, pace: float) -> None:
        templates, length, any_axes = self._templates, self._lengths[pace], pace in OWN_PACES
        mean, any_hand = templates.gesture.mean, templates.gesture.any_hand
        turns, distances = best_turns(postures, mean, any_hand=any_hand, any_axes=any_axes)
        rigid = distances / templates.variance
        near = rigid < max(MAX_RIGID_MISFIT, self._loose)
        if any_axes:
            near &= self._are_foreign(turns)
        if not near.any():
            return
        turns, starts, rigid = turns.take(near), starts[near], rigid[near]
        margins = self._margins(turns.of_binned(stretch.sums.binned(starts, length)), pace)
        likely = (rigid < MAX_RIGID_MISFIT) | (evidence(margins, np.array(self._close)) >= 0)
        turns, starts, margins = turns.take(likely), starts[likely], margins[likely]
        shapes = turns.of_postures(stretch.shapes(starts, length))
        misfits = templates.misfits(shapes)
        clear = (evidence(margins, misfits) >= 0) & (misfits <= self._loose)
        for i in np.flatnonzero(clear | (misfits <= self._close)):
            if templates.are_pills(shapes[i, None], self._method)[0]:
                start_s = (stretch.origin + int(starts[i])) / self._rate_hz
                reason = _axes_reason(turns.columns[i]) if any_axes else _rate_reason(pace)
                end_s = start_s + length / self._rate_hz
                self._lookalikes.append(Lookalike(float(misfits[i]), start_s, end_s, reason))

    def _margins(self, windows: Binned, pace: float) -> Floats:
        """Give the log-odds less the threshold, for a gesture that is matched loosely."""
        if not self._score or self._loose <= self._templates.max_misfit:
            return np.full(len(windows.postures), -np.inf)
        # A slower gesture has smaller steps in proportion, but the sensor's noise does not.
        windows = Binned(windows.postures, windows.steps * np.sqrt(pace))
        log_odds = self._score.log_odds(self._templates.gesture, windows)
        return log_odds - self._score.threshold - self._score.loose_penalty

    def _are_foreign(self, turns: Turns) -> Flags:
        """Say which turns the spotter does not try."""
        axes = np.arange(turns.columns.shape[1]) % 3
        fixed = (axes == 2) | (not self._templates.gesture.any_hand)
        return np.asarray(((turns.columns % 3 != axes) | (fixed & (turns.signs < 0))).any(axis=1))

    def _distinct(self, pills: list[Event]) -> tuple[list[Lookalike], list[Lookalike]]:
        """Keep the best of the pills and lookalikes that overlap, and give the two apart."""
        own = [
            Lookalike(PILL_ADVANTAGE * (1 - pill.score), pill.start_s, pill.end_s, "")
            for pill in pills
            if 1 - pill.score <= self._templates.max_misfit
        ]
        taken, kept = np.empty((0, 2)), []
        for each in sorted(own + self._lookalikes):
            if not np.any((taken[:, 0] < each.end_s) & (each.start_s < taken[:, 1])):
                kept.append(each)
                taken = np.vstack([taken, (each.start_s, each.end_s)])
        return [each for each in kept if not each.reason], [each for each in kept if each.reason]


def _within(gestures: list[Lookalike], span: Span) -> list[Lookalike]:
    return [each for each in gestures if span[0] <= each.start_s < span[1]]


def _axes_reason(columns: Indices) -> str:
    orders = ["".join("xyz"[axis] for axis in wrist) for wrist in columns.reshape(-1, 3) % 3]
    swapped = [order for order in orders if order != "xyz"]
    change = f"swapped to the order {', '.join(swapped[0])}" if swapped else "negated"
    return (
        f"a gesture fits the pill only with the axes {change}; give them as in the model's "
        f"examples, {ENROL_AGAIN}"
    )


def _rate_reason(pace: float) -> str:
    speed, error = pace_words(pace)
    return (
        f"a gesture fits the pill but is far {speed} than the model's examples; the recording's "
        f"sampling rate may be given too {error}"
    )
