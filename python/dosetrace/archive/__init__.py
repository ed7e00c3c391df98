"""Running a detector over a whole study's files, on one machine or a cluster."""

from dosetrace.archive._result import Failure, Result
from dosetrace.archive._run import run

__all__ = ["Failure", "Result", "run"]
