"""The command that every detector gets from its spec."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

import typer

from dosetrace import _detectors as detectors
from dosetrace._detectors import DetectorSpec, Reading, Settings, checked_settings
from dosetrace.cli._delivery import OF_EVENTS, Format, Formats, Forms, deliver, format_for
from dosetrace.cli._options import (
    Channel,
    DateOrder,
    Files,
    Fs,
    Output,
    Param,
    Plot,
    Sensitivity,
    Timezone,
    Unit,
    check_outputs,
    choices,
    parsed_params,
)
from dosetrace.cli._output import as_text, note
from dosetrace.cli._pictures import check_picture

Start = Annotated[
    str | None, typer.Option(metavar="2024-05-01T07:30", help="In place of the file's own clock.")
]
MODEL = typer.Option(metavar="MODEL.npz", help="From this detector's 'train'.")


@dataclass(kw_only=True)
class Run:
    """One call of a detector's command. The fields after `spec` are the flags that all share."""

    spec: DetectorSpec[Any] = field(kw_only=False)
    model: Path | None = None
    method: str | None = None
    sensitivity: Sensitivity = None
    param: Param = None
    timezone: Timezone = None
    start: Start = None
    fs: Fs = None
    channel: Channel = None
    unit: Unit = None
    date_order: DateOrder = None
    format_: Formats = None
    output: Output = None
    plot: Plot = None

    def settings(
        self,
        inputs: Iterable[Path | None],
        outputs: Iterable[Path | None] = (),
        *,
        params: Mapping[str, object] | None = None,
        accel_fs: float | None = None,
        **options: Any,
    ) -> Settings:
        """Check every flag before any work. ``--param`` overrides `params`."""
        check_outputs([self.output, self.plot, *outputs], [*inputs, self.model])
        check_picture(self.plot)
        self._format()
        return checked_settings(
            self.spec.name,
            Reading(self.fs, accel_fs, self.channel, self.unit, self.date_order),
            method=self.method and str(self.method),
            params={**(params or {}), **parsed_params(self.param, self.sensitivity)},
            model=self.model,
            timezone=self.timezone,
            start=self.start,
            **options,
        ).loaded()

    def detect(self, files: list[Path], settings: Settings, accel: list[Path] | None = None) -> Any:
        return self.spec.run(detectors.open_recording(files, settings, accel), settings)

    def deliver(self, output: detectors.Output[Any], files: Sequence[Path]) -> None:
        forms = Forms(
            self.spec.name,
            output.about(),
            lambda: as_text(output),
            output.columns,
            output.document,
            output.chart,
            output.summary(),
            output.listed(),
            output.result.start,
        )
        deliver(forms, self._format(), self.output, files, self.plot)
        for each in output.result.notes:
            note(f"note: {each}")

    def _format(self) -> Format:
        return format_for(self.format_, self.output, "table", OF_EVENTS)


def plain_detect(run: Run, files: Files) -> None:
    """Find this detector's events in a recording."""
    run.deliver(run.spec.output(run.detect(files, run.settings(files))), files)


def command_for(spec: DetectorSpec[Any], detect: Callable[..., None]) -> Callable[..., None]:
    """Add the shared flags to those of `detect`, whose first argument takes them as a `Run`."""
    shared = _shared_flags(spec)
    own = [*inspect.signature(detect).parameters.values()][1:]
    parameters = [*own, *shared.values()]

    def command(**given: Any) -> None:
        run = Run(spec, **{name: given.pop(name) for name in shared})
        detect(run, **given)

    command.__doc__ = detect.__doc__
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    return command


def _shared_flags(spec: DetectorSpec[Any]) -> dict[str, inspect.Parameter]:
    flags = dict(inspect.signature(Run).parameters)
    del flags["spec"]
    if not {"ecg", "breathing"} & {*spec.needs}:
        del flags["channel"]
    if "accel" not in (*spec.needs, *spec.uses):
        del flags["unit"]
    if not spec.has_sensitivity:
        del flags["sensitivity"]

    model, methods = flags["model"], choices(spec.methods)
    default, hint = spec.methods[0], "'paper' follows the publication."
    if spec.needs_model:
        flags["model"] = model.replace(annotation=Annotated[Path, MODEL], default=model.empty)
    elif spec.takes_model:
        flags["model"] = model.replace(annotation=Annotated[Path | None, MODEL])
    else:
        del flags["model"]
    chooses = type(spec).default_method is not DetectorSpec.default_method
    depends = chooses or (spec.trained_methods and not spec.needs_model)
    if depends:
        deciding = "the model or a parameter" if spec.trained_methods else "a parameter"
        hint = f"By default {default}, unless {deciding} is another method's."
    flags["method"] = flags["method"].replace(
        annotation=Annotated[methods | None, typer.Option(help=hint)],
        default=None if depends else methods(default),
    )
    return flags
