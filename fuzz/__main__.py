"""Run a fuzzer for so much CPU time, starting it again whenever a case kills it."""

import argparse
import json
import os
import re
import resource
import subprocess
import sys
from collections import Counter
from pathlib import Path

from fuzz.workspace import ONLY, TARGETS, Workspace

PROGRESS = re.compile(r"INFO: |#\d+\s")


def children_cpu_s() -> float:
    """Return the CPU time of the workers that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def campaign(target: str, space: Workspace, minutes: float) -> Counter[str]:
    """Fuzz, and return the number of cases by entry and outcome."""
    counts: Counter[str] = Counter()
    end_s = children_cpu_s() + 60 * minutes
    while (left_s := end_s - children_cpu_s()) > 0:
        space.current.unlink(missing_ok=True)
        space.counts.write_text("{}")
        with space.log.open("w") as log:
            command = [sys.executable, "-m", "fuzz.worker", target, str(space.folder), str(left_s)]
            status = subprocess.run(command, stdout=log, stderr=log, check=False).returncode
        lines = space.log.read_text(errors="replace").splitlines()
        output = "\n".join(line for line in lines if not PROGRESS.match(line))
        if not space.current.exists():
            sys.exit(f"the fuzzer did not start:\n{output}")
        counts.update(json.loads(space.counts.read_text()))
        if status:
            space.keep(f"death-{len(space.findings())}", space.current.read_bytes(), output)
    return counts


def main() -> None:
    """Exit with 1 if there are findings, or no case was run."""
    parser = argparse.ArgumentParser(prog="python -m fuzz", description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("--minutes", type=float, default=10, help="of CPU time")
    parser.add_argument("--out", type=Path, default=Path("build/fuzz"), help="corpus and findings")
    parser.add_argument("--replay", type=Path, nargs="+", help="run these cases again, and no more")
    parser.add_argument("--only", default="", help="the kernels' entries that match this pattern")
    given = parser.parse_args()
    os.environ[ONLY] = given.only
    space = Workspace(given.out.absolute() / given.target)
    if given.replay:
        from fuzz.worker import replay

        sys.exit(not replay(given.target, space, given.replay))
    before_s = children_cpu_s()  # that of a build by the shell which this process has replaced
    counts = campaign(given.target, space, given.minutes)
    print(f"{'entry':32}{'cases':>9}{'refused':>9}")
    for entry in sorted(name for name in counts if not name.endswith(" refused")):
        print(f"{entry:32}{counts[entry]:9,}{counts.pop(f'{entry} refused', 0):9,}")
    print(
        f"{counts.total():,} cases in {(children_cpu_s() - before_s) / 60:.1f} minutes of CPU time"
    )
    for finding in space.findings():
        print("finding:", finding)
    sys.exit(bool(space.findings()) or not counts.total())


if __name__ == "__main__":
    main()
