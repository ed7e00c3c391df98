import numpy as np
import pytest

import dosetrace as dt
from dosetrace._validation._events import kinds
from dosetrace.simulate import Move, breathing, sonar


@pytest.mark.parametrize(
    ("move", "expected"),
    [("slump", ["motion", "apnea", "overdose"]), ("leave", ["motion", "no_signal"])],
)
def test_chest_is_followed_through_motion(move, expected):
    chest_mm = breathing(50, 20, holds=[(23, 60)])
    result = dt.overdose.detect(sonar(chest_mm, 20, moves=[Move(move, 20)]), 48_000)
    assert kinds(result) == expected
    assert np.corrcoef(result.displacement_mm[40:390], chest_mm[40:390])[0, 1] > 0.99
