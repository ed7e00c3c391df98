"""Run every static check. `python3 scripts/run.py lint` installs the tools first."""

import re
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pybind11

TOOLS = Path(sysconfig.get_path("scripts"))
AVX2 = ["-DDOSETRACE_TARGET_AVX2", "-mavx2", "-mfma"]
# The analyser's usual 225,000 steps a function go mostly to paths within std::sort and its like.
ANALYSER = ["-Xclang", "-analyzer-config", "-Xclang", "max-nodes=40000"]


def tidy(source: Path, *flags: str, options: Sequence[str] = ()) -> list[str]:
    """Make the clang-tidy command for one file."""
    includes = [
        f"-isystem{path}" for path in (pybind11.get_include(), sysconfig.get_path("include"))
    ]
    compiler = ["-std=c++20", "-Icpp", *includes, *ANALYSER, *flags]
    return ["clang-tidy", "--quiet", str(source), *options, "--", *compiler]


def tidy_as_one(first: Path, headers: str) -> list[str]:
    """Check a folder as one file, as it is compiled."""
    others = sorted(set(first.parent.glob("*.cpp")) - {first})
    # The analyser would spend minutes inside pybind11.
    checks = "--checks=-clang-analyzer-*,-bugprone-suspicious-include"
    included = (f"-include{path}" for path in others)
    return tidy(first, *included, options=[checks, f"--header-filter={headers}"])


def passes(command: list[str]) -> bool:
    """Run one check, and show its output if it fails."""
    done = subprocess.run([TOOLS / command[0], *command[1:]], capture_output=True, text=True)
    print("ok    " if done.returncode == 0 else "FAILED", *command[:3], flush=True)
    if done.returncode:
        print(done.stdout, done.stderr, flush=True)
    return done.returncode == 0


def kernels_stand_alone(files: Sequence[Path]) -> bool:
    """Check that no kernel includes a header of a detector or of the bindings."""
    foreign = re.compile(r'#include "(?!kernels/|simd/)')
    wrong = [
        x for x in files if x.parts[1] in ("kernels", "simd") and foreign.search(x.read_text())
    ]
    for path in wrong:
        print(f"FAILED {path} may include only from cpp/kernels and cpp/simd", flush=True)
    return not wrong


def main() -> None:
    """Exit with 1 if any check fails."""
    cpp = sorted(Path("cpp").rglob("*.?pp"))
    tests = sorted(Path("tests/cpp").glob("*.?pp"))
    commands = [
        ["ruff", "check", "."],
        ["ruff", "format", "--check", "."],
        ["mypy", "--strict"],
        ["lint-imports"],
        ["clang-format", "--dry-run", "--Werror", *map(str, [*cpp, *tests])],
        tidy_as_one(Path("cpp/bindings/module.cpp"), "(^|/)cpp/[a-z]+/"),
        tidy_as_one(Path("tests/cpp/main.cpp"), "tests/cpp/"),
        *(tidy(x) for x in cpp if x.suffix == ".cpp" and x.parent.name != "bindings"),
    ]
    if sysconfig.get_platform().endswith("x86_64"):
        commands += [tidy(source, *AVX2) for source in cpp if source.name == "loops.cpp"]
    with ThreadPoolExecutor(2) as pool:
        sys.exit(not all([kernels_stand_alone(cpp), *pool.map(passes, commands)]))


if __name__ == "__main__":
    main()
