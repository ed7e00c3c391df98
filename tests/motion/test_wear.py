import numpy as np
import pytest

import dosetrace as dt
from dosetrace._validation._wrist_recordings import NURSES_HZ, nurses
from dosetrace.motion._internal import Wear
from tests.cutting import cut

FS = 20
WORN = dt.simulate.smoking(2400, FS, cigarettes_s=[100], seed=3)
ACTIVE = dt.simulate.wrists(2400, FS).accel[:, :3].copy()


def worn(chunks, fs=FS):
    wear = Wear(fs, 1, gap_s=1, needed_s=8, resting_g=(0.8, 1.25))
    wear.keeps_causes = True
    spans = [span for chunk in chunks for span in wear.push(np.ascontiguousarray(chunk))]
    return spans + wear.flush(), wear


def table(duration_s, noise_g, bumps=0):
    rng = np.random.default_rng(0)
    accel = rng.normal([0.1, 0, 1], noise_g, (duration_s * FS, 3))
    for start in rng.integers(len(accel) - FS, size=bumps):
        accel[start : start + FS // 2] += rng.normal(0, 0.5, (FS // 2, 3))
    return accel


@pytest.mark.parametrize(("noise_g", "bumps"), [(0.003, 0), (0.03, 0), (0.06, 0), (0.005, 15)])
def test_watch_on_a_table_is_not_worn(noise_g, bumps):
    accel = ACTIVE.copy()
    accel[600 * FS : 1500 * FS] = table(900, noise_g, bumps)
    spans, wear = worn([accel])
    assert spans == [pytest.approx((600, 1500), abs=60)]
    assert [*wear.causes] == ["a watch lies still, as on a table"]


@pytest.mark.parametrize("axis", range(3))
def test_axis_that_sticks_is_named(axis):
    accel = ACTIVE.copy()
    accel[1000 * FS : 1200 * FS, axis] = accel[1000 * FS, axis]
    spans, wear = worn([accel])
    assert spans == [(1000, 1200)]
    assert wear.notes()[-1].startswith(f"For 200 s {'xyz'[axis]} never changes")


@pytest.mark.parametrize("axis", range(3))
def test_dead_axis_leaves_smoking_no_usable_time(axis):
    result = dt.smoking.detect(ACTIVE * (np.arange(3) != axis), FS)
    assert result.usable_s == 0
    assert any(f"{'xyz'[axis]} never changes" in note for note in result.notes)


def test_gyroscope_scaled_like_acceleration_is_not_usable():
    gyro = WORN.gyro / np.median(np.linalg.norm(WORN.gyro, axis=1))
    result = dt.smoking.detect(gyro, FS)
    assert result.usable_s < 0.05 * result.duration_s
    assert any("gyroscope" in note for note in result.notes)


@pytest.mark.parametrize("seed", range(3))
def test_stream_equals_the_whole(seed):
    accel = np.vstack([ACTIVE, table(700, 0.02, 5), WORN.gyro[:6000] / 5, ACTIVE[:9001]])
    accel[3000:4000, 1], accel[9000:9100], accel[20_000:21_000] = 0.3, np.nan, accel[20_000]
    accel[30_000:33_000] *= 1.4
    (whole, one), (spans, other) = worn([accel]), worn(cut(accel, seed))
    assert (spans, other.usable_s, other.notes()) == (whole, one.usable_s, one.notes())
    assert len(one.causes) >= 6
    assert one.usable_s + np.diff(whole).sum() == pytest.approx(len(accel) / FS)


def test_real_wrists_at_work_and_in_sport_are_usable(data):
    shifts = [worn([own[0]], NURSES_HZ)[1] for own in nurses(data).values()]
    with np.load(data / "wisdm" / "acc.npz") as stored:
        sport = [worn([stored[key] / 981])[1] for key in stored if key[-1] in "BMOP"]
    for wears in (shifts, sport):
        assert sum(x.usable_s for x in wears) > 0.99 * sum(x.time_s for x in wears)
