"""Reading recordings from files, and writing results."""

from dosetrace.io._read import read
from dosetrace.io._recording import RR, HeartRate, Recording
from dosetrace.io._signal import Signal
from dosetrace.io._write import write_beats, write_events

__all__ = ["RR", "HeartRate", "Recording", "Signal", "read", "write_beats", "write_events"]
