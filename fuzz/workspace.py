"""The folder in which a fuzzer keeps its corpus, its findings and the case under way."""

import os
from pathlib import Path

TARGETS = ("text", "models", "kernels")
ONLY = "DOSETRACE_FUZZ_ONLY"  # hands --only to the workers
SANITIZED = "asan" in os.environ.get("LD_PRELOAD", "")


class Workspace:
    """The paths that a worker and its supervisor share."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.corpus, self.scratch = folder / "corpus", folder / "scratch"
        self.current, self.counts, self.log = (folder / x for x in ("current", "counts", "log"))
        self._findings = folder / "findings"
        for each in (self.corpus, self.scratch, self._findings):
            each.mkdir(parents=True, exist_ok=True)

    def keep(self, name: str, case: bytes, account: str) -> None:
        """Store the first case of each name, beside an account of what happened."""
        if not (path := self._findings / f"{name}.case").exists():
            path.write_bytes(case)
            path.with_suffix(".txt").write_text(account, errors="backslashreplace")

    def findings(self) -> list[Path]:
        """List the stored cases."""
        return sorted(self._findings.glob("*.case"))
