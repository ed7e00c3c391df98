"""What a detector declares about itself."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from dosetrace._base.calendar import in_zone
from dosetrace._base.charts import Chart
from dosetrace._base.checks import Reals, Span
from dosetrace._base.monitor import R
from dosetrace._detectors._output import Output
from dosetrace.io import Recording

if TYPE_CHECKING:
    from dosetrace._detectors._settings import Settings

T = TypeVar("T")


class DetectorSpec(ABC, Generic[R]):
    """One detector, as the layers above see it. It has no state, and travels to workers."""

    name: ClassVar[str]  # that of its module, its command and its stored results
    title: ClassVar[str]  # of its reports
    params: ClassVar[type]
    result: type[R]
    output: type[Output[R]] = Output

    methods: ClassVar[Sequence[str]]  # the first is the default
    # The methods that need a model. As a rule, the first becomes the default when there is one.
    trained_methods: ClassVar[Sequence[str]] = ()
    # Its own further options, each with the function that checks or loads the value.
    options: ClassVar[Mapping[str, Callable[[Any], Any]]] = {}

    # Channels, among "ecg", "rr", "heart_rate", "breathing", "accel", "gyro", "gravity" and
    # "movement". It needs one of `needs`, in order of preference. Files with a channel in `uses`
    # join the recording.
    needs: ClassVar[Sequence[str]]
    uses: ClassVar[Sequence[str]] = ()

    # Kinds of event that a day's count leaves out: parts of another, and unobserved time.
    part_kinds: ClassVar[Sequence[str]] = ()
    blind_kinds: ClassVar[Sequence[str]] = ()
    colours: ClassVar[Mapping[str, str]] = {}  # of the kinds that are not drawn in red
    # The title and chart of any other type of result that its package returns.
    other_results: ClassVar[Mapping[type, tuple[str, Callable[[Any], Chart]]]] = {}

    @abstractmethod
    def stream(self, recording: Recording, settings: "Settings") -> R:
        """Feed the recording to a monitor in chunks, and collect the result."""

    def run(self, recording: Recording, settings: "Settings") -> R:
        """Give the result with the wall clock and the reader's notes."""
        result = self.stream(recording, settings)
        return self.completed(result, settings, recording.start, recording.notes)

    def completed(
        self, result: R, settings: "Settings", start: datetime | None, notes: Sequence[str] = ()
    ) -> R:
        start = in_zone(settings.start or start, settings.timezone)
        return replace(result, start=start, notes=[*dict.fromkeys([*notes, *result.notes])])  # type: ignore[type-var]

    def default_method(self, params: Any, model: Any) -> str:
        """Choose the method of a run that names none. Its model may still be a path."""
        with_model = model is not None and self.trained_methods
        return self.trained_methods[0] if with_model else self.methods[0]

    def load_model(self, path: Path) -> Any:
        """Load a model. Only a detector that takes one overrides this."""
        raise NotImplementedError

    def unjudged(self, result: R) -> list[Span]:
        """Give the spans in which an event could not have been found."""
        return result.unobserved

    def demo(self, seed: int) -> tuple[str, Output[R]] | None:
        """Run on a simulated recording, and say what was simulated."""
        return None

    @property
    def takes_model(self) -> bool:
        return type(self).load_model is not DetectorSpec.load_model

    @property
    def has_sensitivity(self) -> bool:
        return any(field.name == "sensitivity" for field in fields(self.params))

    @property
    def needs_model(self) -> bool:
        return set(self.methods) == set(self.trained_methods)


class PooledSpec(DetectorSpec[R], Generic[R, T]):
    """A detector that learns from all of a participant's recordings before it judges one.

    The archive reduces each recording to a `T`, which it caches, and then judges them together.
    """

    @abstractmethod
    def reduce(self, recording: Recording) -> T:
        """Reduce a recording, in a way that no setting affects."""

    @abstractmethod
    def pack(self, reduced: T) -> Mapping[str, Reals]:
        """Serialise a reduced recording as named arrays."""

    @abstractmethod
    def unpack(self, arrays: Mapping[str, Reals]) -> T:
        """Restore a reduced recording from the arrays of `pack`."""

    @abstractmethod
    def pool(self, reduced: Sequence[T]) -> Mapping[str, Any]:
        """Learn the options with which each of a participant's recordings is judged."""

    @abstractmethod
    def judge(self, reduced: T, reopen: Callable[[], Recording], settings: "Settings") -> R:
        """Give the result. `reopen` is for a method that needs the raw signal again."""

    def stream(self, recording: Recording, settings: "Settings") -> R:
        return self.judge(self.reduce(recording), lambda: recording, settings)
