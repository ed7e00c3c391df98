"""Check what users will install, on Linux x86-64. It needs uv, and takes the last commit.

    python3 scripts/release.py CHECK ...

wheel      Build the sdist, a wheel from it, and repair that; run the demo from it.
git        Install a git URL; run the demo.
clang      Build with $CLANG (clang++); run the kernels' tests.
sanitized  Build the module with AddressSanitizer and UBSan; run the kernels' tests.
no-avx     Run the wheel on an emulated processor without AVX.
oldest     Test the wheel with the oldest dependencies that its metadata allows.
config     Check the settings of cibuildwheel, and the workflows.

no-avx and oldest take the wheel that `wheel` has left in dist/.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from collections.abc import Callable
from pathlib import Path

from kernel_tests import ADDRESS, CLANG, fixed_addresses

ROOT = Path(__file__).resolve().parents[1]
DIST = ROOT / "dist"
LARGEST_WHEEL_BYTES = 3_000_000
SHIPPED = {"dosetrace/py.typed", "dosetrace/_core.pyi", "dosetrace/report/report.html"}
NO_WARNINGS = "--config-setting=cmake.define.CMAKE_COMPILE_WARNING_AS_ERROR=ON"
NO_AVX = ("qemu-x86_64", "-cpu", "Nehalem")
# test_simd.py starts a Python that is not emulated.
EMULATED_TESTS = ("tests/kernels", "--ignore=tests/kernels/test_simd.py")
# The docstrings' examples reach every detector; the others lean most on the libraries.
BROAD_TESTS = (
    "tests/test_package.py::test_docstring_example_runs",
    "tests/archive/test_results.py",
    "tests/cli/test_cli.py",
    "tests/pills/test_classifier.py",
    *(f"tests/{name}" for name in ("compatibility", "ecg", "evaluate", "io", "kernels", "motion")),
)


def run(*command: str | Path, folder: Path, **variables: str) -> None:
    """Run a command that sees neither the checkout's package nor real recordings."""
    hidden = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "VIRTUAL_ENV", "CI")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    environment |= {"DOSETRACE_DATA": str(folder / "absent"), **variables}
    print("$", *command, flush=True)
    if status := subprocess.call(command, cwd=folder, env=environment):
        sys.exit(f"{command[0]} failed with status {status}")


def install(folder: Path, *arguments: str, **variables: str) -> Path:
    """Make a new environment, and return its Python."""
    python = folder / "env" / "bin" / "python"
    run("uv", "venv", "-q", "--python", sys.executable, "env", folder=folder)
    run("uv", "pip", "install", "-q", "--python", python, *arguments, folder=folder, **variables)
    return python


def pytest(folder: Path, *python: str | Path, tests: tuple[str, ...], **variables: str) -> None:
    """Run the checkout's tests on what is installed."""
    options = ("-q", "-p", "no:cacheprovider", "--tb=short", "-rfE", f"--basetemp={folder}/tmp")
    hidden = {"DOSETRACE_DATA": str(folder / "absent")}
    run(*python, "-m", "pytest", *options, *tests, folder=ROOT, **hidden, **variables)


def demo(folder: Path, python: Path) -> None:
    """Run the demo, and find its report."""
    run(python.with_name("dosetrace"), "demo", folder=folder)
    if "<img" not in (folder / "dosetrace-demo.html").read_text("utf-8"):
        sys.exit("the demo's report has no picture")


def built_wheel() -> Path:
    """Find the repaired wheel."""
    if not (wheels := sorted(DIST.glob("dosetrace-*manylinux*.whl"))):
        sys.exit("there is no wheel in dist/; run the check 'wheel' first")
    return wheels[-1]


def from_git(extras: str = "") -> str:
    """Give the requirement for the last commit."""
    return f"dosetrace{extras} @ git+{ROOT.as_uri()}"


