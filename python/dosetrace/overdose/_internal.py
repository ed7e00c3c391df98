"""What the other subpackages may use of `dosetrace.overdose` besides its public names."""

from dosetrace.overdose._monitor import BaseMonitor
from dosetrace.overdose._params import METHODS
from dosetrace.overdose._result import BLIND_KINDS, REASONS, tally
