"""Figures with their 95 % intervals."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Floats
from dosetrace.evaluate._intervals import clopper_pearson, poisson_interval

RESAMPLES = 1000
MIN_PEOPLE = 3  # of fewer, a bootstrap says nothing


@dataclass(frozen=True)
class Estimate:
    """A figure, with its interval or standard error if it has one. NaN where there are no cases."""

    value: float
    low: float = math.nan
    high: float = math.nan
    digits: int = 1
    se: float = math.nan

    def __str__(self) -> str:
        value, low, high, se = (
            f"{each:z.{self.digits}f}" for each in (self.value, self.low, self.high, self.se)
        )
        if not math.isfinite(self.value):
            return "-"
        if math.isfinite(self.se):
            return f"{value} ± {se}"
        if not math.isfinite(self.low + self.high):
            return value
        return f"{value} ({low}{' to ' if low.startswith('-') else '-'}{high})"


NO_CASES = Estimate(math.nan)


def percent(hits: int, cases: int) -> Estimate:
    low, high = clopper_pearson(hits, cases)
    return Estimate(100 * hits / cases, 100 * low, 100 * high) if cases else NO_CASES


def rate(count: int, exposure: float) -> Estimate:
    return (
        Estimate(count / exposure, *poisson_interval(count, exposure), 2) if exposure else NO_CASES
    )


def mean_with_error(values: ArrayLike, digits: int = 2) -> Estimate:
    known = _known(values)
    error = known.std(ddof=1) / math.sqrt(len(known)) if len(known) > 1 else math.nan
    return Estimate(float(known.mean()), digits=digits, se=float(error)) if len(known) else NO_CASES


def median_with_range(values: ArrayLike, digits: int = 1) -> Estimate:
    if not len(known := _known(values)):
        return NO_CASES
    return Estimate(float(np.median(known)), float(known.min()), float(known.max()), digits)


def resampled(
    people: Sequence[ArrayLike], statistic: Callable[[Floats], object] = np.mean, digits: int = 1
) -> Estimate:
    """Give a statistic of everyone's values. The bootstrap draws people, whose values are alike."""
    groups = [known for known in map(_known, people) if len(known)]
    if not groups:
        return NO_CASES

    def of(chosen: ArrayLike) -> float:
        return float(statistic(np.concatenate([groups[i] for i in np.ravel(chosen)])))  # type: ignore[arg-type]

    value = of(range(len(groups)))
    if len(groups) < MIN_PEOPLE:
        return Estimate(value, digits=digits)
    draws = np.random.default_rng(0).integers(len(groups), size=(RESAMPLES, len(groups)))
    low, high = np.nanpercentile([*map(of, draws)], [2.5, 97.5]).tolist()
    return Estimate(value, low, high, digits)


def _known(values: ArrayLike) -> Floats:
    array = np.asarray(values, float)
    return np.asarray(array[np.isfinite(array)])
