"""All that the commands, the archive and the reports know of a detector.

Each module or package here without an underscore is one detector, and defines its ``SPEC``.
"""

from dosetrace._detectors._detect import detect, morphology_of, open_recording
from dosetrace._detectors._lanes import UNOBSERVED, lanes_of
from dosetrace._detectors._output import Output
from dosetrace._detectors._registry import all_specs, detector_names, spec_named
from dosetrace._detectors._settings import Reading, Settings, checked_settings
from dosetrace._detectors._spec import DetectorSpec, PooledSpec

__all__ = [
    "UNOBSERVED",
    "DetectorSpec",
    "Output",
    "PooledSpec",
    "Reading",
    "Settings",
    "all_specs",
    "checked_settings",
    "detect",
    "detector_names",
    "lanes_of",
    "morphology_of",
    "open_recording",
    "spec_named",
]
