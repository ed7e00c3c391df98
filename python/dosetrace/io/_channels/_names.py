"""What a channel holds, going by its name, and what units mean."""

import math
import re

_ECG = re.compile(
    r"e[ck]g.*|.* e[ck]g\b.*|electrocardiogram|(lead ?|ml)?(i|ii|iii)|lead ?\d|av[rlf]|(v|mcl)\d?"
)
_RR = re.compile(r"(rr|rri|r r|ibi|nn|ppi?|r ?to ?r)( ?(intervals?|data))?")
_MOVEMENT = re.compile(r"movement|activity counts?|counts|vector magnitude|vm")
_BREATHING = re.compile(
    r"(resp|respiration|respiratory|breath|breathing|rip|rsp|belt|thorax|thor|chest|abdomen|abdo?)"
    r"( ?(\d|belt|chest|effort|res|signal|thorax|volume|wave|waveform))?"
)
_TIME = re.compile(
    r"ts?|ms|s|sec(ond)?s?|millis|(date ?)?time.*|.* time|.*time ?stamp.*|(elapsed|epoch|unix).*"
    r"|.* elapsed|loggingtime"
)
_DERIVED = re.compile(
    r".*(\b(quality|sqi|status\d?|flags?|valid|off|contact|gain|peaks?|label|hr|rr|rate)\b|noise|amplitude).*"
)
_COUNTER = re.compile(
    r"|index|idx?|i|n|no|n?seq( ?no)?|(packet ?)?counter|(samples?|frame|row)( ?(index|number|no))?"
)
_NAMELESS = re.compile(
    r"(values?|val|samples?|signal|data|raw|measurement|reading|amplitude|voltage|adc|column|ch"
    r"|channel|a|y)( ?\d+)?"
)
_OTHER_SIGNAL = re.compile(
    r"resp|\brip|ppg|pleth|bvp|abp|eeg|emg|eog|eda\b|gsr|temp|gyr|\bacc|\bmag\b|magnet|light|press"
    r"|spo2|sao2|flow|\bhr\b|label|marker|^(fp|[fcpot])[z\d] [a-z]+\d"
)
_PERSONAL = re.compile(r".*(birth|\bdob\b|\bborn\b|geburt|naissance).*")

SECONDS_IN = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "µs", "μs", "micros", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanos", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "mins", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hours"), 3600.0),
    "days": 86_400.0,
}
STANDARD_GRAVITY = 9.80665
VOLTAGES = ("v", "mv", "uv", "µv", "μv")
RAW_UNITS = ("raw", "counts", "adu", "lsb", "adc", "no_units", "a.u.")


def split_unit(heading: str) -> tuple[str, str | None]:
    """Split ``"ECG (mV)"``, ``"ECG [mV]"`` or ``"ecg_mv"`` into a name and a unit."""
    heading = heading[:300]
    if found := re.fullmatch(r"([^(\[]+?)\s*[(\[](.*)[)\]]", heading):
        return found[1], found[2].rsplit(") (", 1)[-1].strip() or None
    found = re.fullmatch(r"(.+?)[_ ]([^_ ]+(?:_s2?)?)", heading)
    for each in (found, re.fullmatch(r"(.+)[_ ]([^_ ]+)", heading)):
        if each and is_unit(each[2]) and (each[2].lower() != "hr" or is_time(each[1])):
            return each[1], each[2]
    return heading, None


def per_g(unit: str | None) -> float | None:
    """Give how many of a unit of acceleration make 1 g."""
    text = _normalised_unit(unit)
    if found := re.fullmatch(r"1/([1-9]\d{0,5})g|g/([1-9]\d{0,5})", text):
        return float(found[1] or found[2])
    if re.fullmatch(r"m/?(s|sec)(2|/s|s|-2)|mps2", text):
        return STANDARD_GRAVITY
    return {"g": 1.0, "mg": 1000.0, "millig": 1000.0}.get(text)


def in_deg_per_s(unit: str | None) -> float | None:
    text = _normalised_unit(unit)
    if re.fullmatch(r"(deg|degrees?|°|º)/s(ec)?|dps", text):
        return 1.0
    if re.fullmatch(r"rad(ians?)?/s(ec)?", text):
        return math.degrees(1)
    return 1e-3 if text == "mdps" else None


def tick_s(name: str, unit: str | None) -> float | None:
    """Give the unit of a time column, which may be a word of its name."""
    words = [(unit or "").lower(), *_plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)).split()]
    return next((SECONDS_IN[word] for word in words if word in SECONDS_IN), None)


def is_ecg(name: str) -> bool:
    return bool(_ECG.fullmatch(_plain(name))) and not _DERIVED.fullmatch(_plain(name))


def is_rr(name: str) -> bool:
    return bool(_RR.fullmatch(_plain(name)))


def is_movement(name: str) -> bool:
    return bool(_MOVEMENT.fullmatch(_plain(name)))


def is_breathing(name: str) -> bool:
    return bool(_BREATHING.fullmatch(_plain(name)))


def is_time(name: str) -> bool:
    return bool(_TIME.fullmatch(_plain(name))) and "zone" not in name.lower()


def is_counter(name: str) -> bool:
    return bool(_COUNTER.fullmatch(_plain(name))) or name == "Unnamed: 0"


def is_nameless(name: str) -> bool:
    """Recognise a generic name, such as "value", that does not say what the signal is."""
    return bool(_NAMELESS.fullmatch(_plain(name)))


def is_other_signal(name: str) -> bool:
    return bool(_OTHER_SIGNAL.search(_plain(name)))


def is_personal(name: str) -> bool:
    return bool(_PERSONAL.fullmatch(_plain(name)))


def is_unit(text: str) -> bool:
    text = text.strip("[]").removeprefix("(").removesuffix(")") if text[:1] in "([" else text
    return text.lower() in (*SECONDS_IN, *VOLTAGES) or bool(per_g(text) or in_deg_per_s(text))


def _normalised_unit(unit: str | None) -> str:
    return re.sub(r"[\s()^*·.]", "", (unit or "").lower()).replace("²", "2").replace("_", "/")


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", " ", name[:300].lower()).strip()
