"""Signs of a sampling rate that is wrong by so little that pills are found, at the wrong times."""

import numpy as np

from dosetrace._base.checks import Floats

# A pace is a pill's length as a multiple of the examples'. Within this ratio of 1 it says nothing.
USUAL_PACE = 1.1
# The rate's error may differ from the pills' pace by this ratio, as the windows' lengths are few.
PACE_TOLERANCE = 1.35
RATE_STEPS = 121
# So many pills that are all beyond this ratio, on the same side, get a note.
NOTED_PILLS, NOTED_PACE = 3, 1.15


def pace_notes(paces: Floats) -> list[str]:
    """Say so if all pills lie at one end of the range of paces."""
    if len(paces) < NOTED_PILLS or (paces.min() < NOTED_PACE and paces.max() > 1 / NOTED_PACE):
        return []
    speed, error = pace_words(float(paces[0]))
    return [
        f"Every pill is {speed} than the model's examples. If the sampling rate is given too "
        f"{error}, their times are wrong."
    ]


def rate_doubt(pace: float, due_s: Floats, taken_s: Floats, on_time_s: float) -> str | None:
    """Give a reason if the rate that the pills' pace suggests puts more doses on time.

    The pace alone is no proof, as many people are quicker in life than while they enrol.
    """
    if not len(taken_s) or 1 / USUAL_PACE < pace < USUAL_PACE:
        return None
    errors = pace * np.geomspace(1 / PACE_TOLERANCE, PACE_TOLERANCE, RATE_STEPS)
    errors = errors[errors >= USUAL_PACE] if pace > 1 else errors[errors <= 1 / USUAL_PACE]
    best = max(_on_time(due_s, taken_s / error, on_time_s) for error in errors)
    if best <= _on_time(due_s, taken_s, on_time_s):
        return None
    speed, error = pace_words(pace)
    return (
        f"the pills are {speed} than the model's examples, and fit the schedule better at another "
        f"sampling rate; the recording's rate may be given too {error}"
    )


def _on_time(due_s: Floats, taken_s: Floats, on_time_s: float) -> int:
    """Count the sorted doses that have a pill of their own on time."""
    bounds = np.searchsorted(np.sort(taken_s), [due_s - on_time_s, due_s + on_time_s])
    count = free = 0
    for first, stop in bounds.T.tolist():
        if max(first, free) < stop:
            count, free = count + 1, max(first, free) + 1
    return count


def pace_words(pace: float) -> tuple[str, str]:
    """Say how the gesture differs, and how the rate would then be wrong."""
    return ("quicker", "high") if pace < 1 else ("slower", "low")
