"""Recordings with a known truth."""

from dosetrace.simulate._archive import archive
from dosetrace.simulate._breathing import add_holds, breathing
from dosetrace.simulate._day import Day, day
from dosetrace.simulate._doses import Dose, add_doses
from dosetrace.simulate._ecg import ecg
from dosetrace.simulate._heart import Heart
from dosetrace.simulate._people import Move
from dosetrace.simulate._room import Room
from dosetrace.simulate._routine import Episode
from dosetrace.simulate._smoking import Smoking, smoking
from dosetrace.simulate._sonar import sonar
from dosetrace.simulate._wrists import Gestures, Wrists, gestures, wrists

__all__ = [
    "Day",
    "Dose",
    "Episode",
    "Gestures",
    "Heart",
    "Move",
    "Room",
    "Smoking",
    "Wrists",
    "add_doses",
    "add_holds",
    "archive",
    "breathing",
    "day",
    "ecg",
    "gestures",
    "smoking",
    "sonar",
    "wrists",
]
