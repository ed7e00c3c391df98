"""The axis that runs along the forearm: as it is given, and as notes name it."""

from collections.abc import Sequence

import numpy as np

from dosetrace._base.checks import Reals
from dosetrace.kernels._internal import Forearm

FOREARMS = {"auto": Forearm.unknown, "x": Forearm.x, "y": Forearm.y}
WRIST_NAMES = ("the first wrist", "the other wrist")


def with_x_and_y_swapped(rows: Reals) -> Reals:
    """Swap the first two of each sensor's three columns."""
    return rows[:, np.arange(rows.shape[1]).reshape(-1, 3)[:, [1, 0, 2]].ravel()]


def notes_on_found(forearms: Sequence[Forearm]) -> list[str]:
    """Name the axes that were found from the data."""
    if len(set(forearms)) == 1:
        return [_found(forearms[0], "")]
    return [_found(x, f" on {name}") for x, name in zip(forearms, WRIST_NAMES, strict=True)]


def notes_on_assumed(found: Forearm, method: str) -> list[str]:
    """Warn if a method that reads x as the forearm's axis has been given y."""
    if found != Forearm.y:
        return []
    return [
        f"By the movement, y runs along the forearm, but {method} takes it to be x. Give "
        "forearm='y' (--forearm y), to training too, or use method 'chain'."
    ]


def _found(forearm: Forearm, where: str) -> str:
    along = f"runs along the forearm{where}"
    if forearm == Forearm.unknown:
        return f"The movement does not show which axis {along}, so x and y were both tried."
    return f"By the movement, {forearm.name} {along}; forearm= (--forearm) overrides this."
