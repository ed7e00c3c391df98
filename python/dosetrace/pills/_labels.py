"""Which of a model's labels means a pill."""

from collections.abc import Sequence
from typing import Any

PILL = "pill"
NO_PILL = ("other", "none", "null", "background", "not_pill", "no_pill", "0", "-1", "false")


def likely_pills(labels: Sequence[Any]) -> list[int]:
    """Give the indices of the labels that may mean a pill."""
    names = [str(label).lower().removesuffix(".0") for label in labels]
    if PILL in names:
        return [names.index(PILL)]
    return [index for index, name in enumerate(names) if name not in NO_PILL]
