"""The units that a user gives in place of a file's."""

from dataclasses import dataclass

from dosetrace.errors import InputError
from dosetrace.io._channels import _names as names


@dataclass(frozen=True)
class Units:
    per_g: float | None = None
    in_deg_per_s: float | None = None
    voltage: str | None = None


def parse_units(unit: str | None) -> Units:
    """Parse comma-separated units. The kind of each unit tells which signal it is for."""
    if unit is None:
        return Units()
    given = [each.strip() for each in unit.split(",")] if isinstance(unit, str) else [""]
    kinds = [
        [found for each in given if (found := test(each))]
        for test in (names.per_g, names.in_deg_per_s, lambda x: x.lower() in names.VOLTAGES and x)
    ]
    if sum(map(len, kinds)) != len(given) or max(map(len, kinds)) > 1:
        raise InputError(
            "unit must be one of 'g', 'mg', 'm/s2' or a part such as '1/64 g' for acceleration, "
            "'deg/s' or 'rad/s' for rotation, 'V', 'mV' or 'uV' for the ECG, or one of each with "
            f"commas between; received {unit!r}"
        )
    return Units(*(next(iter(found), None) for found in kinds))  # type: ignore[arg-type]
