"""Scoring of detections against labels."""

from dosetrace.evaluate._intervals import clopper_pearson, poisson_interval
from dosetrace.evaluate._matching import Score, match_times

__all__ = ["Score", "clopper_pearson", "match_times", "poisson_interval"]
