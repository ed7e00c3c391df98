"""A model from gestures that are marked in a recording."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Floats, Reals, Span, blocks, positive, real_array, spans
from dosetrace._base.warn import warn
from dosetrace.errors import EnrolmentWarning, InputError
from dosetrace.motion._internal import ANY_G, DEAD_AXIS_REASONS, PLAUSIBLE_G, TICK_S, Wear
from dosetrace.pills._background import Background
from dosetrace.pills._bins import WORKING_HZ, at_working_rate
from dosetrace.pills._enrolment import Enrolment, assess
from dosetrace.pills._labels import PILL
from dosetrace.pills._params import Params
from dosetrace.pills._routine import MIN_ROUTINE_S, shared_gesture
from dosetrace.pills._templates import DURATIONS_S, Templates, in_g
from dosetrace.pills._training import Training

if TYPE_CHECKING:
    from dosetrace.pills._classifier import PillClassifier

MAX_MISSING = 0.3
# The unmarked time that is learned from: pieces spread evenly over a longer recording.
PIECE_S, MAX_PIECES = 600.0, 96
MAX_SEARCHED = 24  # of those pieces, for what the routines share
# Long marks are the gesture itself if they fit one another this well as wholes.
MAX_WHOLE_MISFIT = 0.1
# An only example that moves for longer than this is a routine, which is never repeated exactly.
MAX_LONE_GESTURE_S = 20.0


def enrol(
    accel: ArrayLike, fs: float, pills_s: Iterable[Span], *, others_s: Iterable[Span] = ()
) -> "PillClassifier":
    """Make a model for `detect` from a few pills in a recording. Five are enough.

    The rest of the recording shows what a pill is not. It may hold further pills.

    Parameters
    ----------
    accel : array_like, shape (n, 3) or (n, 6)
        Up to 30 % of an example may be NaN, which is interpolated.
    fs : float
    pills_s : iterable of (start_s, end_s)
        Each from when the hands leave their rest until they are back. Marks of 15 s or more may
        also lie around whole routines, in which the gesture that they share is then found.
    others_s : iterable of (start_s, end_s), optional
        Other gestures that might be mistaken for a pill.

    Returns
    -------
    PillClassifier
        Its ``enrolment_`` says how well each example is found from the others, and how many false
        doses to expect.

    Warns
    -----
    EnrolmentWarning
        If the examples do not resemble one another, the only one is too long for a gesture, or
        an axis is dead while a pill is marked.

    Examples
    --------
    >>> import dosetrace as dt
    >>> made = dt.simulate.wrists(300, pills_s=[100, 200])
    >>> model = dt.pills.enrol(made.accel, 20, [(100, 113)])
    >>> [round(event.start_s, -1) for event in dt.pills.detect(made.accel, 20, model=model).events]
    [100.0, 200.0]
    """
    from dosetrace.pills._classifier import PillClassifier

    rows, fs = real_array("accel", accel, ndim=2), positive("fs", fs)
    pills = spans("pills_s", pills_s, (len(rows) + 1) / fs)
    others = spans("others_s", others_s, (len(rows) + 1) / fs)
    if not len(pills):
        raise InputError("pills_s must hold at least one (start_s, end_s); received none")
    kinds = [PILL] * len(pills) + ["other"] * len(others)
    return enrol_marks(PillClassifier(fs=fs), rows, [*pills, *others], kinds)


def enrol_marks(
    model: "PillClassifier",
    rows: Reals,
    marks_s: Sequence[Span],
    kinds: Sequence[str],
    background: Background | None = None,
) -> "PillClassifier":
    """Fit a model that has an `fs` to marks of several kinds, and to the time between them."""
    fs, marks_s = positive("fs", model.fs), [(float(a), float(b)) for a, b in marks_s]
    model.fit(_cut(rows, fs, marks_s), kinds)
    are_pills = (model._codes == model._pill_code()).tolist()
    pills_s = [mark for mark, is_pill in zip(marks_s, are_pills, strict=True) if is_pill]
    templates = Templates(model, fs, Params(), max_duration_s=np.inf)
    unmarked = [in_g(each, templates) for each in _unmarked(rows, fs, pills_s)]
    unmarked = [x for x in (at_working_rate(each, fs) for each in unmarked) if len(x)]
    shared = True
    if _are_routines(templates, pills_s):
        gestures_s = _gestures_in(rows, fs, pills_s, unmarked, templates)
        shared = bool(gestures_s)
        if gestures_s:
            others = [i for i, is_pill in enumerate(are_pills) if not is_pill]
            labels = [kinds[are_pills.index(True)]] * len(gestures_s) + [kinds[i] for i in others]
            model.fit(_cut(rows, fs, gestures_s + [marks_s[i] for i in others]), labels)
            pills_s = gestures_s
        elif templates.duration_s > DURATIONS_S[1]:
            raise InputError(f"{_no_gesture(len(pills_s))}; mark each pill alone")
    dead = _dead_axes(rows, fs, pills_s, templates)
    if dead:
        count = f"{len(dead)} of the {len(pills_s)} marked pills"
        warn(EnrolmentWarning(f"in {count}, {dead[0]}; enrol with a watch that works"))
    faulty = 2 * len(dead) > len(pills_s)
    learn(model, fs, unmarked, pills_s, background, shared=shared, faulty=faulty)
    return model


def learn(
    model: "PillClassifier",
    fs: float,
    unmarked: Sequence[Floats] = (),
    spans_s: list[Span] | None = None,
    background: Background | None = None,
    *,
    shared: bool = True,
    faulty: bool = False,
) -> Enrolment:
    """Give a fitted model its score and its `enrolment_`, and warn if its examples disagree."""
    templates = Templates(model, fs, Params())
    training = Training(templates, unmarked, background) if templates.gravity else None
    score = training.score() if training else None
    enrolment = assess(templates, training, score, spans_s)
    problem = None
    if not shared:
        problem = f"{_no_gesture(templates.pill_count)}, and do not resemble one another"
    elif len(templates.whole) == 1 and templates.duration_s > MAX_LONE_GESTURE_S:
        problem = (
            f"the only example of a pill lasts {templates.duration_s:.0f} s, which is a routine "
            "rather than one gesture"
        )
    elif not enrolment.consistent:
        problem = "the examples of a pill do not resemble one another"
    enrolment = replace(enrolment, consistent=not (problem or faulty))
    model._remember(fs, score, enrolment)
    if problem:
        advice = "so the model will miss pills. Mark each from when the hand rises until it is back"
        warn(EnrolmentWarning(f"{problem}, {advice}. {enrolment}"))
    return enrolment


def interpolate_gaps(name: str, example: Reals) -> Floats:
    """Interpolate the missing samples of an example."""
    with np.errstate(over="ignore"):
        example = np.asarray(example, np.float64)
    present, index = np.isfinite(example), np.arange(len(example))
    if not example.size or present.mean(axis=0).min() < 1 - MAX_MISSING:
        raise InputError(f"{name} lacks over {MAX_MISSING:.0%} of its samples; leave it out")
    columns = zip(example.T, present.T, strict=True)
    return np.column_stack([np.interp(index, index[known], x[known]) for x, known in columns])


def _dead_axes(rows: Reals, fs: float, pills_s: list[Span], templates: Templates) -> list[str]:
    """Name the fault for each mark whose middle lies where an axis is dead."""
    plausible_g = PLAUSIBLE_G if templates.gravity else ANY_G
    wear = Wear(fs, templates.channels // 3, gap_s=TICK_S, needed_s=0, plausible_g=plausible_g)
    wear.keeps_causes = True
    for block in blocks(rows):
        wear.push(in_g(block, templates))
    wear.flush()
    return [
        reason
        for middle_s in np.mean(pills_s, axis=1)
        for reason, spans_s in wear.causes.items()
        if reason in DEAD_AXIS_REASONS
        and any(start_s <= middle_s < end_s for start_s, end_s in spans_s)
    ]


def _no_gesture(count: int) -> str:
    return f"the {count} marked routines share no gesture"


def _cut(rows: Reals, fs: float, marks_s: Iterable[Span]) -> list[Floats]:
    return [
        interpolate_gaps(
            f"the example at {start_s:g} s", rows[round(start_s * fs) : round(end_s * fs)]
        )
        for start_s, end_s in marks_s
    ]


def _unmarked(rows: Reals, fs: float, pills_s: list[Span]) -> list[Floats]:
    size = max(1, round(PIECE_S * fs))
    firsts = np.arange(0, len(rows), size)
    pieces = []
    for first in firsts[:: -(-len(firsts) // MAX_PIECES)].tolist():
        piece = np.array(rows[first : first + size], np.float64)
        for start, stop in (np.rint(np.multiply(pills_s, fs)).astype(np.int64) - first).clip(0):
            piece[start:stop] = np.nan
        pieces.append(piece)
    return pieces


def _are_routines(templates: Templates, pills_s: list[Span]) -> bool:
    if len(pills_s) < 2 or np.median(np.diff(pills_s)) < MIN_ROUTINE_S:
        return False
    fit_as_wholes = np.median(templates.own_misfits) <= MAX_WHOLE_MISFIT
    return not fit_as_wholes or templates.duration_s > DURATIONS_S[1]


def _gestures_in(
    rows: Reals, fs: float, routines_s: list[Span], unmarked: list[Floats], templates: Templates
) -> list[Span]:
    routines = [at_working_rate(in_g(each, templates), fs) for each in _cut(rows, fs, routines_s)]
    elsewhere = np.concatenate([routines[0][:0], *unmarked[:: 1 + len(unmarked) // MAX_SEARCHED]])
    return [
        (routines_s[index][0] + start / WORKING_HZ, routines_s[index][0] + stop / WORKING_HZ)
        for index, (start, stop) in shared_gesture(routines, elsewhere).items()
    ]
