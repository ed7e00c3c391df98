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
    forearm: str = "auto",
    other_wrist: ArrayLike | None = None,
    gyro: ArrayLike | None = None,
    model: Model | None = None,
    method: str | None = None,
    params: Params | None = None,
) -> Result:
    """Find puffs and cigarettes in the motion of one wrist or both.

    Parameters
    ----------
    accel : array_like, shape (n, 3)
        The smoking hand's wrist, in g and with gravity in it. NaN marks missing samples.
        Further sensors may follow in further columns, for a model that was trained on them.
    fs : float
        Its rate; at least 10 Hz.
    forearm : {"auto", "x", "y"}, optional
        The axis that runs along the forearm, in either direction. By default ``"chain"`` finds it
        and names it in a note. The other methods then take x, with a note if it seems to be y.
    other_wrist : array_like, shape (n, 3), optional
        The same for the other hand, at the same moments. Most smokers change hands.
    gyro : array_like, shape (n, 3), optional
        In deg/s, at the same moments. Only a model's SVM reads it.
    model : Model, optional
        From `train`.
    method : {"chain", "posture", "ensemble", "edges", "svm"}, optional
        By default ``"chain"``, which needs no training. A model of dosetrace 0.1, or `params` that
        set those of ``"posture"``, keep ``"ensemble"`` with a model and ``"posture"`` without. The
        last two are those of Raiff et al. (2014). ``"ensemble"`` and ``"svm"`` need a model.
    params : Params, optional

    Examples
    --------
    >>> import dosetrace as dt
    >>> made = dt.simulate.smoking(3600, cigarettes_s=[600, 2400], others=["walk"], style="natural")
    >>> result = dt.smoking.detect(made.accel, made.fs, other_wrist=made.other_wrist)
    >>> [round(each.start_s, -2) for each in result.cigarettes]
    [600.0, 2400.0]
    """
    monitor = Monitor(fs, forearm=forearm, model=model, method=method, params=params)
    return collect(monitor, [(accel, gyro, other_wrist)])
