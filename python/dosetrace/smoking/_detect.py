"""Detection in a whole recording."""

from numpy.typing import ArrayLike

from dosetrace._base.monitor import collect
from dosetrace.smoking._model import Model
from dosetrace.smoking._monitor import Monitor
from dosetrace.smoking._params import Params
from dosetrace.smoking._result import Result


def detect(
    accel: ArrayLike,
    fs: float,
    *,
    gyro: ArrayLike | None = None,
    model: Model | None = None,
    method: str | None = None,
    params: Params | None = None,
) -> Result:
    """Find puffs and cigarettes in the motion of the smoking hand's wrist.

    Parameters
    ----------
    accel : array_like, shape (n, 3)
        In g, with gravity in it and x along the forearm, either way. NaN marks missing samples.
        Further sensors may follow in further columns, for a model that was trained on them.
    fs : float
        Its rate; at least 10 Hz.
    gyro : array_like, shape (n, 3), optional
        In deg/s, at the same moments. Only a model's SVM reads it.
    model : Model, optional
        From `train`.
    method : {"posture", "ensemble", "edges", "svm"}, optional
        By default ``"posture"``, which needs no training, or ``"ensemble"`` if there is a model.
        The last two are those of Raiff et al. (2014). ``"ensemble"`` and ``"svm"`` need a model.
    params : Params, optional

    Examples
    --------
    >>> import dosetrace as dt
    >>> made = dt.simulate.smoking(3600, cigarettes_s=[600, 2400])
    >>> [round(each.start_s, -2) for each in dt.smoking.detect(made.accel, made.fs).cigarettes]
    [600.0, 2400.0]
    """
    return collect(Monitor(fs, model=model, method=method, params=params), [(accel, gyro)])
