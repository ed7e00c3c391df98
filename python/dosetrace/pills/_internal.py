"""What the other subpackages may use of `dosetrace.pills` besides its public names."""

from dosetrace.pills._enrol import interpolate_gaps
from dosetrace.pills._labels import PILL, likely_pills
from dosetrace.pills._params import METHODS
from dosetrace.pills._templates import DURATIONS_S, Templates
from dosetrace.pills._warping import Warping
