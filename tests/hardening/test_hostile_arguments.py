"""Arguments that the kernels' fuzzer found to raise the wrong error."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import dosetrace as dt
from dosetrace import kernels


def test_integer_beyond_any_float_is_refused():
    with pytest.raises(dt.InputError, match="span must be a finite number"):
        kernels.ema([1.0], 10**400)


@pytest.mark.parametrize("start_s", ["1", None, 10**400], ids=["text", "none", "huge"])
def test_spectra_refuse_a_start_that_is_no_time(start_s):
    profiles = kernels.RangeProfiles(np.ones((200, 1), np.complex64), np.zeros(1), 6.0, start_s)
    with pytest.raises(dt.InputError, match="start_s must be a finite number"):
        kernels.breathing_spectra(profiles)


def test_template_whose_sum_overflows_gives_the_same_chirp():
    period = 1 + dt.Chirp.paper().samples(48_000) / 2
    huge, usual = (dt.Chirp.from_samples(size * period, 48_000) for size in (2.0**1023, 1))
    assert_array_equal(huge.samples(48_000), usual.samples(48_000))


def test_rows_whose_magnitude_overflows_do_not_set_the_scale():
    rows = np.repeat([[1.7e308] * 3, [0, 0, 1000]], [9, 2], axis=0)
    assert_array_equal(dt.motion.scale_from_gravity(rows)[-1], [0, 0, 1])


@pytest.mark.parametrize(
    "chirp",
    [dt.Chirp(290, 20_000, 0.2568, 0.10118), dt.Chirp(10, 164_640, 0.1)],
    ids=["long", "wide"],
)
def test_chirp_whose_transform_would_take_gigabytes_or_minutes_is_refused(chirp):
    with pytest.raises(dt.InputError, match="narrower or shorter"):
        kernels.ProfileStream(384_000, chirp)


def test_ragged_movement_is_refused():
    with pytest.raises(dt.InputError, match="movement must be an array"):
        dt.cocaine.detect_from_rr([1, 2], [1, 1], movement=[[0], [0, 1]], movement_fs=1)
