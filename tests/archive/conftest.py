import shutil

import pandas as pd
import pytest

import dosetrace as dt
from dosetrace.archive import _workers
from dosetrace.archive._result import TABLES


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    """Two people with two days of three hours, each day in two files. The first has a dose."""
    folder = tmp_path_factory.mktemp("archive") / "study"
    return folder, dt.simulate.archive(folder, 12, participants=2, day_hours=3, file_hours=1.6)


@pytest.fixture
def study(original, tmp_path):
    return shutil.copytree(original[0], tmp_path / "study")


@pytest.fixture
def done(monkeypatch):
    """Run the tasks in this process, which saves starting workers, and list their names."""
    names = []

    def each(self, function, calls):
        for number, call in enumerate(calls):
            names.append(call[0].__name__)
            yield number, function(*call)

    monkeypatch.setattr(_workers.Workers, "each", each)
    return names


@pytest.fixture
def assert_same():
    def compare(*folders, tables=TABLES):
        for table in tables:
            frames = (pd.read_parquet(folder / f"{table}.parquet") for folder in folders)
            pd.testing.assert_frame_equal(*frames, check_exact=True)

    return compare
