"""What the other subpackages may use of `dosetrace.motion` besides its public names."""

from dosetrace.motion._activity import MIN_ACTIVE_G, WINDOW_S, AccelStream, CountStream
from dosetrace.motion._decimation import Decimator
from dosetrace.motion._gravity import MAX_MEDIAN_G, Scale, find_scale, three_axes
from dosetrace.motion._magnitude import UnitCheck, magnitudes, require_g
from dosetrace.motion._monitor import WristMonitor
from dosetrace.motion._tilt import Tilt
from dosetrace.motion._wear import (
    ANY_G,
    DEAD_AXIS_REASONS,
    PLAUSIBLE_G,
    TICK_S,
    Wear,
    coverage_notes,
)
