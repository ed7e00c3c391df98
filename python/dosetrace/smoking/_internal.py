"""What the other subpackages may use of `dosetrace.smoking` besides its public names."""

from dosetrace.smoking._labelling import fit_personal_score, overlaps_with
from dosetrace.smoking._model import default_method
from dosetrace.smoking._params import METHODS, TRAINED_METHODS
from dosetrace.smoking._search import Piece, trial_of
from dosetrace.smoking._training import MIN_PUFFS
