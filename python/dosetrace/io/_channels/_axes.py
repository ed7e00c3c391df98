"""Which axis of which motion sensor a channel is, going by its name and unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from dosetrace.io._channels import _names as names
from dosetrace.io._channels._watch_names import is_heart_rate, is_per_minute, is_steps

# In the order in which they are tried.
_SENSORS = {
    "other": r"mag|compass|orient|quat|euler|angle|position|heading|attitude|bias|rotationvector",
    "accel": r"acc|^a$|^gf$",
    "gyro": r"gyr|rotation|angular|^[gw]$",
    "gravity": r"grav",
}
_IN_FILE_NAMES = {
    "other": r"\bmag\b|magnet|compass|orientation|quaternion",
    "accel": r"acc\b|accel",
    "gyro": r"gyr\b|gyro|rotation rate",
    "gravity": r"\bgrav",
}
_BODY_AXES = {"vertical": "x", "lateral": "y", "sagittal": "z"}
_SIDES = ("left", "right", "l", "r", "1", "2")
_JOINED_AXIS = re.compile(
    r"([agwlr]|gf|(?:\w*(?:acc|gyr|grav|rotation|mag)\w*))([xyz])|([xyz])(axis|acc\w*|gyr\w*)"
)


class Axis(NamedTuple):
    sensor: str  # "accel", "gyro" or "gravity"
    side: str  # "l", "r", "1" or "2" if there are two wrists
    rest: str  # the remainder of the name, which the sensor's three axes share
    letter: str


@lru_cache(maxsize=256)  # an archive asks about the same few names for every file
def axis_of(name: str, unit: str | None = None) -> Axis | None:
    words = _words(name)
    letters = [word for word in words if word in ("x", "y", "z")]
    if len(letters) != 1:
        return None
    side = next((word for word in words if word in _SIDES), "")
    rest = "".join(w for w in words if w not in (*letters, side, "axis", "wrist", "raw"))
    sensor = next(
        (sensor for sensor, pattern in _SENSORS.items() if re.search(pattern, rest)), None
    )
    if names.in_deg_per_s(unit) and sensor != "other":
        sensor = "gyro"
    elif names.per_g(unit) and sensor != "other":
        sensor = "gravity" if sensor == "gravity" else "accel"
    elif (unit or "raw").lower() not in names.RAW_UNITS:
        return None
    elif not rest:
        sensor = "accel"
    return Axis(sensor, side[:1], rest, letters[0]) if sensor and sensor != "other" else None


def sensor_in(stem: str) -> str | None:
    """Give the sensor that a file is named for, if it is named for only one."""
    text = " ".join(_words(stem))
    found = {sensor for sensor, pattern in _IN_FILE_NAMES.items() if re.search(pattern, text)}
    return found.pop() if len(found) == 1 else None


def is_known(heading: str) -> bool:
    name, unit = names.split_unit(heading)
    tests = (names.is_ecg, names.is_rr, names.is_movement, names.is_time, is_steps)
    if names.is_unit(name) or is_per_minute(name):
        return False
    return bool(axis_of(name, unit)) or is_heart_rate(name, unit) or any(t(name) for t in tests)


def _words(name: str) -> list[str]:
    words: list[str] = []
    for word in re.findall(r"gF|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", name[:200]):
        word = _BODY_AXES.get(word.lower(), word.lower())
        joined = _JOINED_AXIS.fullmatch(word)  # as in "accx"
        words += filter(None, joined.groups()) if joined and not word.endswith("ity") else [word]
    return words
