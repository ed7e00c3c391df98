"""The steps of scripts/fit_beat_classifier.py, on a few made-up excerpts."""

import numpy as np
import pytest

import dosetrace as dt
from dosetrace._validation import _beat_classifier_fit as fitting
from dosetrace._validation import _ecg_artefacts as artefacts
from dosetrace._validation._beat_excerpts import Excerpt
from dosetrace._validation._beat_trials import MaskedEcg
from dosetrace.kernels._internal import TREE, classify_candidates
from tests.reference.qrs_classifier import SOURCE, fitted_trees


def test_shipped_trees_are_as_the_script_writes_them():
    models = [np.array([(x[:7], x[7:14], x[14:]) for x in rows], TREE) for rows in fitted_trees()]
    assert [*map(len, models)] == [fitting.TREES_BY_ROUND[-1], fitting.ECG_TREES]
    assert fitting.as_source(*models) == SOURCE.read_text("utf-8")


def test_a_small_fit_finds_the_beats_of_a_clean_ecg(monkeypatch):
    monkeypatch.setattr(fitting, "TREES_BY_ROUND", (16, 32, 32))
    monkeypatch.setattr(fitting, "ECG_TREES", 4)
    rng = np.random.default_rng(0)
    drawn = [artefacts.resampled(artefacts.drawn_ecg(rng, 15), 128) for _ in range(150)]
    noise = MaskedEcg(rng.normal(size=128 * 600), 128, np.empty(0), np.ones(128 * 600, bool))
    excerpts = [Excerpt(x._replace(ecg=rng.normal(x.ecg, 0.05))) for x in drawn]
    trees, _ = fitting.fit([*excerpts, Excerpt(noise, (-1, -1))], rng)

    beats_s = np.arange(0.5, 30, 0.8)
    samples, features, _ = classify_candidates(
        dt.simulate.ecg(beats_s, 250, duration_s=30), 250, trees
    )
    found_s = samples[features[:, -1] > 0] / 250
    assert dt.evaluate.match_times(found_s, beats_s, tolerance_s=0.05).f1 > 0.95


def test_tree_that_names_no_feature_is_refused():
    trees = np.zeros(1, TREE)
    trees["features"] = 1000
    with pytest.raises(ValueError, match="do not fit together"):
        classify_candidates(np.zeros(100), 250, trees)
