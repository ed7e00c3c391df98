"""Exact confidence intervals."""

import math

from dosetrace._base.checks import number, positive, whole_number
from dosetrace.errors import InputError


def clopper_pearson(hits: int, cases: int, *, confidence: float = 0.95) -> tuple[float, float]:
    """Give the exact interval of a share, such as a sensitivity; NaN if there are no cases.

    Examples
    --------
    >>> import dosetrace as dt
    >>> [f"{each:.1%}" for each in dt.evaluate.clopper_pearson(47, 49)]
    ['86.0%', '99.5%']
    """
    from scipy.special import betaincinv

    hits, cases = whole_number("hits", hits, 0), whole_number("cases", cases, 0)
    tail = _tail(confidence)
    if hits > cases:
        raise InputError(f"hits must be at most cases ({cases}); received {hits}")
    if not cases:
        return math.nan, math.nan
    misses = cases - hits
    return (
        float(betaincinv(hits, misses + 1, tail)) if hits else 0.0,
        float(betaincinv(hits + 1, misses, 1 - tail)) if misses else 1.0,
    )


def poisson_interval(
    count: int, exposure: float, *, confidence: float = 0.95
) -> tuple[float, float]:
    """Give Garwood's exact interval of a rate, such as `count` false alarms in `exposure` days.

    Examples
    --------
    >>> import dosetrace as dt
    >>> [round(each, 2) for each in dt.evaluate.poisson_interval(3, 21.8)]
    [0.03, 0.4]
    """
    from scipy.special import gammaincinv

    count, exposure = whole_number("count", count, 0), positive("exposure", exposure)
    tail = _tail(confidence)
    low = float(gammaincinv(count, tail)) if count else 0.0
    return low / exposure, float(gammaincinv(count + 1, 1 - tail)) / exposure


def _tail(confidence: float) -> float:
    return (1 - number("confidence", confidence, 0, 1)) / 2
