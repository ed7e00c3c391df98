"""The parameters of spotting."""

from dataclasses import dataclass

from dosetrace._base.checks import number
from dosetrace.errors import InputError

METHODS = ("similarity", "paper")


@dataclass(frozen=True, kw_only=True)
class Params:
    """Parameters of `detect`. The paper has no spotting, so all are our own.

    A stretch's **misfit** is its squared DTW distance to the nearest example, over that of the
    examples to their own mean posture: the share of the gesture that the match leaves unexplained.

    Attributes
    ----------
    max_misfit : float or None
        The most that a pill may have. Raise it to find more. If it is given, the misfit alone
        decides. By default a learned score does, and the limit is 0.06-1, the more the examples
        differ among themselves.
    max_stretch : float
        A pill may take this many times as long as the examples' median, or as short.
    max_templates : int
        Of more examples than this, the most representative are searched for.
    sensitivity : float
        From 0.25 to 4. Higher finds more, true and false. It moves the learned score's threshold,
        and so has no effect where the misfit alone decides.
    """

    max_misfit: float | None = None
    max_stretch: float = 1.35
    max_templates: int = 16
    sensitivity: float = 1.0

    def __post_init__(self) -> None:
        if self.max_misfit is not None:
            number("max_misfit", self.max_misfit, 1e-6, 1)
        number("max_stretch", self.max_stretch, 1, 4)
        number("sensitivity", self.sensitivity, 0.25, 4)
        if number("max_templates", self.max_templates, 1, 1000) % 1:
            raise InputError(f"max_templates must be whole; received {self.max_templates!r}")
