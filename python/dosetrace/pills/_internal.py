"""What the other subpackages may use of `dosetrace.pills` besides its public names."""

from dosetrace.pills._background import SHIPPED, Background, nearest_length_s, save_background
from dosetrace.pills._background_fit import fit_background
from dosetrace.pills._bins import at_working_rate
from dosetrace.pills._enrol import enrol_marks, interpolate_gaps, learn
from dosetrace.pills._labels import PILL, likely_pills
from dosetrace.pills._params import METHODS
from dosetrace.pills._score import threshold_drop
from dosetrace.pills._series import SERIES_S, WEAK_MARGIN, Match, Series
from dosetrace.pills._templates import DURATIONS_S, Templates
from dosetrace.pills._warping import Warping
