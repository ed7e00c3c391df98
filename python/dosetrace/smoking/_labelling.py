"""Which candidates stand for the puffs that someone marked."""

from collections.abc import Sequence

import numpy as np

from dosetrace._base.checks import Flags, Floats, Reals, Records, Span, blocks
from dosetrace._base.warn import warn
from dosetrace.errors import SkippedDataWarning
from dosetrace.kernels._internal import CandidateFinder, Forearm, Trees, features_of
from dosetrace.smoking._chain import in_order
from dosetrace.smoking._forearm import FOREARMS
from dosetrace.smoking._puff_score import MIN_CORRECTED_SCORE, PersonalScore
from dosetrace.smoking._sessions import Session

# A mark starts and ends at rest, about this long outside the middles of the two movements.
MARGINS_S = (0.4, -0.6)
# People mark loosely, so any candidate that overlaps a puff by this much may be it.
MIN_OVERLAP = 0.2
# Of those, the one is taken whose score is highest, with this much added for a perfect overlap.
SCORE_PER_OVERLAP = 6.0
MIN_COVERED_SHARE = 0.5
MIN_SEEN_SHARE = 0.1


def overlaps_with(candidates: Records, puffs_s: Floats | Sequence[Span]) -> Floats:
    """Give the intersection over union of each candidate's stay (rows) and each puff's."""
    starts_s, ends_s = (np.reshape(puffs_s, (-1, 2)) + MARGINS_S).T
    ends_s = np.maximum(ends_s, starts_s + 0.5)
    arrivals_s, departures_s = candidates["arrival_s"][:, None], candidates["departure_s"][:, None]
    shared_s = np.minimum(departures_s, ends_s) - np.maximum(arrivals_s, starts_s)
    whole_s = np.maximum(departures_s, ends_s) - np.minimum(arrivals_s, starts_s)
    return np.asarray(np.maximum(shared_s, 0) / whole_s)


def fit_personal_score(sessions: Sequence[Session], trees: Trees) -> PersonalScore | None:
    """Learn from the marks, or warn if most of them are no rise of the forearm.

    The score is then left as it is. None means that it finds hardly anything in these sessions.
    """
    labelled = [_labelled(session, trees) for session in sessions]
    candidates, are_puffs = map(np.concatenate, zip(*labelled, strict=True))
    marked = sum(len(each.puffs_s) for each in sessions)
    if are_puffs.sum() >= MIN_COVERED_SHARE * marked:
        return PersonalScore.fit(features_of(candidates), candidates["score"], are_puffs)
    sees_puffs = np.count_nonzero(candidates["score"] > 0) >= MIN_SEEN_SHARE * marked
    outcome = "stays as it is untrained" if sees_puffs else "gives way to 'ensemble'"
    warn(
        SkippedDataWarning(
            f"only {are_puffs.sum()} of the {marked} marked puffs are a rise of the forearm, so "
            f"the default method {outcome}. Check that the marks are on the recording's clock, "
            "span whole puffs, and are of the wrists that were given"
        )
    )
    return PersonalScore.neutral() if sees_puffs else None


def _labelled(session: Session, trees: Trees) -> tuple[Records, Flags]:
    """Keep the candidate that fits each puff best, and those that overlap no puff."""
    forearm = FOREARMS[session._forearm]
    found = in_order([_candidates(rows, session.fs, forearm) for rows in session._wrists])
    found["score"] += trees.scores(features_of(found))
    found = found[found["score"] > MIN_CORRECTED_SCORE]
    are_puffs, near_a_puff = np.zeros((2, len(found)), bool)
    for puff_s in session.puffs_s:
        overlaps = overlaps_with(found, [puff_s])[:, 0]
        near_a_puff |= overlaps > 0
        if (possible := np.flatnonzero(overlaps >= MIN_OVERLAP)).size:
            fits = found["score"][possible] + SCORE_PER_OVERLAP * overlaps[possible]
            are_puffs[possible[fits.argmax()]] = True
    kept = are_puffs | ~near_a_puff
    return found[kept], are_puffs[kept]


def _candidates(accel: Reals, fs: float, forearm: Forearm) -> Records:
    finder = CandidateFinder(fs, forearm)
    return np.concatenate([*map(finder.push, blocks(accel)), finder.flush()])
