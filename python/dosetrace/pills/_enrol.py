"""A model from gestures that are marked in a recording."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Floats, Reals, Span, positive, real_array, spans
from dosetrace.errors import InputError
from dosetrace.pills._labels import PILL
from dosetrace.pills._params import Params
from dosetrace.pills._templates import Templates

if TYPE_CHECKING:
    from dosetrace.pills._classifier import PillClassifier

MAX_MISSING = 0.3


def enrol(
    accel: ArrayLike, fs: float, pills_s: Iterable[Span], *, others_s: Iterable[Span] = ()
) -> "PillClassifier":
    """Make a model for `detect` from a few pills in a recording. Five are enough.

    Parameters
    ----------
    accel : array_like, shape (n, 3) or (n, 6)
        Up to 30 % of an example may be NaN, which is interpolated.
    fs : float
    pills_s : iterable of (start_s, end_s)
        Each from when the hands leave their rest until they are back.
    others_s : iterable of (start_s, end_s), optional
        Other gestures that might be mistaken for a pill. The rest of the recording is not used.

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
    pills = _cut_examples("pills_s", rows, fs, pills_s)
    others = _cut_examples("others_s", rows, fs, others_s)
    if not pills:
        raise InputError("pills_s must hold at least one (start_s, end_s); received none")
    model = PillClassifier(fs=fs).fit(pills + others, [PILL] * len(pills) + ["other"] * len(others))
    Templates(model, fs, Params())  # raises now if these examples could never be spotted
    return model


def interpolate_gaps(name: str, example: Reals) -> Floats:
    """Interpolate the missing samples of an example."""
    present, index = np.isfinite(example), np.arange(len(example))
    if not example.size or present.mean(axis=0).min() < 1 - MAX_MISSING:
        raise InputError(f"{name} lacks over {MAX_MISSING:.0%} of its samples; leave it out")
    columns = zip(example.T, present.T, strict=True)
    return np.column_stack([np.interp(index, index[known], x[known]) for x, known in columns])


def _cut_examples(name: str, rows: Reals, fs: float, marked_s: Iterable[Span]) -> list[Floats]:
    return [
        interpolate_gaps(
            f"the example at {start_s:g} s", rows[round(start_s * fs) : round(end_s * fs)]
        )
        for start_s, end_s in spans(name, marked_s, (len(rows) + 1) / fs)
    ]
