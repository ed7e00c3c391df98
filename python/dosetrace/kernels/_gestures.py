"""Hand-to-mouth gestures, as records with the fields of `Gesture` in cpp/wrist/gesture.hpp."""

from dosetrace._core import MAX_HOLD_S, MAX_TRANSIT_S, GestureFinder

__all__ = ["MAX_HOLD_S", "MAX_TRANSIT_S", "NO_GESTURES", "GestureFinder"]

NO_GESTURES = GestureFinder(10, 3).flush()
