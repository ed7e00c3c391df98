"""What the other subpackages may use of `dosetrace.kernels` besides its public names."""

from dosetrace._core import (
    EPOCH_TICKS,
    MAX_FRAME_OFFSET_PERIODS,
    MAX_HOLD_S,
    MAX_TRANSIT_S,
    PHASE_POINTS,
    PHASE_R,
    STEPS_PER_WINDOW,
    TIME_HZ,
    TIME_POINTS,
    TIME_R,
    CandidateFinder,
    Fault,
    Forearm,
    ForearmStream,
    GestureFinder,
    SmokingFinder,
    Status,
    WearSign,
    WearSigns,
    classify_candidates,
)
from dosetrace.kernels._breaths import BreathLogic, Edge
from dosetrace.kernels._chest import ChestTracker, Track, join_tracks
from dosetrace.kernels._ecg import (
    Averages,
    BeatAverager,
    IntervalFinder,
    RRCleaner,
    Statuses,
    fit_courses,
)
from dosetrace.kernels._gestures import NO_CANDIDATES, NO_GESTURES, PUFF_FEATURES, features_of
from dosetrace.kernels._profiles import AUDIO_BLOCK_SAMPLES, Echoes, Frames
from dosetrace.kernels._series_sets import SeriesSet, max_magnitude, pack, same_channels
from dosetrace.kernels._stats import (
    CODES,
    Coded,
    decode,
    magnitudes,
    moments,
    moving_means,
    moving_quantiles,
)
from dosetrace.kernels._trees import TREE, Trees, boost, boost_on_ranks
from dosetrace.kernels._windows import FEATURES, BlockStream, WindowStream
