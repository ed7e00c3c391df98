import numpy as np


def moving(values, span, min_share, share=None):
    out = np.full(len(values), np.nan)
    for i in range(len(values)):
        near = values[max(i + span[0], 0) : max(i + span[1], 0)]
        near = np.sort(near[np.isfinite(near)])
        if len(near) >= max(1, min_share * (span[1] - span[0])):
            out[i] = near.mean() if share is None else near[round(share * (len(near) - 1))]
    return out


def window_status(window, max_missing, max_clipped, max_clipped_each):
    present = window[np.isfinite(window)]
    if len(present) < (1 - max_missing) * len(window):
        return 1
    if present.min() == present.max():
        return 2
    at_limits = [np.sum(present == limit) for limit in (present.min(), present.max())]
    stuck, swings = (
        sum(at_limits) > max_clipped * len(present),
        min(at_limits) > max_clipped_each * len(present),
    )
    return 3 if stuck or swings else 0
