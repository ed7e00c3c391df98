"""Feeding an overdose monitor from a file, a pipe or a sound device."""

import contextlib
import io
import math
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import cast

from dosetrace._base.checks import Reals, positive
from dosetrace._base.chirp import Chirp
from dosetrace._feed import breathing_monitor
from dosetrace.cli._chirp import playable_period
from dosetrace.cli._output import note
from dosetrace.cli._overdose_output import announce, announce_notice
from dosetrace.errors import InputError
from dosetrace.io import read
from dosetrace.io._internal import Device, breathing_signal, chunk_spans_s, read_pcm
from dosetrace.overdose import Alarm, BreathingMonitor, Monitor, Notice, Params, Result
from dosetrace.overdose._internal import Progress, summarise

LIVE_HZ = 48_000


@dataclass(frozen=True)
class Settings:
    chirp: Chirp | None
    fs: float | None
    channel: str | None
    seconds: float | None
    method: str
    params: Params

    def monitor(self, fs: float, chirp: Chirp | None) -> Monitor:
        return Monitor(fs, chirp=chirp, method=self.method, params=self.params)

    def limit(self, chunks: Iterable[Reals], fs: float) -> Iterator[Reals]:
        left = math.inf if self.seconds is None else positive("--seconds", self.seconds) * fs
        for chunk in chunks:
            if left <= len(chunk):
                yield chunk[: round(left)]
                return
            left -= len(chunk)
            yield chunk


def from_file(
    settings: Settings, path: Path, date_order: str | None
) -> tuple[Result, datetime | None]:
    recording = read(path, fs=settings.fs, date_order=date_order)
    chosen = breathing_signal(recording, settings.channel)
    if recording.audio and settings.channel is None and (count := len(recording.channels)) > 1:
        note(f"note: the first of {count} channels is used; --channel takes another.")
    monitor = breathing_monitor(chosen.fs, settings.chirp, settings.method, settings.params)
    if isinstance(monitor, BreathingMonitor):
        note(f"note: {chosen.name!r} is taken as a breathing trace, with inspiration up.")
    chunks = settings.limit((chosen.between(*span) for span in chunk_spans_s(chosen)), chosen.fs)

    def steps() -> Iterator[Progress]:
        yield from map(monitor._push, chunks)
        yield monitor._flush()

    return summarise(monitor, steps()), recording.start


def from_pipe(settings: Settings, encoding: str, channels: int) -> Result:
    if settings.fs is None:
        raise InputError("raw PCM does not say its rate; give --fs, such as --fs 48000")
    channel = settings.channel or "1"
    if not channel.isdecimal() or not 1 <= int(channel) <= channels:
        raise InputError(f"--channel must be a number from 1 to {channels}; received {channel!r}")
    monitor = settings.monitor(settings.fs, settings.chirp)
    chunks = read_pcm(
        cast(io.BufferedIOBase, sys.stdin.buffer), encoding, channels, int(channel) - 1
    )
    return summarise(monitor, _watch(monitor, monitor, settings.limit(chunks, settings.fs)))


def from_device(settings: Settings, name: str | None) -> tuple[Result, datetime]:
    fs, chirp = LIVE_HZ if settings.fs is None else settings.fs, settings.chirp or Chirp.default()
    monitor = settings.monitor(fs, chirp)
    device = Device(playable_period(chirp, fs), fs, name)

    def on_notice(notice: Notice) -> None:
        device.beeping = notice.action != "stand_down"
        announce_notice(notice)

    def listen_for_enter() -> None:
        with contextlib.suppress(OSError, ValueError), open(0, "rb", 0, closefd=False) as keys:
            while keys.read(256):
                alarm.acknowledge()

    alarm = Alarm(monitor, on_notice)
    threading.Thread(target=listen_for_enter, daemon=True).start()
    start = datetime.now(UTC)
    with contextlib.closing(device.record()) as chunks:
        steps = _watch(monitor, alarm, settings.limit(chunks, fs), "Enter answers a prompt. ")
        return summarise(monitor, steps), start


def _watch(
    monitor: Monitor, stream: Monitor | Alarm, chunks: Iterable[Reals], hint: str = ""
) -> Iterator[Progress]:
    """Announce what happens as it happens. Ctrl-C ends the stream, and keeps its result."""
    with contextlib.suppress(KeyboardInterrupt):
        for chunk in chunks:
            with _uninterrupted():
                if hint and not monitor.time_s:
                    note(f"Listening. {hint}Ctrl-C stops.")
                for report in stream.push(chunk):
                    announce(report)
                yield monitor._latest
    stream.flush()
    yield monitor._latest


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
