"""Everything that was read from one or more files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from dosetrace._base.checks import Floats, FromFile
from dosetrace.io._channels._units import Units
from dosetrace.io._signal import Signal


@dataclass(frozen=True, eq=False)
class RR(FromFile):
    """RR intervals, and when each ends in seconds from the recording's start."""

    times_s: Floats
    rr_s: Floats


@dataclass(frozen=True, eq=False)
class HeartRate(FromFile):
    """A device's heart rate, and the time of each reading in seconds from the recording's start.

    The times increase, and need not be regular. NaN marks a reading outside 25-250 bpm, such as 0.
    """

    times_s: Floats
    bpm: Floats


@dataclass(frozen=True, eq=False)
class Activity:
    """A watch's steps or counts as its file has them, at times that need not be regular."""

    name: str
    times_s: Floats
    values: Floats
    is_steps: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Recording(FromFile):
    """The result of `dosetrace.read`. Give it to `dosetrace.detect` to run a detector on it.

    Its signals pickle as references to their files, so joblib and dask can send it cheaply.

    Attributes
    ----------
    start : datetime or None
        The wall clock at time 0, if the files give it. It has their offset from UTC if they state
        one, and is in UTC for a Unix time.
    channels : mapping of str to Signal
        Every channel by name, as it is in the file.
    ecg : Signal or None
    accel : Signal or None
        Three axes, in g.
    gyro : Signal or None
        Three axes, in deg/s unless their unit is unknown.
    movement : Signal or None
        An intensity, such as activity counts, or else the steps in each minute.
    audio : Signal or None
        From -1 to 1.
    breathing : Signal or None
        A belt's or an impedance trace.
    rr : RR or None
    heart_rate : HeartRate or None
        As a watch or another device has measured it.
    notes : tuple of str
        What the reader had to infer.
    """

    start: datetime | None
    channels: Mapping[str, Signal] = field(hash=False)
    ecg: Signal | None = None
    accel: Signal | None = None
    gyro: Signal | None = None
    movement: Signal | None = None
    audio: Signal | None = None
    breathing: Signal | None = None
    rr: RR | None = None
    notes: tuple[str, ...] = ()
    # Those that the user gave, which also hold for any further sensor among the channels.
    _units: Units = field(default=Units(), repr=False)
    heart_rate: HeartRate | None = None


@dataclass(frozen=True, eq=False)
class Source:
    """One file's content, with times counted from its own start."""

    name: str
    start: datetime | None
    signals: list[Signal]
    rr: RR | None = None
    notes: tuple[str, ...] = ()
    time_of_day: bool = False  # whether, with no start, its times count from a midnight
    # Whether it is a watch's table, so that these two stand for its signals of the same names.
    by_rows: bool = False
    heart_rate: HeartRate | None = None
    activity: Activity | None = None
