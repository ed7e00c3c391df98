"""What the detector has to know about a person."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from dosetrace._base.checks import Floats, choice, number, positive
from dosetrace._base.files import PathLike, as_path, replacing
from dosetrace.cocaine._heart_rate._correction import VALUE_COUNT, fit_correction
from dosetrace.cocaine._heart_rate._expected_rate import (
    TERM_COUNT,
    ExpectedRate,
    TermStream,
    fit_expected_rate,
    level_of,
)
from dosetrace.cocaine._heart_rate._recovery import recovery_constants_s
from dosetrace.cocaine._heart_rate._rises import without_rises
from dosetrace.cocaine._heart_rate._timeline import Timeline, epochs_of
from dosetrace.errors import InputError
from dosetrace.motion import activity_threshold
from dosetrace.motion._internal import MIN_ACTIVE_G

FORMAT = "dosetrace.cocaine.Profile"
FORMAT_VERSION = 1
MAX_FILE_BYTES = 1 << 20
MIN_USABLE_S = 600
BASELINE_SHARE = 0.9  # of the 95th percentile of RR
STORED_KEYS = {  # field name: JSON key
    "_expected_rate": "demand",
    "max_movement": "most_movement",
    "_correction_bpm": "correction_bpm",
}


@dataclass(frozen=True, kw_only=True)
class Profile:
    """A person's usual heart rate, recovery and response to movement, learned without labels.

    Make one with `fit` or `load`.

    Attributes
    ----------
    baseline_rr_s : float
        The resting interval B: 0.9 times the 95th percentile.
    rr_spread_s : float
        From the 5th percentile to the 95th.
    median_bpm : float
    recovery_tau_s : float or None
        The median time constant of recovery from activity; shorter is fitter. None without
        movement, or if no recovery was seen.
    recoveries : int
        How many recoveries that median was taken from.
    movement_unit : {"g", "counts", None}
        The unit of movement in the timelines it was learned from.
    usable_s : float
        How much recording it was learned from.

    Examples
    --------
    >>> import dosetrace as dt
    >>> days = [dt.simulate.day(8, recovery_s=seconds) for seconds in (60, 180)]
    >>> reduce = dt.cocaine.Timeline.from_ecg
    >>> timelines = [reduce(d.ecg, d.fs, accel=d.accel, accel_fs=16) for d in days]
    >>> fit, unfit = map(dt.cocaine.Profile.fit, timelines)
    >>> fit.recovery_tau_s < unfit.recovery_tau_s
    True
    """

    baseline_rr_s: float
    rr_spread_s: float
    median_bpm: float
    recovery_tau_s: float | None
    recoveries: int
    movement_unit: str | None
    usable_s: float
    _expected_rate: ExpectedRate | None = field(repr=False)
    _correction_bpm: tuple[float, ...] = field(default=(), repr=False)  # 0.1 learned none

    @classmethod
    def fit(cls, timelines: Timeline | Iterable[Timeline]) -> "Profile":
        """Learn from one or more recordings of one person. They may hold doses.

        Raises
        ------
        InputError
            If they hold under 10 minutes of usable heart rate, or differ in their movement's unit.
        """
        days = list(timelines) if isinstance(timelines, Iterable) else [timelines]
        epochs = [epochs_of(day) for day in days]
        usable_s = sum(day.usable_s for day in days)
        if usable_s < MIN_USABLE_S:
            raise InputError(
                f"a profile needs {MIN_USABLE_S} s of usable heart rate; received {usable_s:g} s"
            )
        units = {day.movement_unit for day in days} - {None}
        if len(units) > 1:
            raise InputError("timelines must measure movement alike; received both g and counts")
        unit = units.pop() if units else None
        rates = [day.heart_rate_bpm for day in days]
        movements = [each.movement for each in epochs]
        model, taus_s = None, []
        if unit:
            floor = MIN_ACTIVE_G if unit == "g" else 0
            active_above = activity_threshold(np.concatenate(movements), floor=floor) or 1.0
            model = fit_expected_rate(rates, movements, active_above)
            taus_s = recovery_constants_s([day.rr_s for day in days], movements, active_above)

        # Doses would bias the expected heart rate, so it is fitted again without them.
        median_bpm = float(np.nanmedian(np.concatenate(rates)))
        drug_free = [without_rises(each, model, median_bpm) for each in epochs]
        if model:
            model = fit_expected_rate(drug_free, movements, model.active_above) or model
        low_s, high_s = np.nanpercentile(np.concatenate([day.rr_s for day in days]), [5, 95])
        return cls(
            baseline_rr_s=BASELINE_SHARE * float(high_s),
            rr_spread_s=float(high_s - low_s),
            median_bpm=float(np.nanmedian(np.concatenate(drug_free))),
            recovery_tau_s=float(np.median(taus_s)) if taus_s else None,
            recoveries=len(taus_s),
            movement_unit=unit if model else None,
            usable_s=usable_s,
            _expected_rate=model,
            _correction_bpm=_correction_of(model, drug_free, movements) if model else (),
        )

    def save(self, path: PathLike) -> None:
        """Write the profile as JSON, whole or not at all."""
        values = asdict(self, dict_factory=lambda kv: {STORED_KEYS.get(k, k): v for k, v in kv})
        if not self._correction_bpm:
            del values["correction_bpm"]
        document = {"format": FORMAT, "version": FORMAT_VERSION, **values}
        with replacing(path) as file:
            file.write(json.dumps(document, indent=2, allow_nan=False).encode() + b"\n")

    @classmethod
    def load(cls, path: PathLike) -> "Profile":
        """Read a profile that `save` wrote."""
        name = as_path(path)
        try:
            with name.open("rb") as file:
                return _from_document(json.loads(file.read(MAX_FILE_BYTES)))
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror}") from error
        except KeyError as error:
            raise InputError(f"{name} is not a whole profile: it lacks {error}") from error
        except (ValueError, TypeError, OverflowError, RecursionError) as error:
            raise InputError(f"{name} is not a profile that Profile.save wrote: {error}") from error


def _correction_of(
    model: ExpectedRate, heart_rates_bpm: list[Floats], movements: list[Floats]
) -> tuple[float, ...]:
    errors_bpm = [
        heart_rate_bpm - model.expected_bpm(TermStream(model.active_above).push(movement))
        for heart_rate_bpm, movement in zip(heart_rates_bpm, movements, strict=True)
    ]
    return fit_correction(errors_bpm, [level_of(each, model.active_above) for each in movements])


def _from_document(document: Any) -> Profile:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'its "format" is not "{FORMAT}"')
    if document["version"] != FORMAT_VERSION:
        raise InputError(
            f"it has version {document['version']!r}, and this dosetrace reads {FORMAT_VERSION}; "
            "a newer dosetrace may read it"
        )
    tau_s, unit = document["recovery_tau_s"], document["movement_unit"]
    return Profile(
        baseline_rr_s=positive("baseline_rr_s", document["baseline_rr_s"]),
        rr_spread_s=number("rr_spread_s", document["rr_spread_s"], 0),
        median_bpm=positive("median_bpm", document["median_bpm"]),
        recovery_tau_s=None if tau_s is None else positive("recovery_tau_s", tau_s),
        recoveries=int(number("recoveries", document["recoveries"], 0)),
        movement_unit=None if unit is None else choice("movement_unit", unit, ("g", "counts")),
        usable_s=number("usable_s", document["usable_s"], 0),
        _expected_rate=None if unit is None else _expected_rate_from(document["demand"]),
        _correction_bpm=_correction_from(document.get("correction_bpm", ())),
    )


def _correction_from(listed: Any) -> tuple[float, ...]:
    values = tuple(number("correction_bpm", value, -1000, 1000) for value in listed)
    if len(values) not in (0, VALUE_COUNT):
        raise InputError(f"correction_bpm must hold {VALUE_COUNT} numbers; received {len(values)}")
    return values


def _expected_rate_from(document: Any) -> ExpectedRate:
    weights = tuple(number("weights_bpm", weight, 0) for weight in document["weights_bpm"])
    if len(weights) != TERM_COUNT:
        raise InputError(f"weights_bpm must hold {TERM_COUNT} numbers; received {len(weights)}")
    return ExpectedRate(
        positive("active_above", document["active_above"]),
        number("most_movement", document["most_movement"], 0),
        number("rest_bpm", document["rest_bpm"], 0),
        weights,
    )
