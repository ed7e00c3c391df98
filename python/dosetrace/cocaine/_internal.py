"""What the other subpackages may use of `dosetrace.cocaine` besides its public names."""

from dosetrace.cocaine._detect import judge_timeline, with_shape
from dosetrace.cocaine._heart_rate._course_features import as_rows, could_be_onset, course_features
from dosetrace.cocaine._heart_rate._dose_score import DoseScore
from dosetrace.cocaine._heart_rate._epochs import EPOCH_S, EcgEpochs, RREpochs, join_epochs
from dosetrace.cocaine._heart_rate._profile import MIN_USABLE_S
from dosetrace.cocaine._heart_rate._readings import HeartRateEpochs
from dosetrace.cocaine._heart_rate._recovery import in_bout
from dosetrace.cocaine._heart_rate._residuals import Residuals, ResidualStream
from dosetrace.cocaine._heart_rate._rises import has_course
from dosetrace.cocaine._heart_rate._timeline import epochs_of, timeline_of
from dosetrace.cocaine._morphology._episodes import fitted, require_model_for, stream_for
from dosetrace.cocaine._morphology._evaluation import auc_of, between_subjects, within_subjects
from dosetrace.cocaine._morphology._features import FEATURE_SETS, USUAL_FEATURES
from dosetrace.cocaine._params import METHODS, default_method
from dosetrace.cocaine._result import unjudged_spans
