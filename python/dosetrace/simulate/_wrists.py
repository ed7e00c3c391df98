"""Recordings of both wrists, with their truth."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dosetrace._base.checks import Floats, Indices, choice, listed, number, positive, whole_number
from dosetrace.errors import InputError
from dosetrace.events import Event
from dosetrace.simulate._gestures import GESTURES, Person

# No gesture of the background lasts as long as this.
BACKGROUND_S = 30
BACKGROUND_SHARES = {"reach": 0.6, "drink": 0.1, "drink_and_wipe": 0.1, "wipe": 0.1, "scratch": 0.1}
TABLE_NOISE_G = 0.003


@dataclass(frozen=True, eq=False)
class Wrists:
    """The result of `wrists`.

    Attributes
    ----------
    accel : ndarray, shape (n, 6)
        In g: x, y and z of the left wrist, then of the right.
    fs : float
    events : list of Event
        Every gesture, by its kind.
    """

    accel: Floats
    fs: float
    events: list[Event]


@dataclass(frozen=True, eq=False)
class Gestures:
    """The result of `gestures`.

    Attributes
    ----------
    samples : list of ndarray, shape (n, 6)
        As `Wrists.accel`.
    kinds, people : ndarray
        For each sample, its gesture and who made it.
    hands : ndarray
        For each sample, 0 or 1: whether the left or the right hand takes the pill, or else wipes.
    fs : float
    """

    samples: list[Floats]
    kinds: np.ndarray[tuple[int], np.dtype[np.str_]]
    people: Indices
    hands: Indices
    fs: float


def gestures(
    people: int = 25,
    repeats: int = 10,
    *,
    kinds: Iterable[str] = ("pill", "drink_and_wipe"),
    fs: float = 20.0,
    seed: int = 0,
) -> Gestures:
    """Make segmented samples of gestures, by default as in the study of Wang et al. (2014).

    People differ in posture, pace, technique, which hand does what, and how their watches sit.

    Parameters
    ----------
    people, repeats : int, optional
    kinds : iterable of {"pill", "drink_and_wipe", "drink", "wipe", "scratch", "reach"}, optional
    fs : float, optional
    seed : int, optional
        The people are those of `wrists` with the numbers from ``seed * people`` on.

    Examples
    --------
    >>> import dosetrace as dt
    >>> made = dt.simulate.gestures(people=2, repeats=1)
    >>> made.kinds.tolist(), made.samples[0].shape[1]
    (['pill', 'drink_and_wipe', 'pill', 'drink_and_wipe'], 6)
    """
    count, fs = whole_number("people", people, 1), number("fs (Hz)", fs, 1, 10_000)
    order = [choice("kinds", kind, GESTURES) for kind in listed("kinds", kinds)]
    order *= whole_number("repeats", repeats, 1)
    numbers = whole_number("seed", seed, 0) * count + np.arange(count)
    rng = np.random.default_rng(seed)
    samples, hands = [], []
    for each in numbers:
        for kind in order:
            person = Person(int(each), rng)
            person.do(kind, rng.uniform(0.2, 1.2))
            samples.append(_record(person, person.time_s + rng.uniform(0.2, 1.2), fs, rng))
            hands.append(person.pill_hand if kind == "pill" else person.wipe_hand)
    return Gestures(
        samples, np.array(order * count), numbers.repeat(len(order)), np.array(hands), fs
    )


def wrists(
    duration_s: float,
    fs: float = 20.0,
    *,
    pills_s: Iterable[float] = (),
    off: Iterable[tuple[float, float]] = (),
    person: int = 0,
    seed: int = 0,
) -> Wrists:
    """Make a recording of someone at a table, who reaches, drinks, wipes and scratches at random.

    Parameters
    ----------
    duration_s, fs : float
    pills_s : iterable of float, optional
        When they start to take a pill; at least 30 s apart.
    off : iterable of (start_s, duration_s), optional
        When both watches lie on the table. Gestures then are still among the events.
    person : int, optional
        Draws their habits.
    seed : int, optional
        Draws everything else.

    Examples
    --------
    >>> import dosetrace as dt
    >>> made = dt.simulate.wrists(120, pills_s=[60])
    >>> made.accel.shape, [event.start_s for event in made.events if event.kind == "pill"]
    ((2400, 6), [60.0])
    """
    duration_s, fs = positive("duration_s", duration_s), number("fs (Hz)", fs, 1, 10_000)
    starts_s = spaced_times("pills_s", pills_s, duration_s, BACKGROUND_S)
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    someone, events = Person(whole_number("person", person, 0), rng), []

    def do(kind: str, start_s: float) -> None:
        someone.do(kind, start_s)
        events.append(Event(kind, start_s, someone.time_s, 1.0))

    for index, until_s in enumerate([*starts_s, duration_s]):
        while (start_s := someone.time_s + 2 + rng.exponential(15)) < until_s - BACKGROUND_S:
            kind = rng.choice(list(BACKGROUND_SHARES), p=list(BACKGROUND_SHARES.values()))
            do(str(kind), start_s)
        if index < len(starts_s):
            do("pill", until_s)
    accel = _record(someone, duration_s, fs, rng)
    for rows in rows_off(off, fs):
        accel[rows] = rng.normal([0, 0, 1] * 2, TABLE_NOISE_G, accel[rows].shape)
    return Wrists(accel, fs, events)


def spaced_times(name: str, times_s: Iterable[float], end_s: float, gap_s: float) -> list[float]:
    """Sort the times, and check that they lie in the recording and at least `gap_s` apart."""
    ordered = sorted(number(name, each, 0, end_s) for each in listed(name, times_s))
    if np.any(np.diff(ordered) < gap_s):
        raise InputError(f"{name} must be at least {gap_s:g} s apart; received {ordered}")
    return ordered


def rows_off(off: Iterable[tuple[float, float]], fs: float) -> list[slice]:
    found = []
    for pair in listed("off", off):
        if np.shape(pair) != (2,):
            raise InputError(f"off must hold (start_s, duration_s) pairs; received {pair!r}")
        first = round(number("start_s", pair[0], 0) * fs)
        found.append(slice(first, first + round(positive("duration_s", pair[1]) * fs)))
    return found


def _record(person: Person, duration_s: float, fs: float, rng: np.random.Generator) -> Floats:
    times_s = np.arange(round(duration_s * fs)) / fs
    pairs = zip(person.watches, person.arms, strict=True)
    return np.hstack([watch.record(arm, times_s, rng) for watch, arm in pairs])
