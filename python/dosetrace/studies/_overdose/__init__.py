"""The study of Nandakumar et al. (2019)."""

from dosetrace.studies._overdose._protocol import run
from dosetrace.studies._overdose._simulated import simulate

TITLE = "Overdose from phone sonar, after Nandakumar et al. (2019)"
PARTICIPANTS, MIN_PARTICIPANTS = 16, 4  # in a simulated cohort

__all__ = ["run", "simulate"]
