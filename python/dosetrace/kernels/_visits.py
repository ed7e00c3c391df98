"""Visits of the hand to the face, as records with the fields of cpp/visits/visit.hpp."""

from dosetrace._core import VisitFinder

__all__ = ["MAX_STAY_S", "MAX_WAY_S", "NO_VISITS", "VisitFinder"]

MAX_STAY_S = 10.0
MAX_WAY_S = 2.0
NO_VISITS = VisitFinder(10, 3).flush()
