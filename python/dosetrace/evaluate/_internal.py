"""What the other subpackages may use of `dosetrace.evaluate` besides its public names."""

from dosetrace.evaluate._estimates import (
    NO_CASES,
    Estimate,
    mean_with_error,
    median_with_range,
    percent,
    percent_true,
    precision_percent,
    rate,
    resampled,
    sensitivity_percent,
)
from dosetrace.evaluate._matching import match_spans, paired_spans
