"""Saving pictures."""

from pathlib import Path
from typing import TYPE_CHECKING

from dosetrace._base.files import replacing
from dosetrace.errors import InputError
from dosetrace.report._internal import saved

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg", ".pdf")


def check_picture(path: Path | None) -> None:
    if path and path.suffix.lower() not in SUFFIXES:
        raise InputError(f"a picture must end in {', '.join(SUFFIXES)}; received {path}")


def save_picture(figure: "Figure", path: Path) -> None:
    content = saved(figure, path.suffix.lower()[1:])
    with replacing(path) as file:
        file.write(content)
