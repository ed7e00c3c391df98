"""What the workers do. Each task returns plain data, with a reason for each file at fault."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

import dosetrace
from dosetrace._base.checks import Reals
from dosetrace._base.warn import collecting
from dosetrace._detectors import PooledSpec
from dosetrace.archive import _cache as cache
from dosetrace.archive._findings import Findings, findings_of
from dosetrace.archive._inputs import Input
from dosetrace.archive._job import Job
from dosetrace.archive._joining import BadFileError, Remarks, recording_of
from dosetrace.archive._plan import Plan
from dosetrace.archive._survey import survey
from dosetrace.errors import DosetraceError


@dataclass
class Outcome:
    entries: dict[str, Any] = field(default_factory=dict)  # for the cache, by their keys
    failed: dict[str, str] = field(default_factory=dict)  # reasons, by the files' names


def survey_key(job: Job, file: Input) -> str:
    return job.key("survey", job.reading, file)


def reduced_key(job: Job, plan: Plan) -> str:
    return job.key("reduced", job.spec.name, job.reading, plan)


def findings_key(job: Job, plans: Sequence[Plan]) -> str:
    return job.key("findings", job.provenance(plans[0].first.file.participant), plans)


def perform(task: Callable[[Job, Any, Outcome], None], job: Job, work: Any) -> Outcome:
    if dosetrace.__version__ != job.version or not job.cache.is_dir():
        raise cache.StopError(
            f"every worker needs dosetrace {job.version}, and has to see the archive and "
            f"{job.cache.parent} under the same paths; one has {dosetrace.__version__}"
        )
    outcome = Outcome()
    task(job, work, outcome)
    return outcome


def survey_files(job: Job, files: Sequence[Input], outcome: Outcome) -> None:
    for file in files:
        with _blaming([file], outcome):
            outcome.entries[survey_key(job, file)] = asdict(survey(job, file))


def reduce(job: Job, plans: Sequence[Plan], outcome: Outcome) -> None:
    for plan in plans:
        with _blaming(main_files([plan]), outcome):
            _reduced(job, plan)


def judge(job: Job, plans: Sequence[Plan], outcome: Outcome) -> None:
    """Take all of a participant's recordings if the detector pools them, and otherwise one."""
    with _blaming(main_files(plans), outcome):
        if isinstance(job.spec, PooledSpec):
            found = _judge_pooled(job, job.spec, plans)
        else:
            found = [_judge_alone(job, plans[0])]
        outcome.entries[findings_key(job, plans)] = [asdict(each) for each in found]


def main_files(plans: Sequence[Plan]) -> list[Input]:
    return [part.file for plan in plans for part in plan.tracks[0]]


def _judge_alone(job: Job, plan: Plan) -> Findings:
    remarks: Remarks = []
    with collecting() as warned:
        result = job.spec.run(recording_of(job, plan, remarks), job.settings_for(plan.first.file))
    result.notes.extend(map(str, warned))
    return findings_of(job.spec, result, remarks)


def _judge_pooled(job: Job, spec: PooledSpec[Any, Any], plans: Sequence[Plan]) -> list[Findings]:
    arrays, abouts = zip(*(_reduced(job, plan) for plan in plans), strict=True)
    reduced = [*map(spec.unpack, arrays)]
    # A watch measures heart and movement otherwise than a chest strap, so each has its own pool.
    by_watch = [plan.first.has(["heart_rate"]) for plan in plans]
    pools = {
        kind: spec.pool([x for x, own in zip(reduced, by_watch, strict=True) if own == kind])
        for kind in set(by_watch)
    }
    found = []
    for plan, each, kind, (notes, remarks) in zip(plans, reduced, by_watch, abouts, strict=True):
        settings = job.settings_for(plan.first.file)
        settings = replace(settings, options={**pools[kind], **settings.options})
        result = spec.judge(each, partial(recording_of, job, plan, []), settings)
        result = spec.completed(result, settings, plan.first.start, notes)
        found.append(findings_of(spec, result, remarks))
    return found


def _reduced(job: Job, plan: Plan) -> tuple[Mapping[str, Reals], Any]:
    """Give a recording's packed reduction, with its notes and its files' remarks."""
    assert isinstance(job.spec, PooledSpec)
    key = reduced_key(job, plan)
    if cached := cache.load_arrays(job.cache, key):
        return cached
    remarks: Remarks = []
    with collecting() as warned:
        recording = recording_of(job, plan, remarks)
        arrays = job.spec.pack(job.spec.reduce(recording))
    about = [[*recording.notes, *map(str, warned)], remarks]
    cache.save_arrays(job.cache, key, arrays, about)
    return arrays, about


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
