"""The study of Natarajan et al. (2013)."""

from dosetrace.studies._morphology._protocol import run
from dosetrace.studies._morphology._simulated import simulate

TITLE = "Cocaine from the ECG's shape, after Natarajan et al. (2013)"
PARTICIPANTS, MIN_PARTICIPANTS = 6, 2  # in a simulated cohort

__all__ = ["run", "simulate"]
