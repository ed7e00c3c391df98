"""What the other subpackages may use of `dosetrace.ecg` besides its public names."""

from dosetrace.ecg._intervals import EcgStream, RRStream, join_intervals, require_rising
from dosetrace.ecg._morphology import METHODS, join_morphologies
