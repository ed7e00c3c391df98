import doctest
import importlib
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import dosetrace as dt

ROOT = Path(__file__).parents[1]
MODULES = [
    m.name for m in pkgutil.walk_packages(dt.__path__, "dosetrace.") if "__main__" not in m.name
]
PAGES = [
    page
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md"))
    if "```python" in page.read_text("utf-8")
]


def examples():
    found = (doctest.DocTestFinder().find(importlib.import_module(name)) for name in MODULES)
    return [test for tests in found for test in tests if test.examples]


@pytest.mark.parametrize("example", examples(), ids=lambda example: example.name)
def test_docstring_example_runs_when_pasted(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example.globs = {}  # as when it is pasted into a new interpreter
    assert doctest.DocTestRunner().run(example).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_manual_example_runs(page, tmp_path):
    code = "\n".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


def test_heavy_libraries_load_only_when_needed():
    code = "import sys, dosetrace as dt; dt.cocaine, dt.read, dt.report, dt.simulate, dt.smoking"
    code += ", dt.pills"
    loaded = subprocess.check_output([sys.executable, "-c", f"{code}; print(*sys.modules)"])
    heavy = {"scipy", "matplotlib", "pyarrow", "wfdb", "pandas", "typer", "soundfile"}
    assert not heavy & set(loaded.decode().split())


def test_command_starts_without_scikit_learn():
    code = "import sys, dosetrace.cli; print(*sys.modules)"
    assert b"sklearn" not in subprocess.check_output([sys.executable, "-c", code])


def test_package_ships_its_types_and_its_template():
    names = ("py.typed", "_core.pyi", "report/report.html")
    assert all((Path(dt.__file__).parent / name).is_file() for name in names)
