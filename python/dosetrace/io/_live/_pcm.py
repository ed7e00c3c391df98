"""Raw PCM from a pipe."""

import io
from collections.abc import Iterator

import numpy as np

from dosetrace._base.checks import Reals
from dosetrace._base.warn import warn
from dosetrace.errors import DamagedFileWarning, InputError
from dosetrace.io._formats._audio import SIGNATURES

# By the names that FFmpeg gives them.
ENCODINGS = {"s16le": "<i2", "s32le": "<i4", "f32le": "<f4", "f64le": "<f8"}
READ_BYTES = 1 << 20


def read_pcm(
    pipe: io.BufferedIOBase, encoding: str, channels: int, channel: int
) -> Iterator[Reals]:
    """Yield one channel's samples as soon as they arrive."""
    dtype = np.dtype(ENCODINGS[encoding])
    frame_bytes = dtype.itemsize * channels
    held = pipe.read(4)
    if not held:
        raise InputError("standard input is empty; it should carry raw PCM")
    if held in SIGNATURES:
        raise InputError("standard input holds a WAV or FLAC file; name the file, or send raw PCM")
    while True:
        new = pipe.read1(READ_BYTES)
        held += new
        if whole := len(held) // frame_bytes:
            yield np.frombuffer(held, dtype, whole * channels)[channel::channels]
            held = held[whole * frame_bytes :]
        if not new:
            break
    if held:
        message = "standard input ended within a sample; check --pcm and --channels"
        warn(DamagedFileWarning(message))
