import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import dosetrace as dt
from tests.recordings import intervals_through_losses
from tests.reference import rr

FS = 200


def minute(**options):
    return dt.simulate.ecg(np.arange(0.4, 60, 0.8), FS, duration_s=60, **options)


@given(st.integers(0, 2**32 - 1), st.floats(0.005, 0.2))
def test_cleaning_equals_its_twin(seed, spread_s):
    rng = np.random.default_rng(seed)
    rr_s = rng.normal(rng.uniform(0.4, 1.4), spread_s, 400)
    rr_s *= rng.choice([1, 2, 0.5, 60, np.nan], 400, p=[0.85, 0.07, 0.06, 0.01, 0.01])
    times_s = np.nancumsum(np.abs(rr_s))
    assert_array_equal(dt.ecg.clean_intervals(times_s, rr_s).kept, rr.kept(times_s, rr_s))


def test_missed_and_extra_beats_go_and_a_change_of_rate_stays():
    rr_s = np.r_[[0.9] * 20, 1.8, 0.9, 0.4, 0.5, [0.9] * 5, [0.6] * 20]
    kept = dt.ecg.clean_intervals(rr_s.cumsum(), rr_s).kept
    assert_array_equal(np.flatnonzero(~kept[:29]), [20, 22, 23])
    assert kept[-14:].all()


@pytest.mark.parametrize(
    ("times_s", "rr_s", "message"),
    [
        ([1, 2], [1], "equally long"),
        ([86399, 0], [1, 1], "must not decrease.*midnight"),
        (range(9), [800] * 9, "in seconds.*milliseconds"),
    ],
)
def test_bad_intervals_are_named(times_s, rr_s, message):
    with pytest.raises(dt.InputError, match=message):
        dt.ecg.clean_intervals(times_s, rr_s)


FAULTS = {
    "missing": lambda x, t: np.nan,
    "flat": lambda x, t: 3.0,
    "clipped": lambda x, t: np.clip(x + 9 * np.sin(2 * np.pi * t), -2, 2),
    "no_beats": lambda x, t: 0.3 * np.sin(2 * np.pi * 49.7 * t),
    "noisy": lambda x, t: x + np.random.default_rng(0).normal(0, 0.5, len(x)),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (-1e-6, 0), (1e6, 1e9)])
def test_quality_names_each_fault_at_any_scale(fault, scale, offset):
    ecg, spoiled = minute(), slice(20 * FS, 28 * FS)
    ecg[spoiled] = FAULTS[fault](ecg[spoiled], np.arange(8 * FS) / FS)
    ecg = scale * ecg + offset
    status = dt.ecg.quality(ecg, FS).status
    assert set(status[11:13]) == {fault}
    assert set(status[:9]) == set(status[18:]) == {"good"}
    found = dt.ecg.rr_intervals(ecg, FS)
    assert not found.kept[(found.times_s > 22) & (found.times_s < 26)].any()


def test_tall_t_waves_are_not_noise():
    assert dt.ecg.rr_intervals(minute(heart=dt.simulate.Heart(t_mv=2)), FS).kept.all()


def test_beat_that_a_gap_hides_is_not_trusted():
    ecg = minute(noise_mv=0.001)
    ecg[int(20.38 * FS) : int(20.415 * FS)] = np.nan  # leaves the S wave
    found = dt.ecg.rr_intervals(ecg, FS)
    assert np.allclose(found.rr_s[found.kept], 0.8, atol=0.006)
    assert found.kept.sum() == 72


def test_beats_beside_gaps_are_trusted_again_after_the_lead_is_turned():
    ecg = np.concatenate([minute(noise_mv=0.001), -minute(noise_mv=0.001)])
    ecg[np.rint(np.arange(90.1, 119, 0.8) * FS).astype(int)] = np.nan  # 0.1 s after each R peak
    found = dt.ecg.rr_intervals(ecg, FS)
    assert found.kept[found.times_s > 90].all()


def test_intervals_survive_the_losses_of_a_radio_link(data):
    kept, right = intervals_through_losses(data)
    assert kept >= 0.5
    assert right >= 0.95
