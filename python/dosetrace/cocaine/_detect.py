"""Cocaine detection on whole recordings."""

from dataclasses import replace
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from dosetrace._base.monitor import collect
from dosetrace.cocaine._epoch_monitor import TimelineMonitor
from dosetrace.cocaine._heart_rate._dose_score import DoseScore
from dosetrace.cocaine._heart_rate._profile import MIN_USABLE_S, Profile
from dosetrace.cocaine._heart_rate._timeline import Timeline, require_timeline
from dosetrace.cocaine._heart_rate._tracker import require_profile
from dosetrace.cocaine._morphology._combination import Combiner
from dosetrace.cocaine._morphology._episodes import (
    detect_from_shape,
    morphology_for,
    require_model_for,
)
from dosetrace.cocaine._params import Params
from dosetrace.cocaine._result import Result
from dosetrace.cocaine._window import events_among
from dosetrace.ecg import Morphology

if TYPE_CHECKING:
    from dosetrace.cocaine._morphology._classifier import MorphologyClassifier


def detect(
    ecg: ArrayLike,
    fs: float,
    *,
    accel: ArrayLike | None = None,
    accel_fs: float | None = None,
    profile: Profile | None = None,
    model: "MorphologyClassifier | None" = None,
    baseline: Morphology | None = None,
    method: str | None = None,
    params: Params | None = None,
) -> Result:
    """Find cocaine use in one lead of ECG.

    Parameters
    ----------
    ecg : array_like, shape (n,)
        In any unit. NaN marks missing samples.
    fs : float
        Its rate, from 50 to 4000 Hz.
    accel : array_like, shape (m, 3), optional
        Acceleration in g from the same start. Without it, exercise can pass for a dose, and the
        result says so.
    accel_fs : float, optional
        Its rate in Hz.
    profile : Profile, optional
        The person's, learned over several days. By default it is learned from this recording.
    model : MorphologyClassifier, optional
        With it, the ECG's shape supports or vetoes each candidate window.
    baseline : Morphology, optional
        For the model, as in `shape_features`.
    method : {"learned", "rise", "paper"}, optional
        ``"learned"``, the default, scores the course of the heart rate that movement does not
        explain with boosted trees. ``"rise"`` holds it to fixed thresholds, and is the default if
        `params` sets one of those. ``"paper"`` is the recovery test of Hossain et al. (2014).
    params : Params, optional

    Examples
    --------
    >>> import dosetrace as dt
    >>> day = dt.simulate.day(6, doses=[dt.simulate.Dose(onset_s=7200)])
    >>> result = dt.cocaine.detect(day.ecg, day.fs, accel=day.accel, accel_fs=day.accel_fs)
    >>> [round(event.start_s / 3600, 1) for event in result.events]
    [2.0]
    """
    require_model_for(baseline, model)
    timeline = Timeline.from_ecg(ecg, fs, accel=accel, accel_fs=accel_fs)
    result = detect_from_timeline(timeline, profile=profile, method=method, params=params)
    if model is None:
        return result
    return with_shape(result, morphology_for(model, ecg, fs), model, baseline)


def with_shape(
    result: Result, found: Morphology, model: "MorphologyClassifier", baseline: Morphology | None
) -> Result:
    shape = detect_from_shape(found, model, baseline=baseline)
    combiner = Combiner(found.window_s)
    combiner.add(shape.probability)
    windows, notes = combiner.revise(result.windows), result.notes + shape.notes
    if (share := shape.usable_s / max(result.usable_s, 1)) < 0.5 and result.usable_s:
        notes.append(f"The ECG's shape is known for only {share:.0%} of the usable time.")
    return replace(result, events=events_among(windows), windows=windows, notes=notes, shape=shape)


