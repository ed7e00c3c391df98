"""Spotting in a whole recording."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from dosetrace._base.monitor import collect
from dosetrace.pills._monitor import Monitor
from dosetrace.pills._params import Params
from dosetrace.pills._result import Result

if TYPE_CHECKING:
    from dosetrace.pills._classifier import PillClassifier


def detect(
    accel: ArrayLike,
    fs: float,
    *,
    model: "PillClassifier",
    method: str = "similarity",
    params: Params | None = None,
) -> Result:
    """Find a model's pill gesture in a continuous recording.

    Parameters
    ----------
    accel : array_like, shape (n, 3) or (n, 6)
        One wrist or two, in g or whatever unit the model's examples have. NaN marks missing
        samples.
    fs : float
        Its rate; at least 2 Hz.
    model : PillClassifier
        Fitted on a few of this person's pills, as by `enrol`.
    method : {"similarity", "paper"}
        If the model knows other gestures too, a match is dropped when it is more like one of them:
        by its nearest example, or by the rule of Wang et al. (2014).
    params : Params, optional

    Examples
    --------
    >>> import dosetrace as dt
    >>> examples = dt.simulate.gestures(people=1, repeats=5)
    >>> model = dt.pills.PillClassifier(fs=20).fit(examples.samples, examples.kinds)
    >>> result = dt.pills.detect(dt.simulate.wrists(600, pills_s=[200, 400]).accel, 20, model=model)
    >>> [round(event.start_s, -1) for event in result.events], result.usable_s
    ([200.0, 400.0], 600.0)
    """
    monitor = Monitor(fs, model=model, method=method, params=params)
    return collect(monitor, [(monitor._rows_of("accel", accel),)])
