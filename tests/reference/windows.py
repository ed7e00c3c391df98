import numpy as np


def features(rows, half):
    """Windows by feature by channel, in the order of WindowFeatures."""
    windows = [rows[i : i + 2 * half] for i in range(0, len(rows) - 2 * half + 1, half)]
    sensors = rows.shape[1] // 3
    each = [np.hstack([_of_sensor(x, half) for x in np.hsplit(w, sensors)]) for w in windows]
    return np.reshape(each, (-1, 7, rows.shape[1]))


def _of_sensor(rows, min_rows):
    x = rows[np.isfinite(rows).all(axis=1)].astype(float)
    if len(x) < min_rows:
        return np.full((7, 3), np.nan)
    centred, sd = x - x.mean(axis=0), x.std(axis=0)
    scale = np.where(np.ptp(x, axis=0) > 0, sd, np.inf)
    correlation = (centred / scale * np.roll(centred / scale, -1, axis=1)).mean(axis=0)
    rms = np.sqrt((x**2).mean(axis=0))
    return np.array([x.mean(0), sd, x.max(0), x.min(0), np.ptp(x, axis=0), rms, correlation])