def detect_from_rr(
    times_s: ArrayLike,
    rr_s: ArrayLike,
    *,
    movement: ArrayLike | None = None,
    movement_fs: float | None = None,
    profile: Profile | None = None,
    method: str | None = None,
    params: Params | None = None,
) -> Result:
    """Find cocaine use in RR intervals, such as a chest strap's.

    Parameters
    ----------
    times_s : array_like, shape (n,)
        When each interval ends, in seconds from the recording's start. Whole seconds will do.
    rr_s : array_like, shape (n,)
        Artefacts are removed here.
    movement : array_like, shape (m,) or (m, 3), optional
        Any intensity, such as activity counts, or acceleration in g. Its first sample is at time 0,
        and NaN marks missing ones.
    movement_fs : float, optional
        Its rate in Hz.
    profile, method, params
        As for `detect`.

    Examples
    --------
    >>> import dosetrace as dt
    >>> day = dt.simulate.day(6, episodes=[])
    >>> rr_s = dt.simulate.add_doses(day.times_s, day.rr_s, [dt.simulate.Dose(onset_s=7200)])
    >>> (event,) = dt.cocaine.detect_from_rr(day.times_s, rr_s).events
    >>> event.details["screened"]
    False
    """
    timeline = Timeline.from_rr(times_s, rr_s, movement=movement, movement_fs=movement_fs)
    return detect_from_timeline(timeline, profile=profile, method=method, params=params)


def detect_from_heart_rate(
    times_s: ArrayLike,
    bpm: ArrayLike,
    *,
    movement: ArrayLike | None = None,
    movement_fs: float | None = None,
    profile: Profile | None = None,
    method: str | None = None,
    params: Params | None = None,
) -> Result:
    """Find cocaine use in readings of the heart rate, such as a watch's.

    Parameters
    ----------
    times_s : array_like, shape (n,)
        When each was read, in seconds from the recording's start. They may be uneven, and up to
        150 s apart. A longer pause is a gap.
    bpm : array_like, shape (n,)
        Zero or NaN where there is none. Readings that are stuck or erratic count as missing.
    movement, movement_fs, profile, method, params
        As for `detect_from_rr`. For the steps in each minute, `movement_fs` is 1 / 60.

    Examples
    --------
    >>> import dosetrace as dt
    >>> day = dt.simulate.day(6, doses=[dt.simulate.Dose(onset_s=7200)], episodes=[])
    >>> result = dt.cocaine.detect_from_heart_rate(day.times_s[::10], 60 / day.rr_s[::10])
    >>> [round(event.start_s / 3600, 1) for event in result.events]
    [2.0]
    """
    timeline = Timeline.from_heart_rate(times_s, bpm, movement=movement, movement_fs=movement_fs)
    return detect_from_timeline(timeline, profile=profile, method=method, params=params)


def detect_from_timeline(
    timeline: Timeline,
    *,
    profile: Profile | None = None,
    method: str | None = None,
    params: Params | None = None,
) -> Result:
    """Find cocaine use in a recording that is already reduced, without reading its ECG again.

    Examples
    --------
    >>> import dosetrace as dt
    >>> days = [dt.simulate.day(3, doses=doses) for doses in ([], [dt.simulate.Dose(5400)])]
    >>> timelines = [dt.cocaine.Timeline.from_ecg(day.ecg, day.fs) for day in days]
    >>> profile = dt.cocaine.Profile.fit(timelines)
    >>> [len(dt.cocaine.detect_from_timeline(each, profile=profile).events) for each in timelines]
    [0, 1]
    """
    return judge_timeline(timeline, profile, method, params)


def judge_timeline(
    timeline: Timeline,
    profile: Profile | None,
    method: str | None,
    params: Params | None,
    score: DoseScore | None = None,
) -> Result:
    """Do as `detect_from_timeline`, with other trees than the shipped ones if they are given."""
    require_timeline(timeline)
    if profile is not None:
        require_profile(profile)
    elif timeline.usable_s >= MIN_USABLE_S:
        profile = Profile.fit(timeline)
    return collect(TimelineMonitor(timeline, profile, method, params, score), [])
