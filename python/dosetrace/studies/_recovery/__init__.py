"""The study of Hossain et al. (2014)."""

from dosetrace.studies._recovery._protocol import run
from dosetrace.studies._recovery._simulated import simulate

TITLE = "Cocaine from the heart rate's recovery, after Hossain et al. (2014)"
PARTICIPANTS, MIN_PARTICIPANTS = 8, 2  # in a simulated cohort

__all__ = ["run", "simulate"]
