"""Each paper's study, on a cohort of labelled recordings."""

from dosetrace.studies._run import Result, run

__all__ = ["Result", "run"]
