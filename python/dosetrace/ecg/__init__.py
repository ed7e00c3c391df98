"""Steps on one lead of ECG: its quality, its clean RR intervals, and its morphology."""

from dosetrace.ecg._intervals import Intervals, Quality, clean_intervals, quality, rr_intervals
from dosetrace.ecg._morphology import Morphology, MorphologyStream, morphology

__all__ = [
    "Intervals",
    "Morphology",
    "MorphologyStream",
    "Quality",
    "clean_intervals",
    "morphology",
    "quality",
    "rr_intervals",
]
