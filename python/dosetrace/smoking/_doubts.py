"""What speaks against a visit to the face being a puff."""

import numpy as np

from dosetrace._base.checks import Floats, Records

MAX_TERM = 3.0
# A hand that turns and rises this far comes from the side, and not from a plate.
FROM_THE_SIDE_G = (1.1, 1.5)
FROM_THE_SIDE_M = (0.1, 0.3)
FROM_THE_SIDE_CREDIT = 0.6


def doubt_terms(visits: Records) -> Floats:
    """Give a column for each reason. It is 0 for what puffs do, and 1 where it alone rules one out.

    What could not be measured counts as 0.
    """
    elevation_g = np.abs(visits["x_g"])
    thumb_up, careful = _ramp(visits["thumb_up_g"], 0.55, 1), _ramp(visits["transit_s"], 0.55, 0.7)
    sank, sank_a_little = (
        _ramp(visits["lift_m"], *ends_m, MAX_TERM) for ends_m in ((-0.1, -0.25), (-0.03, -0.12))
    )
    turned_far = _ramp(visits["reach_g"], 0.45, 0.7)
    ramps = [
        # At the mouth, the forearm points up at 45-65 degrees for a few seconds, and is still.
        (elevation_g, 0.68, 0.49),
        (elevation_g, 0.9, 1.0),
        (stay_s(visits), 2.6, 0.8),
        (stay_s(visits), 5.5, 9.0),
        (visits["drift_g_per_s"], 0.08, 0.22),
        (visits["tremor_g"], 0.03, 0.1),
        (visits["tremor_g"] - 1.7 * visits["unrest_g"], 0.003, 0.03),
        # A cup or a spoon is carried with care, and a cup with the thumb up.
        (visits["transit_s"], 0.48, 1.1),
        (visits["speed_g_per_s"], 1.05, 0.3),
        (thumb_up * (1 + careful) / 2, 0, 1),
        # The hand comes from elsewhere and goes back there.
        (visits["reach_g"], 0.26, 0.1),
        (visits["apart"], 0.35, 1.1),
        # A forearm that hangs is as steep as one that is raised, but the wrist sank to get there.
        (np.maximum(sank, sank_a_little * turned_far), 0, 1),
        # Between bites the hand is busy, or stays near the mouth.
        (visits["unrest_g"], 0.04, 0.12),
        (visits["lingering"], 0.25, 0.7),
    ]
    terms = [_ramp(*ramp, MAX_TERM) for ramp in ramps]
    turned, risen = (
        _ramp(visits["reach_g"], *FROM_THE_SIDE_G),
        _ramp(visits["lift_m"], *FROM_THE_SIDE_M),
    )
    return np.column_stack([*terms, -FROM_THE_SIDE_CREDIT * turned * risen])


def stay_s(visits: Records) -> Floats:
    return np.asarray(visits["departure_s"] - visits["arrival_s"])


def _ramp(values: Floats, zero: float, one: float, most: float = 1) -> Floats:
    return np.asarray(np.minimum(np.fmax((values - zero) / (one - zero), 0), most))
