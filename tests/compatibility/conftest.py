import gzip
import shutil
from pathlib import Path

import pytest

from tests.compatibility.samples import STORED


@pytest.fixture(params=sorted(STORED.glob("*.*.*")), ids=lambda folder: folder.name)
def stored(request: pytest.FixtureRequest, tmp_path: Path) -> Path:
    """A copy of the files that one release wrote."""
    folder = tmp_path / "stored"
    shutil.copytree(request.param, folder)
    for path in folder.glob("*/*.gz"):
        path.with_suffix("").write_bytes(gzip.decompress(path.read_bytes()))
    return folder
