"""Build the kernels' C++ tests in one or more ways, and run them.

    python3 scripts/kernel_tests.py address | thread | aarch64 | libc++ ...

It needs CMake, and Ninja or make. Builds are kept in build/, so that a second run
compiles only what has changed.
"""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
CLANG = os.environ.get("CLANG", "clang++")
CHECKED = "-O0 -g1 -D_GLIBCXX_ASSERTIONS"
ADDRESS = "-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
APPLE_INTEGERS = ROOT / "tests" / "cpp" / "apple_integers.hpp"


class Build(NamedTuple):
    """One way to compile and run the tests."""

    flags: str
    options: tuple[str, ...] = ()
    launcher: tuple[str, ...] = ()


def fixed_addresses() -> tuple[str, ...]:
    """Older sanitizers crash at their start where Linux randomises addresses by over 28 bits."""
    command = ("setarch", platform.machine(), "--addr-no-randomize")
    works = shutil.which("setarch") and subprocess.call([*command, "true"]) == 0
    return command if works else ()


def builds() -> dict[str, Build]:
    """Name each build."""
    return {
        "address": Build(f"{CHECKED} {ADDRESS}", launcher=fixed_addresses()),
        "thread": Build(
            f"{CHECKED} -fsanitize=thread",
            ("-DDOSETRACE_FOLDERS=simd;kernels/dtw",),
            fixed_addresses(),
        ),
        "aarch64": Build(
            "-O3 -Werror",
            (
                "-DCMAKE_SYSTEM_NAME=Linux",
                "-DCMAKE_SYSTEM_PROCESSOR=aarch64",
                "-DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++",
            ),
            ("qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"),
        ),
        # As near to macOS as Linux comes.
        "libc++": Build(
            f"-O0 -Werror -stdlib=libc++ -include {APPLE_INTEGERS}",
            (f"-DCMAKE_CXX_COMPILER={CLANG}",),
        ),
    }


def passes(name: str, build: Build) -> bool:
    """Compile one build, and run it."""
    folder = ROOT / "build" / name
    generator, keep_going = ("Ninja", "-k0") if shutil.which("ninja") else ("Unix Makefiles", "-k")
    options = ["-DDOSETRACE_TEST_PROGRAM=ON", f"-DCMAKE_CXX_FLAGS={build.flags}", *build.options]
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(os.cpu_count() or 1)
    print(f"== {name}", flush=True)
    for arguments in (
        ["-S", str(ROOT), "-B", str(folder), "-G", generator, *options],
        ["--build", str(folder), "--parallel", jobs, "--", keep_going],
    ):
        done = subprocess.run(["cmake", *arguments], capture_output=True, text=True)
        if done.returncode:
            print(done.stdout, done.stderr, flush=True)
            return False
    return subprocess.call([*build.launcher, str(folder / "kernel_tests")]) == 0


def main() -> None:
    """Exit with 1 if any build fails."""
    known, names = builds(), sys.argv[1:]
    if not names or set(names) - known.keys():
        sys.exit(__doc__)
    sys.exit([name for name in names if not passes(name, known[name])] != [])


if __name__ == "__main__":
    main()
