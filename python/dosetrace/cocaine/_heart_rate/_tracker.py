"""The choice of the method that turns epochs into verdicts."""

from typing import Protocol

from dosetrace.cocaine._heart_rate._dose_score import DoseScore, shipped_score
from dosetrace.cocaine._heart_rate._epochs import Epochs
from dosetrace.cocaine._heart_rate._learned_method import LearnedMethod
from dosetrace.cocaine._heart_rate._paper_method import PaperMethod
from dosetrace.cocaine._heart_rate._profile import Profile
from dosetrace.cocaine._heart_rate._rise_method import RiseMethod
from dosetrace.cocaine._params import Params
from dosetrace.cocaine._window import Window
from dosetrace.errors import InputError


class Tracker(Protocol):
    def push(self, epochs: Epochs) -> list[Window]: ...

    def flush(self, epochs: Epochs) -> list[Window]:
        """Take the last epochs, and judge all that is left."""


def require_profile(profile: object) -> Profile:
    if not isinstance(profile, Profile):
        raise InputError(
            "profile must be a dosetrace.cocaine.Profile, from Profile.fit or Profile.load; "
            f"received {profile!r}"
        )
    return profile


def require_same_sensor(profile: Profile, movement_unit: str | None) -> None:
    if movement_unit and profile.movement_unit and movement_unit != profile.movement_unit:
        raise InputError(
            f"the profile was learned from movement in {profile.movement_unit}, but this "
            f"recording's is in {movement_unit}; fit one to recordings from the same sensor"
        )


def new_tracker(
    profile: Profile, method: str, params: Params, source: str, score: DoseScore | None
) -> Tracker:
    if method == "paper":
        return PaperMethod(profile, params)
    if method == "rise":
        return RiseMethod(profile, params)
    return LearnedMethod(profile, params, source, score or shipped_score())
