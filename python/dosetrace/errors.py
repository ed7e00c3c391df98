"""The errors and warnings that dosetrace raises."""

__all__ = [
    "DamagedFileWarning",
    "DosetraceError",
    "DosetraceWarning",
    "EnrolmentWarning",
    "InputError",
    "ProfileWarning",
    "SamplingRateWarning",
    "SkippedDataWarning",
    "UnitWarning",
]


class DosetraceError(Exception):
    """Base class of every error that dosetrace raises on purpose."""


class InputError(DosetraceError, ValueError):
    """An argument or a file cannot be used. The message says why, and what would work."""


class DosetraceWarning(UserWarning):
    """The work went on, but with something the user should know about."""


class DamagedFileWarning(DosetraceWarning):
    """A file is cut short or damaged, so only part of it was read."""


class SkippedDataWarning(DosetraceWarning):
    """Rows, labels or intervals were left out, or read as missing."""


class SamplingRateWarning(DosetraceWarning):
    """A file's rate disagrees with its timestamps, its arrays or the rate that was given."""


class UnitWarning(DosetraceWarning):
    """The values do not fit their unit, or were rescaled to fit it."""


class EnrolmentWarning(DosetraceWarning):
    """The examples of a pill do not resemble one another."""


class ProfileWarning(DosetraceWarning):
    """A person's profile lacks something that the detector would use."""
