"""Figures with their 95 % intervals."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dosetrace._base.checks import Floats
from dosetrace.evaluate._intervals import clopper_pearson, poisson_interval
from dosetrace.evaluate._matching import Score

RESAMPLES = 1000
MIN_PEOPLE = 3  # a bootstrap over fewer people is meaningless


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


def percent_true(flags: Sequence[bool]) -> Estimate:
    return percent(sum(flags), len(flags))


def sensitivity_percent(score: Score) -> Estimate:
    return percent(score.hits, score.hits + score.misses)


def precision_percent(score: Score) -> Estimate:
    return percent(score.hits, score.hits + score.false_alarms)


def rate(count: int, exposure: float) -> Estimate:
    if not exposure:
        return NO_CASES
    return Estimate(count / exposure, *poisson_interval(count, exposure), 2)


def mean_with_error(values: ArrayLike, digits: int = 2) -> Estimate:
    finite = _finite(values)
    error = finite.std(ddof=1) / math.sqrt(len(finite)) if len(finite) > 1 else math.nan
    return (
        Estimate(float(finite.mean()), digits=digits, se=float(error)) if len(finite) else NO_CASES
    )


def median_with_range(values: ArrayLike, digits: int = 1) -> Estimate:
    finite = _finite(values)
    if not len(finite):
        return NO_CASES
    return Estimate(float(np.median(finite)), float(finite.min()), float(finite.max()), digits)


def resampled(
    people: Sequence[ArrayLike], statistic: Callable[[Floats], object] = np.mean, digits: int = 1
) -> Estimate:
    """Give a statistic of all values, with an interval from a cluster bootstrap over people."""
    groups = [finite for finite in map(_finite, people) if len(finite)]
    if not groups:
        return NO_CASES

    def statistic_of(chosen: ArrayLike) -> float:
        return float(statistic(np.concatenate([groups[i] for i in np.ravel(chosen)])))  # type: ignore[arg-type]

    value = statistic_of(range(len(groups)))
    if len(groups) < MIN_PEOPLE:
        return Estimate(value, digits=digits)
    draws = np.random.default_rng(0).integers(len(groups), size=(RESAMPLES, len(groups)))
    low, high = np.nanpercentile([*map(statistic_of, draws)], [2.5, 97.5]).tolist()
    return Estimate(value, low, high, digits)


def _finite(values: ArrayLike) -> Floats:
    array = np.asarray(values, float)
    return np.asarray(array[np.isfinite(array)])
