"""Each folder of `pickles` holds the scikit-learn estimators as one release pickled them."""

import gzip
import pickle
from pathlib import Path

import pytest

import dosetrace as dt

RELEASES = sorted(Path(__file__).with_name("pickles").iterdir())
pytestmark = [
    pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name),
    pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning"),
]


def load(path):
    return pickle.loads(gzip.decompress(path.read_bytes()))


def test_morphology_classifier_still_finds_the_dose(release):
    day = dt.simulate.day(1, doses=[dt.simulate.Dose(1800)], episodes=[])
    model, shape = load(release / "morphology.pickle.gz"), dt.ecg.morphology(day.ecg, day.fs)
    assert model.score(shape, shape.time_s > 1860) > 0.95
    assert len(dt.cocaine.detect_from_shape(shape, model).events) == 1


def test_pill_classifier_still_classifies_and_spots(release):
    model, known = load(release / "pills.pickle.gz"), dt.simulate.gestures(people=1, repeats=3)
    assert model.score(known.samples, known.kinds) == 1
    assert (
        len(dt.pills.detect(dt.simulate.wrists(150, pills_s=[70]).accel, 20, model=model).events)
        == 1
    )
