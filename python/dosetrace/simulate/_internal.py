"""What the other subpackages may use of `dosetrace.simulate` besides its public names."""

from dosetrace.simulate._archive import FIRST_MORNING
from dosetrace.simulate._routine import HOUR_S, usual_routine
from dosetrace.simulate._saving import PER_G, PER_MV, as_codes, save_sound, save_text, save_wfdb
