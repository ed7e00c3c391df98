"""Which names stand for a heart rate or for steps."""

import re

from dosetrace.io._channels import _names as names

_HEART_RATE = re.compile(
    r"\b(hr|heart ?rates?|pulse( ?rate)?|bpm|beats (per )?min(ute)?|puls|herzfrequenz)\b"
)
# Other quantities that are named after the heart rate, or share its unit.
_NOT_A_HEART_RATE = re.compile(
    r"\b(hrv|variab\w*|sd|std|sdnn|rmssd|var|(?<!per )(?<!beats )(?<!\d )min|minimum|max(imum)?"
    r"|resting|walking|baseline|zones?|recovery|reserve|target|delta|change|percent|pct|conf\w*"
    r"|quality|accuracy|status|valid|flags?|source|count|samples|id|time|timestamp|intervals?|ibi"
    r"|rri?|br|resp\w*|breath\w*|cadence|tempo|fetal|ox|wave\w*|pressure|width|transit|amplitude"
    r"|(per|km|mi|kcal) hr)\b"
)
_PER_MINUTE = re.compile(r"bpm|(beats?|counts?|b|1)? ?(/|per) ?min(ute)?|min\W*1", re.IGNORECASE)
_STEPS = re.compile(
    r"((cumulative|total|minute|num|n) )?(steps|step (count|counter|total)|stepcount)"
    r"( (count|total|cumulative|per min(ute)?|per|taken))?|pedometer|schritte"
)
_PERSON = re.compile(r"id|(user|subject|participant|patient|person)( ?id)?")


def is_heart_rate(name: str, unit: str | None = None) -> bool:
    """Recognise a heart rate by its name, or by a unit of bpm under a name that says nothing."""
    words = _words(name)
    if _NOT_A_HEART_RATE.search(words):
        return False
    if _HEART_RATE.search(words):
        return is_per_minute(unit) or (unit or "").lower() in ("", "-", "nu", *names.RAW_UNITS)
    return (unit or "").lower() == "bpm" and (names.is_nameless(name) or words in ("pr", "rate"))


def is_per_minute(unit: str | None) -> bool:
    return bool(_PER_MINUTE.fullmatch((unit or "")[:30]))


def is_steps(name: str) -> bool:
    return bool(_STEPS.fullmatch(_words(name)))


def is_person(name: str) -> bool:
    return bool(_PERSON.fullmatch(_words(name)))


def quantity_in(stem: str) -> str | None:
    """Give the heading for a file's only column, if the file is named for one of the two."""
    words = _words(stem)
    found = {
        "heart rate": is_heart_rate(re.sub(r"\b(samples|id)\b", "", words)),
        "steps": bool(re.search(r"\b(steps|step ?count)\b", words)),
    }
    named = [heading for heading, is_named in found.items() if is_named]
    return named[0] if len(named) == 1 else None


def _words(name: str) -> str:
    """Split ``heartRate``, ``HR1`` and ``heart_rate`` alike into lower-case words."""
    return " ".join(re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", name[:300])).lower()
