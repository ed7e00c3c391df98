"""Feeding an overdose monitor from a pipe or a sound device, and announcing what it finds."""

import contextlib
import io
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import cast

from dosetrace._base.checks import Reals
from dosetrace._base.chirp import Chirp
from dosetrace._base.monitor import collect
from dosetrace._base.tables import elapsed
from dosetrace._detectors import Settings
from dosetrace._detectors.overdose import SPEC, in_words, limited
from dosetrace.cli._chirp import playable_period
from dosetrace.cli._output import note
from dosetrace.errors import InputError
from dosetrace.events import Alert, Event
from dosetrace.io._internal import Device, read_pcm
from dosetrace.overdose import Alarm, Monitor, Notice, Result

LIVE_HZ = 48_000
REPEAT_S = 30
NOTICES = {
    "prompt": "PROMPT ({}): press Enter if you are all right",
    "alert": "ALERT ({}): no response; fetch help",
    "stand_down": "alarm off ({})",
}


def from_pipe(settings: Settings, encoding: str, channels: int) -> Result:
    fs, channel = settings.reading.fs, settings.reading.channel or "1"
    if fs is None:
        raise InputError("raw PCM does not say its rate; give --fs, such as --fs 48000")
    if not channel.isdecimal() or not 1 <= int(channel) <= channels:
        raise InputError(f"--channel must be a number from 1 to {channels}; received {channel!r}")
    monitor = Monitor(fs, chirp=settings.options.get("chirp"), **settings.tuning)
    pipe = cast(io.BufferedIOBase, sys.stdin.buffer)
    chunks = limited(read_pcm(pipe, encoding, channels, int(channel) - 1), fs, settings)
    result = collect(monitor, _until_interrupted(chunks), through=_Announcer(monitor))
    return SPEC.completed(result, settings, None)


def from_device(settings: Settings, name: str | None) -> Result:
    fs, chirp = settings.reading.fs or LIVE_HZ, settings.options.get("chirp", Chirp.default())
    monitor = Monitor(fs, chirp=chirp, **settings.tuning)
    device = Device(playable_period(chirp, fs), fs, name)

    def on_notice(notice: Notice) -> None:
        device.beeping = notice.action != "stand_down"
        note(f"{elapsed(notice.time_s)} {NOTICES[notice.action].format(notice.reason)}")

    def listen_for_enter() -> None:
        with contextlib.suppress(OSError, ValueError), open(0, "rb", 0, closefd=False) as keys:
            while keys.read(256):
                alarm.acknowledge()

    alarm = Alarm(monitor, on_notice, repeat_s=REPEAT_S, expect_signal=True)
    threading.Thread(target=listen_for_enter, daemon=True).start()
    start = datetime.now(UTC)
    with contextlib.closing(device.record()) as recorded:
        greeting = "Listening. Enter answers a prompt. Ctrl-C stops."
        chunks = _until_interrupted(limited(recorded, fs, settings), greeting)
        return SPEC.completed(collect(monitor, chunks, through=_Announcer(alarm)), settings, start)


@dataclass(frozen=True)
class _Announcer:
    """Prints each alert and event as the stream returns it."""

    stream: Monitor | Alarm

    def push(self, chunk: Reals) -> list[Alert | Event]:
        reports = self.stream.push(chunk)
        for each in reports:
            if isinstance(each, Event):
                note(f"{elapsed(each.end_s)} {each.kind} ended after {each.score:.0f} s")
            else:
                since = f"{elapsed(each.raised_s)} {each.kind} since {elapsed(each.start_s)}"
                note(f"{since}: {in_words(each)}" if in_words(each) else since)
        return reports

    def flush(self) -> list[Alert | Event]:
        return self.stream.flush()


def _until_interrupted(chunks: Iterable[Reals], greeting: str = "") -> Iterator[tuple[Reals]]:
    """End at Ctrl-C, but only between two chunks, so that the result is kept."""
    with contextlib.suppress(KeyboardInterrupt):
        for number, chunk in enumerate(chunks):
            with _uninterrupted():
                if greeting and not number:
                    note(greeting)
                yield (chunk,)


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Put off a Ctrl-C until the block has ended."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed = []
    before = signal.signal(signal.SIGINT, lambda *_: pressed.append(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
    if pressed:
        raise KeyboardInterrupt