def check_wheel(folder: Path) -> None:
    """Go from the sdist to a wheel that runs."""
    shutil.rmtree(DIST, ignore_errors=True)
    run("git", "clone", "-q", ROOT, "source", folder=folder)
    # Without --wheel, uv builds the sdist and then the wheel from it.
    run("uv", "build", "-q", "source", "-o", "built", NO_WARNINGS, folder=folder)
    [plain], [sdist] = folder.glob("built/*.whl"), folder.glob("built/*.tar.gz")
    auditwheel = ("uv", "tool", "run", "--with", "patchelf", "auditwheel")
    run(*auditwheel, "repair", "-w", DIST, plain, folder=folder)
    shutil.copy(sdist, DIST)
    wheel = built_wheel()
    print(f"{wheel.name}: {wheel.stat().st_size:,} bytes")
    if wheel.stat().st_size >= LARGEST_WHEEL_BYTES:
        sys.exit(f"the wheel must stay under {LARGEST_WHEEL_BYTES:,} bytes")
    with zipfile.ZipFile(wheel) as archive:
        if lacking := SHIPPED - set(archive.namelist()):
            sys.exit(f"the wheel lacks {sorted(lacking)}")
    demo(folder, install(folder, str(wheel)))


def check_git(folder: Path) -> None:
    """Install as a project that depends on the repository would."""
    demo(folder, install(folder, "--no-cache", from_git()))


def check_clang(folder: Path) -> None:
    """Build with Clang, and allow no warning."""
    python = install(folder, "--no-cache", NO_WARNINGS, from_git("[test]"), CXX=CLANG)
    pytest(folder, python, tests=("tests/kernels",))


def check_sanitized(folder: Path) -> None:
    """Reach the bindings too, and the inputs that Hypothesis draws."""
    flags = f"{ADDRESS} -D_GLIBCXX_ASSERTIONS"
    setting = "--config-setting=cmake.define.CMAKE_CXX_FLAGS_RELEASE=-Og -g1"
    python = install(folder, "--no-cache", setting, from_git("[test]"), CXX="g++", CXXFLAGS=flags)
    libraries = (
        subprocess.check_output(["g++", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    )
    preload = {"LD_PRELOAD": " ".join(libraries), "ASAN_OPTIONS": "detect_leaks=0"}
    pytest(folder, *fixed_addresses(), python, tests=("tests/kernels", "--capture=sys"), **preload)


def check_no_avx(folder: Path) -> None:
    """Any AVX instruction on the baseline path would be an illegal one here."""
    python = install(folder, f"{built_wheel()}[test]")
    code = "import dosetrace as dt; assert dt.kernels.simd_target() == 'baseline'"
    run(*NO_AVX, python, "-c", code, folder=folder)
    # OpenBLAS, too, has to choose its code by the emulated processor.
    pytest(folder, *NO_AVX, python, tests=EMULATED_TESTS, OPENBLAS_CORETYPE="Nehalem")


def check_oldest(folder: Path) -> None:
    """Install each dependency at its lower bound. A bound that cannot be met is a failure."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    pins = [each.replace(">=", "==") for each in project["dependencies"] + extras["test"]]
    python = install(folder, str(built_wheel()), *pins)
    pytest(folder, python, tests=(*BROAD_TESTS, "-n", "auto", "--dist=loadfile"))


def check_config(folder: Path) -> None:
    """List the wheels of each platform, and hold the files to their schemas."""
    tool = ("uv", "tool", "run", "-q")
    for platform, architectures in {
        "linux": "x86_64,aarch64",
        "macos": "x86_64,arm64",
        "windows": "AMD64",
    }.items():
        options = ("--print-build-identifiers", "--platform", platform, "--archs", architectures)
        run(*tool, "cibuildwheel", *options, ROOT, folder=folder)
    schema = "--builtin-schema=vendor.github-workflows"
    run(*tool, "check-jsonschema", schema, *ROOT.glob(".github/workflows/*.yml"), folder=folder)


CHECKS: dict[str, Callable[[Path], None]] = {
    "wheel": check_wheel,
    "git": check_git,
    "clang": check_clang,
    "sanitized": check_sanitized,
    "no-avx": check_no_avx,
    "oldest": check_oldest,
    "config": check_config,
}


def main() -> None:
    """Run the checks that the arguments name, each in a new folder, until one fails."""
    names = sys.argv[1:]
    if not names or set(names) - CHECKS.keys():
        sys.exit(__doc__)
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            CHECKS[name](Path(folder))
        print(f"ok     {name}", flush=True)


if __name__ == "__main__":
    main()
