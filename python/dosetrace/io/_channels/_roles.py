"""Which of a recording's channels plays which part."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from dosetrace.errors import InputError
from dosetrace.io._channels import _names as names
from dosetrace.io._channels._axes import axis_of, is_known
from dosetrace.io._channels._heart_rate import SampledHeartRate, holds_heart_rate
from dosetrace.io._channels._watch_names import is_steps
from dosetrace.io._formats._audio import MIN_AUDIO_HZ
from dosetrace.io._recording import Recording
from dosetrace.io._signal import Signal

MIN_ECG_HZ = 50


def find_channel(channels: Mapping[str, Signal], chosen: str) -> Signal:
    matches = [name for name in channels if name.lower() == chosen.lower()]
    if chosen not in channels and len(matches) != 1:
        listed = ", ".join(map(repr, channels)) or "none"
        raise InputError(f"channel must be one of the recording's ({listed}); received {chosen!r}")
    return channels[chosen if chosen in channels else matches[0]]


def find_main_signals(
    channels: Mapping[str, Signal], chosen: str | None, taken: Sequence[Signal]
) -> tuple[Signal | None, Signal | None, Signal | None]:
    """Find the ECG, the audio and the breathing. A chosen one is the ECG unless named otherwise.

    Choosing a heart rate leaves the recording without an ECG.
    """
    sounds = [s for s in channels.values() if s.fs >= MIN_AUDIO_HZ and not names.is_ecg(s.name)]
    sounds.sort(key=lambda signal: signal.name.lower() == "tx")  # what was played, not heard
    traces = [signal for signal in channels.values() if names.is_breathing(signal.name)]
    first = None if chosen is None else find_channel(channels, chosen)
    audio, breathing = (
        first if first in group else next(iter(group), None) for group in (sounds, traces)
    )
    if first and holds_heart_rate(first):
        return None, audio, breathing
    if first in (None, audio, breathing):
        others = {
            k: x for k, x in channels.items() if not (holds_heart_rate(x) or is_steps(x.name))
        }
        rest = [signal for signal in channels.values() if signal not in others.values()]
        first = _find_ecg(others, [*taken, *sounds, *traces, *rest])
    return first, audio, breathing


def _find_ecg(channels: Mapping[str, Signal], taken: Sequence[Signal]) -> Signal | None:
    if named := [signal for signal in channels.values() if names.is_ecg(signal.name)]:
        plainly = [signal for signal in named if re.match("(?i)e[ck]g", signal.name)]
        return next((s for s in named if s.name.lower() == "ecg"), (plainly or named)[0])
    rest = [
        signal for signal in channels.values() if signal not in taken and signal.fs >= MIN_ECG_HZ
    ]
    if len(rest) != 1 or axis_of(rest[0].name) or names.is_other_signal(rest[0].name):
        return None
    # What is left over in a table of other signals may be anything.
    only = rest[0]
    alone = all(signal.fs != only.fs for signal in taken)
    plausible = names.is_nameless(only.name) or (only.unit or "").lower() in names.VOLTAGES
    return only if alone or plausible else None


def doubts_about_ecg(channels: Mapping[str, Signal]) -> list[str]:
    """Say so if a recording that has a heart rate but no ECG may hold one under another name."""
    unclear = [
        repr(name)
        for name, each in channels.items()
        if each.fs >= MIN_ECG_HZ
        and (names.is_nameless(each.name) or (each.unit or "").lower() in names.VOLTAGES)
        and not names.is_other_signal(each.name)
        and not holds_heart_rate(each)
    ]
    advice = f"if one of {', '.join(unclear)} is an ECG, name it with --channel"
    return [f"found a heart rate but no ECG; {advice}"] if unclear else []


def with_chosen_lead(recording: Recording, channel: str) -> Recording:
    """Make a channel the recording's ECG, or its heart rate if that is what it holds."""
    chosen = find_channel(recording.channels, channel)
    if not holds_heart_rate(chosen):
        return replace(recording, ecg=chosen)
    is_only = sum(map(holds_heart_rate, recording.channels.values())) == 1
    heart_rate = recording.heart_rate if is_only else SampledHeartRate(chosen)
    return replace(recording, ecg=None, heart_rate=heart_rate)


def require_ecg(recording: Recording) -> Signal:
    if recording.ecg is None and recording.heart_rate:
        found = [*map(repr, recording.channels)]
        raise InputError(
            f"this needs an ECG, and found only a heart rate among {', '.join(found)}; if another "
            "channel is the ECG, name it with --channel"
        )
    if recording.ecg is None:
        found = [*map(repr, recording.channels), *(["RR intervals"] if recording.rr else [])]
        raise InputError(
            f"cannot tell which channel is the ECG among {', '.join(found)}; name it with --channel"
        )
    return recording.ecg


def breathing_signal(recording: Recording, channel: str | None) -> Signal:
    """Choose the sonar's audio or the breathing trace; a channel may be given by its number."""
    channels = list(recording.channels.values())
    if channel is not None:
        numbered = channel.isdecimal() and channel not in recording.channels
        if numbered and 1 <= int(channel) <= len(channels):
            return _not_a_heart_rate(channels[int(channel) - 1])
        return _not_a_heart_rate(find_channel(recording.channels, channel))
    if chosen := recording.audio or recording.breathing:
        return chosen
    if len(channels) == 1 and not is_known(_not_a_heart_rate(channels[0]).name):
        return channels[0]
    found = ", ".join(map(repr, recording.channels)) or "RR intervals"
    raise InputError(f"cannot tell which channel holds breathing among {found}; give --channel")


def _not_a_heart_rate(signal: Signal) -> Signal:
    if holds_heart_rate(signal):
        raise InputError(f"{signal.name!r} is a heart rate; expected sonar or a breathing trace")
    return signal
