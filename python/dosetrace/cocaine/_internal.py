"""What the other subpackages may use of `dosetrace.cocaine` besides its public names."""

from dosetrace.cocaine._detect import with_shape
from dosetrace.cocaine._heart_rate._epochs import EPOCH_S, EcgEpochs, RREpochs, join_epochs
from dosetrace.cocaine._heart_rate._profile import MIN_USABLE_S
from dosetrace.cocaine._heart_rate._readings import HeartRateEpochs
from dosetrace.cocaine._heart_rate._recovery import in_bout
from dosetrace.cocaine._heart_rate._timeline import timeline_of
from dosetrace.cocaine._morphology._episodes import fitted, require_model_for, stream_for
from dosetrace.cocaine._morphology._evaluation import auc_of, between_subjects, within_subjects
from dosetrace.cocaine._morphology._features import FEATURE_SETS, USUAL_FEATURES
from dosetrace.cocaine._params import METHODS
from dosetrace.cocaine._result import unjudged_spans
