"""A recording of a smoker's wrist, with its truth."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dosetrace._base.checks import Floats, choice, listed, number, positive, whole_number
from dosetrace.events import Event
from dosetrace.simulate._natural_smoker import NaturalSmoker
from dosetrace.simulate._smoker import Smoker
from dosetrace.simulate._wrists import TABLE_NOISE_G, rows_off, spaced_times


class _Episode(NamedTuple):
    weight: float
    act: Callable[[Smoker, float], None]  # takes the time at which to stop
    length_s: tuple[float, float] = (0, 0)


EPISODES = {
    "meal": _Episode(1, Smoker.meal, (180, 600)),
    "drinks": _Episode(2, Smoker.drinks, (20, 240)),
    "call": _Episode(1, Smoker.call, (20, 240)),
    "walk": _Episode(2, Smoker.walk, (20, 300)),
    "scratch": _Episode(2, lambda someone, _: someone.head_scratch()),
    "touch": _Episode(2, lambda someone, _: someone.scratch()),
    "reach": _Episode(10, lambda someone, _: someone.reach()),
}
STYLES = {"staged": Smoker, "natural": NaturalSmoker}
# No episode overruns its end by as much as this.
MARGIN_S = 60.0
GYRO_NOISE_DEG_PER_S = 0.5


@dataclass(frozen=True, eq=False)
class Smoking:
    """The result of `smoking`.

    Attributes
    ----------
    accel, gyro : ndarray, shape (n, 3)
        In g and deg/s, with x along the forearm.
    fs : float
    events : list of Event
        Every ``"puff"``, ``"cigarette"`` and other episode, by its kind.
    other_wrist : ndarray, shape (n, 3), or None
        In the natural style, the other wrist's acceleration. A puff's details then hold its
        ``wrist``: 0 for `accel`, and 1 for this.
    """

    accel: Floats
    gyro: Floats
    fs: float
    events: list[Event]
    other_wrist: Floats | None = None


def smoking(
    duration_s: float,
    fs: float = 50.0,
    *,
    cigarettes_s: Iterable[float] = (),
    others: Iterable[str] = tuple(EPISODES),
    off: Iterable[tuple[float, float]] = (),
    style: str = "staged",
    person: int = 0,
    seed: int = 0,
) -> Smoking:
    """Make a recording of the wrist of someone who smokes, and does other things in between.

    Parameters
    ----------
    duration_s, fs : float
    cigarettes_s : iterable of float, optional
        When they light one; at least 60 s apart. It has 7-18 puffs, unless the next comes first.
    others : iterable of {"meal", "drinks", "call", "walk", "scratch", "touch", "reach"}, optional
        What fills the rest of the time, at random. By default all of these. A touch is a gentle
        rub of the head, and the hardest to tell from a puff.
    off : iterable of (start_s, duration_s), optional
        When the watch lies on the table. What happens then is still among the events.
    style : {"staged", "natural"}, optional
        Staged puffs are all alike, with a still hand. Natural ones have the ranges of real smokers:
        they stay for 0.7-11 s, roll at the lips, often end somewhere else, and change hands after
        one puff in eight. Both wrists are then recorded.
    person : int, optional
        Draws their habits, their wrist and which way round they wear the watch.
    seed : int, optional
        Draws everything else.

    Examples
    --------
    >>> import dosetrace as dt
    >>> made = dt.simulate.smoking(900, cigarettes_s=[300], others=["meal"])
    >>> made.accel.shape, sorted({event.kind for event in made.events})
    ((45000, 3), ['cigarette', 'meal', 'puff'])
    """
    duration_s, fs = positive("duration_s", duration_s), number("fs (Hz)", fs, 1, 10_000)
    lit_s = spaced_times("cigarettes_s", cigarettes_s, duration_s, MARGIN_S)
    kinds = [choice("others", kind, EPISODES) for kind in listed("others", others)]
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    someone = STYLES[choice("style", style, STYLES)](whole_number("person", person, 0), rng)
    events = []
    for start_s, next_s in zip([None, *lit_s], [*lit_s, duration_s], strict=True):
        if start_s is not None:
            someone.arm.wait_until(start_s)
            puffs = someone.cigarette(next_s)
            events += [*puffs, Event("cigarette", puffs[0].start_s, puffs[-1].end_s, 1.0)]
        events += _fill(someone, kinds, next_s - MARGIN_S, rng)

    times_s = np.arange(round(duration_s * fs)) / fs
    accel = someone.watch.record(someone.arm, times_s, rng)
    gyro = someone.watch.rotation(someone.arm, times_s)
    for rows in rows_off(off, fs):
        accel[rows], gyro[rows] = rng.normal([0, 0, 1], TABLE_NOISE_G, accel[rows].shape), 0
    gyro = rng.normal(gyro, GYRO_NOISE_DEG_PER_S)
    if style == "staged":
        return Smoking(accel, gyro, fs, events)
    other = someone.other_watch.record(someone.other_arm, times_s, rng)
    return Smoking(accel, gyro, fs, events, other)


def _fill(
    someone: Smoker, kinds: list[str], until_s: float, rng: np.random.Generator
) -> list[Event]:
    events, weights = [], np.array([EPISODES[kind].weight for kind in kinds])
    while kinds and (start_s := someone.time_s + 2 + rng.exponential(25)) < until_s:
        kind = str(rng.choice(kinds, p=weights / weights.sum()))
        someone.arm.wait_until(start_s)
        episode = EPISODES[kind]
        episode.act(someone, min(start_s + rng.uniform(*episode.length_s), until_s))
        events.append(Event(kind, start_s, someone.time_s, 1.0))
    return events
