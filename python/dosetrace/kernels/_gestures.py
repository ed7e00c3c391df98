"""Hand-to-mouth gestures, as records with the fields of `Gesture` in cpp/wrist/gesture.hpp."""

from dosetrace import _core

VisitFinder = _core.GestureFinder
MAX_STAY_S = _core.MAX_HOLD_S
MAX_WAY_S = _core.MAX_TRANSIT_S
NO_VISITS = VisitFinder(10, 3).flush()
