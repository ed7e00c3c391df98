"""The study of Wang et al. (2014)."""

from dosetrace.studies._pills._protocol import run
from dosetrace.studies._pills._simulated import simulate

TITLE = "Pill taking from wrist motion, after Wang et al. (2014)"
PARTICIPANTS, MIN_PARTICIPANTS = 25, 2  # in a simulated cohort

__all__ = ["run", "simulate"]
