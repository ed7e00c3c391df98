"""What the other subpackages may use of `dosetrace.overdose` besides its public names."""

from dosetrace.overdose._monitor import BaseMonitor, Progress
from dosetrace.overdose._result import REASONS, summarise, tally
