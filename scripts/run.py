"""Set up a virtual environment with this checkout installed, and run something in it.

    python3 scripts/run.py demo | test | lint | speed | bench | accuracy | sanitize | install  [...]

It needs only Python and a C++ compiler. The environment is .venv, or $DOSETRACE_VENV.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = Path(os.environ.get("DOSETRACE_VENV") or ROOT / ".venv").absolute()
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
DATA = os.environ.get("DOSETRACE_DATA") or str(ROOT.parent / "shared" / "data")

# What each task installs, and what it then runs.
TASKS = {
    "demo": ([], ["-m", "dosetrace", "demo"]),
    "test": (["test"], ["-m", "pytest", "-n", "auto", "--maxprocesses=8", "--dist=loadfile"]),
    "lint": (["lint", "test"], ["scripts/lint.py"]),
    "sanitize": (["lint", "test"], ["scripts/kernel_tests.py", "address", "thread"]),
    "install": (["lint", "test"], ["-m", "dosetrace", "--version"]),
    "speed": (["bench"], ["-m", "benchmarks.table"]),
    "bench": (["bench"], ["-m", "pytest", "benchmarks", "-q", "-k", "not endurance"]),
    "accuracy": (["bench"], ["-m", "dosetrace", "accuracy", DATA, "--simulated"]),
}


def fingerprint() -> str:
    """Hash all that goes into the installed package."""
    sources = [
        *ROOT.glob("cpp/**/*.?pp"),
        *ROOT.glob("python/**/*.py"),
        *ROOT.glob("python/**/*.pyi"),
        *ROOT.glob("python/**/*.html"),
    ]
    digest = hashlib.sha256()
    for path in sorted([ROOT / "pyproject.toml", ROOT / "CMakeLists.txt", *sources]):
        digest.update(os.fsencode(path) + path.read_bytes())
    return digest.hexdigest()


def installs(tool: str, *arguments: str) -> bool:
    """Run an installer of the environment."""
    return subprocess.call([PYTHON, "-m", tool, *arguments, "--quiet"], cwd=ROOT) == 0


def installs_with_uv(requirement: str) -> bool:
    """Download while compiling. This fails where only pip has been told of a mirror."""
    return installs("pip", "install", "uv") and installs(
        "uv", "pip", "install", f"--python={PYTHON}", "--reinstall-package=dosetrace", requirement
    )


def install(extras: list[str]) -> None:
    """Install the checkout with these extras, unless it is there already."""
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    stamp = ENVIRONMENT / "dosetrace.stamp"
    installed = stamp.read_text().split() if stamp.exists() else []
    if installed[:1] != [fingerprint()]:
        installed = []
    elif set(extras) <= set(installed):
        return
    print(f"Building dosetrace into {ENVIRONMENT}; the first time takes a few minutes.", flush=True)
    requirement = f".[{','.join(extras)}]" if extras else "."
    if not (
        installs_with_uv(requirement) or installs("pip", "install", "--no-compile", requirement)
    ):
        sys.exit(1)
    stamp.write_text(" ".join([fingerprint(), *installed[1:], *extras]))


def main() -> None:
    """Run the task that the arguments name."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("dosetrace needs Python 3.11 or later")
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        sys.exit(__doc__)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    extras, command = TASKS[sys.argv[1]]
    install(extras)
    os.environ["PATH"] = os.pathsep.join([str(PYTHON.parent), os.environ.get("PATH", "")])
    folder = None if sys.argv[1] == "demo" else ROOT
    sys.exit(subprocess.call([PYTHON, *command, *sys.argv[2:]], cwd=folder))


if __name__ == "__main__":
    main()
