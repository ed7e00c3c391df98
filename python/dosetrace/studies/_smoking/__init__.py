"""The study of Raiff et al. (2014)."""

from dosetrace.studies._smoking._protocol import run
from dosetrace.studies._smoking._simulated import simulate

TITLE = "Smoking from wrist motion, after Raiff et al. (2014)"
PARTICIPANTS, MIN_PARTICIPANTS = 8, 2  # in a simulated cohort

__all__ = ["run", "simulate"]
