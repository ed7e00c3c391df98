"""The course of a run: survey the files, plan the recordings, reduce them, judge."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from dosetrace._base.progress import bar
from dosetrace._detectors import PooledSpec
from dosetrace.archive import _batches as batched
from dosetrace.archive import _cache as cache
from dosetrace.archive import _tasks as tasks
from dosetrace.archive._findings import Findings
from dosetrace.archive._inputs import Input
from dosetrace.archive._job import Job
from dosetrace.archive._plan import Part, Plan
from dosetrace.archive._planner import Planner
from dosetrace.archive._result import Failure
from dosetrace.archive._survey import Remark, Survey
from dosetrace.archive._workers import Workers
from dosetrace.io._internal import is_simulated

DIED = "its worker died each time that it was tried; it may have run out of memory"


@dataclass
class Stages:
    job: Job
    inputs: Sequence[Input]
    workers: Workers
    progress: bool
    hours_read: float = 0.0
    judged: list[tuple[Plan, Findings]] = field(default_factory=list)
    keys: set[str] = field(default_factory=set)  # of the entries in the cache that still count
    _entries: dict[str, Any] = field(default_factory=dict)
    _failed: dict[str, str] = field(default_factory=dict)
    _refused: dict[str, str] = field(default_factory=dict)
    _shortened: dict[str, str] = field(default_factory=dict)
    _passed_over: dict[str, str] = field(default_factory=dict)
    _surveys: dict[str, Survey] = field(default_factory=dict)

    def run(self) -> None:
        self._survey()
        # A file that fails when it is read changes the plans, and the rest go on without it.
        while not self._judge(self._plans()):
            pass

    def failures(self) -> list[Failure]:
        reasons, remarks = self._failed | self._refused, self._remarks()
        found = []
        for file in self.inputs:
            damage = (each.message for each in remarks[file.name] if each.damaged)
            if reason := reasons.get(file.name):
                found.append(Failure(file.participant, file.name, self._short(reason, file)))
            elif reason := next(damage, self._shortened.get(file.name)):
                found.append(Failure(file.participant, file.name, self._short(reason, file), True))
        return found

    def statuses(self) -> Iterator[dict[str, Any]]:
        used = {part.file.name for plan, _ in self.judged for part in plan.parts}
        failed, remarks = self._failed | self._refused, self._remarks()
        unused = f"it holds nothing for {self.job.spec.name}, or goes with no file that does"
        for file in self.inputs:
            status = "failed" if file.name in failed else "used" if file.name in used else "unused"
            notes = [self._short(each.message, file) for each in remarks[file.name]]
            if status == "unused" and file.name in self._passed_over:
                notes.append(self._passed_over[file.name])
            yield {
                "participant": file.participant,
                "file": file.name,
                "fingerprint": file.fingerprint,
                "status": status,
                "simulated": is_simulated(file.path),
                "notes": [unused] if status == "unused" and not notes else notes,
            }

    def _remarks(self) -> dict[str, list[Remark]]:
        """Give each file's remarks, each once."""
        by_file: dict[str, list[Remark]] = {file.name: [] for file in self.inputs}
        holders: list[Any] = [*self._surveys.values(), *(findings for _, findings in self.judged)]
        for remark in dict.fromkeys(Remark(*each) for x in holders for each in x.remarks):
            by_file[remark.file].append(remark)
        return by_file

    @staticmethod
    def _short(message: str, file: Input) -> str:
        """Replace the file's absolute path by its name within the archive."""
        return message.replace(str(file.path), file.name)

    def _survey(self) -> None:
        keys = {file.name: tasks.survey_key(self.job, file) for file in self.inputs}
        new = [file for file in self.inputs if not self._has(keys[file.name])]
        self._perform(tasks.survey_files, batched.of_files(new), "Opening", "files", len, list)
        for name, key in keys.items():
            if key in self._entries:
                self._surveys[name] = Survey(**self._entries.pop(key))
        self.keys |= set(keys.values())

    def _plans(self) -> list[list[Plan]]:
        """Plan the recordings, in the groups that are judged together."""
        job, groups, self._refused, self._shortened = self.job, [], {}, {}
        for participant, group in groupby(self.inputs, lambda file: file.participant):
            files, planner = list(group), Planner(job.spec, job.reading.fs)
            if (model := job.model_of(participant)) and not model.is_file():
                self._refused |= {x.name: f"there is no model {model.name}" for x in files}
                continue
            readable = [x for x in files if x.name in self._surveys and x.name not in self._failed]
            parts = [
                Part(file, self._surveys[file.name], job.settings.timezone) for file in readable
            ]
            planner.add(parts, others_failed=len(readable) < len(files))
            self._refused |= planner.refused
            self._shortened |= planner.shortened
            self._passed_over |= planner.passed_over
            together = isinstance(job.spec, PooledSpec) and planner.plans
            groups += [planner.plans] if together else [[plan] for plan in planner.plans]
        return groups

    def _judge(self, groups: list[list[Plan]]) -> bool:
        job, failed = self.job, len(self._failed)
        keys = [tasks.findings_key(job, plans) for plans in groups]
        due = [plans for plans, key in zip(groups, keys, strict=True) if not self._has(key)]
        unread = due
        if isinstance(job.spec, PooledSpec):
            every = (plan for plans in due for plan in plans)
            unread = batched.of_plans(
                [x for x in every if not cache.has_arrays(job.cache, tasks.reduced_key(job, x))]
            )
            self._perform(tasks.reduce, unread, "Reading", "h", _hours, tasks.main_files)
        self.hours_read += sum(map(_hours, unread))
        if len(self._failed) == failed:
            self._perform(tasks.judge, due, "Judging", "h", _hours, tasks.main_files)
        if len(self._failed) > failed:
            return False
        for plans, key in zip(groups, keys, strict=True):
            self.judged += zip(plans, (Findings(**x) for x in self._entries[key]), strict=True)
            self.keys |= {key, *(tasks.reduced_key(job, plan) for plan in plans)}
        return True

    def _has(self, key: str) -> bool:
        if key not in self._entries and (entry := cache.load(self.job.cache, key)):
            self._entries[key] = entry
        return key in self._entries

    def _perform(
        self,
        task: Callable[..., None],
        batches: list[list[Any]],
        title: str,
        unit: str,
        size: Callable[[Any], float],
        files_of: Callable[[Any], list[Input]],
    ) -> None:
        total = sum(map(size, batches))
        with bar(self.progress and bool(batches), title, total, unit) as advance:
            while batches:
                # The longest go first, so that the workers finish together.
                given, batches = sorted(batches, key=size, reverse=True), []
                calls = [(task, self.job, batch) for batch in given]
                for number, outcome in self.workers.each(tasks.perform, calls):
                    batch = given[number]
                    if outcome:
                        self._take(outcome)
                    elif len(batch) > 1 and task is not tasks.judge:
                        batches += [[item] for item in batch]  # to find the one at fault
                        continue
                    else:
                        self._failed |= {file.name: DIED for file in files_of(batch)}
                    advance(size(batch))

    def _take(self, outcome: tasks.Outcome) -> None:
        for key, entry in outcome.entries.items():
            cache.save(self.job.cache, key, entry)
        self._entries |= outcome.entries
        self._failed |= outcome.failed


def _hours(plans: Sequence[Plan]) -> float:
    return sum(plan.duration_s for plan in plans) / 3600
