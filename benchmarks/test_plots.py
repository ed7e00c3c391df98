"""Drawing and saving 24 h of each result."""

import io

import numpy as np
import pytest

import dosetrace as dt

DAY_S = 86_400


def cocaine():
    day = dt.simulate.day(24, doses=[dt.simulate.Dose(3600 * hour) for hour in (3, 8, 13)], fs=64)
    return dt.cocaine.detect(day.ecg, day.fs, accel=day.accel, accel_fs=day.accel_fs)


def morphology():
    return dt.ecg.morphology(dt.simulate.day(24, fs=64).ecg, 64)


def overdose():
    holds = [(start_s, 20) for start_s in range(300, DAY_S, 600)]
    return dt.overdose.detect_from_breathing(dt.simulate.breathing(DAY_S, 20, holds=holds), 20)


def smoking():
    made = dt.simulate.smoking(7200, 25, cigarettes_s=[600, 4000])
    return dt.smoking.detect(np.tile(made.accel, (12, 1)), made.fs)


def pills():
    known = dt.simulate.gestures(people=1, repeats=5)
    model = dt.pills.PillClassifier(fs=20).fit(known.samples, known.kinds)
    hours = np.tile(dt.simulate.wrists(7200, pills_s=[600]).accel, (12, 1))
    return dt.pills.detect(hours, 20, model=model)


@pytest.mark.parametrize("make", [cocaine, morphology, overdose, smoking, pills])
def test_plot_of_a_day(benchmark, make):
    result, benchmark.group = make(), "plot, 24 h"

    def draw():
        dt.report.plot(result).savefig(file := io.BytesIO())
        return file.getvalue()

    assert benchmark.pedantic(draw, rounds=3).startswith(b"\x89PNG")
