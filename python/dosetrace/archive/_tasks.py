"""What the workers do. Each task returns plain data, with a reason for each file at fault."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import dosetrace
from dosetrace._base.warn import collecting
from dosetrace._feed import cocaine_timeline
from dosetrace.archive import _cache as cache
from dosetrace.archive._findings import Findings, by_itself, of_cocaine
from dosetrace.archive._inputs import Input
from dosetrace.archive._job import Job, digest
from dosetrace.archive._joining import BadFileError, Remarks, recording_of
from dosetrace.archive._plan import Plan
from dosetrace.archive._survey import survey
from dosetrace.cocaine import Profile, Timeline
from dosetrace.cocaine._internal import MIN_USABLE_S
from dosetrace.errors import DosetraceError


@dataclass
class Outcome:
    entries: dict[str, Any] = field(default_factory=dict)  # for the cache, by their keys
    failed: dict[str, str] = field(default_factory=dict)  # reasons, by the files' names


def survey_key(job: Job, file: Input) -> str:
    return digest("survey", job.version, job.reading, file)


def timeline_key(job: Job, plan: Plan) -> str:
    return digest("timeline", job.version, job.reading, plan)


def findings_key(job: Job, plans: Sequence[Plan]) -> str:
    return digest("findings", job.version, job.settings(plans[0].first.file.participant), plans)


def perform(task: Callable[[Job, Any, Outcome], None], job: Job, work: Any) -> Outcome:
    if dosetrace.__version__ != job.version or not job.cache.is_dir():
        raise cache.StopError(
            f"every worker needs dosetrace {job.version}, and has to see the archive and "
            f"{job.cache.parent} under the same paths; one has {dosetrace.__version__}"
        )
    task(job, work, outcome := Outcome())
    return outcome


def survey_files(job: Job, files: Sequence[Input], outcome: Outcome) -> None:
    for file in files:
        with _blaming([file], outcome):
            outcome.entries[survey_key(job, file)] = asdict(survey(job, file))


def find_beats(job: Job, plans: Sequence[Plan], outcome: Outcome) -> None:
    for plan in plans:
        with _blaming(main_files([plan]), outcome):
            _timeline(job, plan)


def judge(job: Job, plans: Sequence[Plan], outcome: Outcome) -> None:
    """Take all of a participant's recordings for cocaine, and otherwise one."""
    with _blaming(main_files(plans), outcome):
        found = _judge_cocaine(job, plans) if job.detector == "cocaine" else [_judge(job, plans[0])]
        outcome.entries[findings_key(job, plans)] = [asdict(each) for each in found]


def main_files(plans: Sequence[Plan]) -> list[Input]:
    return [part.file for plan in plans for part in plan.tracks[0]]


def _judge(job: Job, plan: Plan) -> Findings:
    remarks: Remarks = []
    with collecting() as said:
        findings = by_itself(job, plan, recording_of(job, plan, remarks))
    findings.notes += map(str, said)
    findings.remarks += remarks
    return findings


def _judge_cocaine(job: Job, plans: Sequence[Plan]) -> list[Findings]:
    timelines, abouts = zip(*(_timeline(job, plan) for plan in plans), strict=True)
    enough = sum(timeline.usable_s for timeline in timelines) >= MIN_USABLE_S
    profile, found = Profile.fit(timelines) if enough else None, []
    for plan, timeline, (notes, remarks) in zip(plans, timelines, abouts, strict=True):
        findings = of_cocaine(job, plan, timeline, profile)
        findings.notes += notes
        findings.remarks += remarks
        found.append(findings)
    return found


def _timeline(job: Job, plan: Plan) -> tuple[Timeline, list[Any]]:
    """Give it with its notes and its files' remarks."""
    if kept := cache.load_timeline(job.cache, key := timeline_key(job, plan)):
        return kept
    remarks: Remarks = []
    with collecting() as said:
        recording = recording_of(job, plan, remarks)
        timeline = cocaine_timeline(recording)
    about = [[*recording.notes, *map(str, said)], remarks]
    cache.save_timeline(job.cache, key, timeline, about)
    return timeline, about


@contextlib.contextmanager
def _blaming(files: Sequence[Input], outcome: Outcome) -> Iterator[None]:
    try:
        yield
    except cache.StopError:
        raise
    except BadFileError as error:
        outcome.failed[error.name] = str(error)
    except Exception as error:  # whatever one file sets off must not end the run
        reason = str(error) if isinstance(error, DosetraceError) else repr(error)
        outcome.failed |= {file.name: reason for file in files}
