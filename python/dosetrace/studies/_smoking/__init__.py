"""The study of Raiff et al. (2014)."""

from dosetrace.studies._smoking._protocol import run
from dosetrace.studies._smoking._simulated import simulate

TITLE = "Smoking from wrist motion, after Raiff et al. (2014)"
PARTICIPANTS, FEWEST = 8, 2  # to simulate

__all__ = ["run", "simulate"]
