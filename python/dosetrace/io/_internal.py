"""What the other subpackages may use of `dosetrace.io` besides its public names."""

from dosetrace.io._channels._axes import axis_of, sensor_in
from dosetrace.io._channels._heart_rate import holds_heart_rate, joined_heart_rates
from dosetrace.io._channels._names import in_deg_per_s, per_g
from dosetrace.io._channels._roles import (
    breathing_signal,
    find_channel,
    require_ecg,
    with_chosen_lead,
)
from dosetrace.io._channels._sensors import triples
from dosetrace.io._channels._steps import joined_activity
from dosetrace.io._channels._units import parse_units
from dosetrace.io._channels._wrists import accelerometers, wrist_sensors
from dosetrace.io._chirps import parse_chirp, template_file
from dosetrace.io._formats._audio import MIN_AUDIO_HZ
from dosetrace.io._formats._dispatch import SUFFIXES, read_sources
from dosetrace.io._formats._faults import NotARecordingError, reading
from dosetrace.io._formats._origin import is_simulated
from dosetrace.io._formats._wfdb import MAX_HEADER_BYTES, header_of, record_files
from dosetrace.io._labels import Label, read_labels
from dosetrace.io._live._device import Device
from dosetrace.io._live._pcm import read_pcm
from dosetrace.io._manifest import (
    PARTICIPANT,
    RECORDING,
    Aliases,
    file_names,
    may_hold_samples,
    read_rows,
)
from dosetrace.io._read import Paths, as_paths, assemble, hints_of, read_together
from dosetrace.io._recording import Source
from dosetrace.io._rows import Hints
from dosetrace.io._signal import (
    CHUNK_SAMPLES,
    chunk_spans_s,
    chunks_from_zero,
    held_from_zero,
    nearest,
)
from dosetrace.io._time._alignment import extent_s, on_one_clock, shifted
from dosetrace.io._watch_rows import holds_only_readings
from dosetrace.io._write import (
    BY_SUFFIX,
    VERSION,
    as_annotations,
    as_bids,
    as_csv,
    as_json,
    as_parquet,
    beat_columns,
)
