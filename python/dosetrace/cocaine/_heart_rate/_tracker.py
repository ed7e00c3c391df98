"""The stream from epochs to verdicts, which the monitors and the whole-array functions share."""

from typing import Protocol

from dosetrace._base.checks import choice
from dosetrace.cocaine._heart_rate._epochs import Epochs
from dosetrace.cocaine._heart_rate._paper_method import PaperMethod
from dosetrace.cocaine._heart_rate._profile import Profile
from dosetrace.cocaine._heart_rate._rise_method import RiseMethod
from dosetrace.cocaine._params import METHODS, Params
from dosetrace.cocaine._window import Window
from dosetrace.errors import InputError


class Tracker(Protocol):
    def push(self, epochs: Epochs) -> list[Window]: ...

    def flush(self) -> list[Window]: ...


def new_tracker(
    profile: Profile, movement_unit: str | None, method: str, params: Params
) -> Tracker:
    if not isinstance(profile, Profile):
        raise InputError(
            "profile must be a dosetrace.cocaine.Profile, from Profile.fit or Profile.load; "
            f"received {profile!r}"
        )
    if movement_unit and profile.movement_unit and movement_unit != profile.movement_unit:
        raise InputError(
            f"the profile was learned from movement in {profile.movement_unit}, but this "
            f"recording's is in {movement_unit}; fit one to recordings from the same sensor"
        )
    if choice("method", method, METHODS) == "paper":
        return PaperMethod(profile, params)
    return RiseMethod(profile, params)
