"""Robust regression under Huber's loss."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dosetrace import _core
from dosetrace._base.checks import Floats, float_array, float_pair, positive
from dosetrace.errors import InputError


@dataclass(frozen=True, eq=False)
class LinearFit:
    """The result of `huber_fit`.

    Attributes
    ----------
    coef : ndarray, shape (columns,)
    loss : float
        The sum of ``r**2 / 2`` over residuals inside the knee ``k = 1.345 * scale``, and of
        ``k * abs(r) - k**2 / 2`` over the rest (Hossain et al. 2014, equation 7).
    scale : float
        The sigma that was given or estimated.
    converged : bool
    """

    coef: Floats
    loss: float
    scale: float
    converged: bool


@dataclass(frozen=True)
class DecayFit:
    """The result of `fit_decay`: ``y = baseline - amplitude * exp(-t / tau)``.

    ``loss`` and ``scale`` are as in `LinearFit`. ``converged`` is also False where the best curve
    is a constant, a straight line or a step, or its amplitude overflows. It is no test of
    significance: noise alone often has some best decay.
    """

    baseline: float
    amplitude: float
    tau: float
    loss: float
    scale: float
    converged: bool


def huber_fit(
    design: ArrayLike, y: ArrayLike, *, scale: float | None = None, nonnegative: bool = False
) -> LinearFit:
    """Fit ``y = design @ coef`` under the loss of Huber (1964), Ann. Math. Stat. 35(1), 73-101.

    Parameters
    ----------
    design : array_like, shape (n, columns)
        Add a column of ones for an intercept. A linearly dependent column gets the coefficient 0.
    y : array_like, shape (n,)
        Rows with a NaN or an infinity, here or in `design`, are left out.
    scale : float, optional
        The noise's standard deviation; the knee is at 1.345 times it. By default, the normalised
        median absolute deviation of the fit's own residuals.
    nonnegative : bool
        Keep every coefficient at or above 0.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> x = np.arange(9.0)
    >>> y = np.where(x == 4, 99, 1 + 2 * x)
    >>> dt.kernels.huber_fit(np.column_stack([np.ones(9), x]), y).coef.round(3)
    array([1., 2.])
    """
    (fit,) = huber_fit_many([design], [y], scale=scale, nonnegative=nonnegative)
    if math.isnan(fit.coef[0]):
        raise InputError(
            f"design has {len(fit.coef)} columns, so it needs that many rows without NaN in "
            f"design or y; received fewer, of {np.shape(y)[0]} rows in all"
        )
    return fit


def huber_fit_many(
    designs: Iterable[ArrayLike],
    ys: Iterable[ArrayLike],
    *,
    scale: float | None = None,
    nonnegative: bool = False,
) -> list[LinearFit]:
    """Run `huber_fit` on many segments, of any lengths, in one call.

    A segment with too few rows gives NaN and ``converged=False`` instead of an error.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> fits = dt.kernels.huber_fit_many([np.ones((3, 1)), np.ones((0, 1))], [[4, 5, 6], []])
    >>> [(fit.coef.round(3), fit.converged) for fit in fits]
    [(array([5.]), True), (array([nan]), False)]
    """
    xs, values = _segments("design", designs, ys, ndim=2)
    if any(x.shape[1] == 0 for x in xs):
        raise InputError("design must have at least one column; received none")
    fits = _core.fit_linear(xs, values, _sigma(scale), bool(nonnegative))
    return [LinearFit(np.array(coef), loss, sigma, done) for coef, loss, sigma, done in fits]


def fit_decay(t: ArrayLike, y: ArrayLike, *, scale: float | None = None) -> DecayFit:
    """Fit ``y = baseline - amplitude * exp(-t / tau)`` under Huber's loss.

    This is the recovery model of Hossain et al. (2014), equations 3 and 5. It needs no starting
    values.

    Parameters
    ----------
    t : array_like, shape (n,)
        In any unit, order and spacing. The amplitude is the one at ``t = 0``, so count from the
        start of the decay: 700 time constants away, it overflows.
    y : array_like, shape (n,)
        Points with a NaN or an infinity, here or in `t`, are left out.
    scale : float, optional
        As in `huber_fit`.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> t = np.arange(600.0)
    >>> fit = dt.kernels.fit_decay(t, 0.9 - 0.3 * np.exp(-t / 190))
    >>> round(fit.tau), fit.converged
    (190, True)
    """
    times, values = float_pair(("t", t), ("y", y))
    ((curve, loss, sigma, converged),) = _core.fit_decay([times], [values], _sigma(scale))
    baseline, amplitude, tau = curve
    if math.isnan(tau):
        raise InputError(
            "t needs 3 different values at which neither t nor y is NaN; received fewer, of "
            f"{np.shape(y)[0]} points in all"
        )
    return DecayFit(baseline, amplitude, tau, loss, sigma, converged)


def fit_decay_many(
    ts: Iterable[ArrayLike], ys: Iterable[ArrayLike], *, scale: float | None = None
) -> list[DecayFit]:
    """Run `fit_decay` on many segments, of any lengths, in one call.

    A segment with too few points gives NaN and ``converged=False`` instead of an error.

    Examples
    --------
    >>> import numpy as np
    >>> import dosetrace as dt
    >>> t = np.arange(600.0)
    >>> fits = dt.kernels.fit_decay_many([t, t], [np.exp(-t / 50), np.exp(-t / 200)])
    >>> [round(fit.tau) for fit in fits]
    [50, 200]
    """
    fits = _core.fit_decay(*_segments("t", ts, ys, ndim=1), _sigma(scale))
    return [DecayFit(p[0], p[1], p[2], loss, sigma, done) for p, loss, sigma, done in fits]


def _sigma(scale: float | None) -> float | None:
    return None if scale is None else positive("scale", scale)


def _segments(
    name: str, xs: Iterable[ArrayLike], ys: Iterable[ArrayLike], ndim: int
) -> tuple[list[Floats], list[Floats]]:
    if not (isinstance(xs, Iterable) and isinstance(ys, Iterable)):
        raise InputError(f"expected sequences of {name} and of y; received {xs!r} and {ys!r}")
    inputs = [float_array(name, x, ndim=ndim) for x in xs]
    values = [float_array("y", y) for y in ys]
    if len(inputs) != len(values):
        raise InputError(f"received {len(inputs)} segments of {name} but {len(values)} of y")
    for i, (x, y) in enumerate(zip(inputs, values, strict=True)):
        if len(x) != len(y):
            where = f" in segment {i}" if len(inputs) > 1 else ""
            raise InputError(
                f"{name} and y must be equally long; received {len(x)} and {len(y)}{where}"
            )
    return inputs, values
