"""Writing files that are marked as simulated, so that reports on them say so too."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from dosetrace._base.checks import Reals

MARK = "simulated"
PER_MV, PER_G, INVALID = 1000, 4000, -32768


def as_codes(values: Reals, per_unit: int) -> Reals:
    codes = np.rint(per_unit * values).clip(-32767, 32767)
    return np.array(np.nan_to_num(codes, nan=INVALID), "<i2")


def save_wfdb(path: Path, codes: Reals, fs: float, start: datetime) -> None:
    """Write an ECG, or three columns of acceleration. The path has no suffix."""
    name, samples = path.name, np.ascontiguousarray(codes).reshape(len(codes), -1)
    channels, gain = (["ECG"], f"{PER_MV}/mV") if codes.ndim == 1 else ("xyz", f"{PER_G}/g")
    lines = [f"{name} {len(channels)} {fs} {len(samples)} {start:%H:%M:%S %d/%m/%Y}"]
    for channel, values in zip(channels, samples.T, strict=True):
        checksum = values.sum(dtype=np.int16)
        lines.append(f"{name}.dat 16 {gain} 16 0 {values[0]} {checksum} 0 {channel}")
    path.with_name(f"{name}.dat").write_bytes(samples.data)
    path.with_name(f"{name}.hea").write_text("\n".join([*lines, f"# {MARK}", ""]))


def save_text(path: Path, headings: Sequence[str], values: Reals, fs: float) -> None:
    from pyarrow import csv, table

    columns = np.column_stack([np.arange(len(values)) / fs, values]).round(3).T
    with path.open("wb") as file:
        file.write(f"# {MARK}\n{','.join(['time_s', *headings])}\n".encode())
        rows = table([*columns], ["time_s", *headings])
        csv.write_csv(rows, file, csv.WriteOptions(include_header=False))


def save_sound(path: Path, audio: Reals, fs: int) -> None:
    import soundfile

    with (
        path.open("wb") as raw,
        soundfile.SoundFile(raw, "w", fs, 1, "PCM_16", format="WAV") as file,
    ):
        file.comment = MARK
        file.write(audio.clip(-1, 1))
