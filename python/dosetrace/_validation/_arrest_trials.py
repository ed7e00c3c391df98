"""Real breathing with an arrest laid in, under the faults of belts in the field."""

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from dosetrace._base.checks import Floats
from dosetrace._validation._belt_trials import notices_on
from dosetrace._validation._sonar_trials import LabelledTrace

RATES_HZ = (2, 5, 25, 256)
STARTS = ("idle", "pause", "deep")
ENDINGS = ("twitches", "dropouts", "lost", "still")
ARREST_S = 150
FADE_S = 600


@dataclass
class Trial:
    trace: Floats
    fs: float
    faults: dict[str, float] = field(default_factory=dict)
    stops_s: float = np.inf

    def alert_delay_s(self) -> float:
        """Give the time from the last breath until an alert stands for good; infinity if none."""
        notices = notices_on(self.trace, self.fs)
        if not notices or notices[-1].action != "alert":
            return np.inf
        calls_off = any(x.action == "stand_down" and x.time_s > self.stops_s + 5 for x in notices)
        return np.inf if calls_off else notices[-1].time_s - self.stops_s


def in_breaths(person: LabelledTrace, fs: float) -> Floats:
    """Resample a trace, and scale it so that its median labelled breath rises by 1 from about 0."""
    from scipy.signal import resample_poly

    ratio = Fraction(fs / person.fs).limit_denominator(1000)
    centred = person.trace - np.median(person.trace)
    trace = resample_poly(centred, ratio.numerator, ratio.denominator, padtype="line")
    peaks = np.rint(person.breaths_s * fs).astype(int).clip(0, len(trace) - 1)
    depths = np.maximum.reduceat(trace, peaks)[:-1] - np.minimum.reduceat(trace, peaks)[:-1]
    return np.asarray(trace / np.median(depths))


def with_gain_changes(person: LabelledTrace, seed: int) -> Trial:
    """Make the first minute 3-5 times deeper, cut the gain to a quarter later, or do both."""
    rng = np.random.default_rng(seed)
    fs = float(rng.choice(RATES_HZ))
    trace, faults = in_breaths(person, fs), {}
    which = rng.integers(3)
    if which != 0:
        faults["deep"] = rng.uniform(3, 5)
        _scale(trace, slice(round(60 * fs)), faults["deep"], round(60 * fs))
    if which != 1:
        faults["cut_s"] = rng.uniform(150, len(trace) / fs - 90)
        cut = round(faults["cut_s"] * fs)
        _scale(trace, slice(cut, None), 0.25, cut)
    return Trial(trace, fs, faults)


def _scale(trace: Floats, part: slice, gain: float, joint: int) -> None:
    trace[part] = trace[joint] + gain * (trace[part] - trace[joint])


def with_arrest(person: LabelledTrace, seed: int, max_ripple: float = 0.2) -> Trial:
    """Stop the breathing at a random moment, and draw a combination of faults.

    Sizes are shares of the depth of the minute before: a heartbeat of up to `max_ripple` from peak
    to peak, noise with an SD of up to 0.05, and drift of up to 0.5 a minute.
    """
    rng = np.random.default_rng(seed)
    fs = float(rng.choice(RATES_HZ))
    trace = in_breaths(person, fs)
    trace = trace[: round(rng.uniform(100, len(trace) / fs - 20) * fs)]
    minute = trace[-round(60 * fs) :]
    depth = float(np.median([np.ptp(each) for each in np.array_split(minute, 8)]))
    faults = {"ripple": rng.uniform(0, max_ripple), "noise": rng.uniform(0, 0.05)}

    if rng.random() < 0.25:
        faults["fade_to"] = rng.uniform(0.2, 0.6)
        count = min(round(FADE_S * fs), len(trace) - round(60 * fs))
        level = np.polyval(np.polyfit(np.arange(count), trace[-count:], 1), np.arange(count))
        trace[-count:] = level + np.linspace(1, faults["fade_to"], count) * (trace[-count:] - level)
    start = str(rng.choice([*STARTS, "plain"]))
    if start == "deep":
        _scale(trace, slice(round(60 * fs)), rng.uniform(3, 5), round(60 * fs))
    faults[start] = rng.uniform(20, 120) if start in ("idle", "pause") else 0
    lead = round(faults[start] * fs)
    stops = lead + len(trace)
    trace = np.pad(trace, (lead, round(ARREST_S * fs)), "edge")
    times_s, stops_s = np.arange(len(trace)) / fs, stops / fs

    faults["heart_bpm"], faults["drift"] = rng.uniform(48, 100), rng.uniform(-0.5, 0.5)
    heart = faults["ripple"] / 2 * np.sin(2 * np.pi * faults["heart_bpm"] / 60 * times_s)
    heart[: lead if start == "idle" else 0] = 0
    if rng.random() < 0.5:  # some heartbeats show only once the chest is at rest
        heart[lead:stops] = 0
    drift = faults["drift"] / 60 * 20 * np.sin(times_s / 20 + rng.uniform(0, 7))
    trace += depth * (heart + drift + rng.normal(0, faults["noise"], len(trace)))
    trace += rng.choice([0, 10])

    after_s = times_s - stops_s
    ending = str(rng.choice(ENDINGS))
    faults[ending] = every_s = rng.uniform(2, 9) if ending == "lost" else rng.uniform(5, 15)
    if ending == "twitches":
        from_nearest_s, width_s = after_s % every_s - every_s / 2, rng.uniform(0.1, 0.3)
        height = depth * rng.uniform(0.3, 1) * rng.choice([-1, 1])
        trace += (after_s > 0) * height * np.exp(-0.5 * (from_nearest_s / width_s) ** 2)
    elif ending == "dropouts":
        trace[(after_s > -20) & (after_s % every_s < rng.uniform(0.3, 2))] = rng.choice([0, np.nan])
    elif ending == "lost":
        trace[after_s > every_s] = rng.choice([0, np.nan])
    return Trial(trace, fs, faults, stops_s)
