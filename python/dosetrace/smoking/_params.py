"""The detector's parameters."""

from dataclasses import dataclass

from dosetrace._base.checks import number, positive, whole_number

METHODS = ("posture", "ensemble", "edges", "svm")
TRAINED_METHODS = ("ensemble", "svm")  # which need a model; the first is the default with one


@dataclass(frozen=True, kw_only=True)
class Params:
    """Parameters of `detect`. The paper is Raiff et al. (2014), doi:10.3390/electronics3010087.

    Attributes
    ----------
    max_doubt : float
        A hand-to-mouth gesture is a puff if its penalty is below this. Raise it to find more.
    min_puffs : int
        A cigarette has at least so many. The paper's smokers took 4-21.
    min_evidence : float
        And they add up to this, each by how far its penalty is under `max_doubt`.
    max_gap_s : float
        A longer pause ends it, and the next puff is a first puff. Of the real gaps of Tang et al.
        (2014), about 98 % are shorter.
    paper_min_puffs, paper_max_gap_s
        The same for ``"edges"`` and ``"svm"``, from the paper's section 2.4.
    edge_g_per_s : float
        Without a model, ``"edges"`` looks for slopes of x beyond this. The paper gives no figure.
    edge_min_s, edge_max_s : float
        The limits of a puff's length for ``"edges"``, from the paper's section 3.4.
    """

    max_doubt: float = 1.0
    min_puffs: int = 4
    min_evidence: float = 1.3
    max_gap_s: float = 240.0
    paper_min_puffs: int = 2
    paper_max_gap_s: float = 600.0
    edge_g_per_s: float = 0.4
    edge_min_s: float = 2.0
    edge_max_s: float = 8.0

    def __post_init__(self) -> None:
        for name in ("max_doubt", "max_gap_s", "paper_max_gap_s", "edge_g_per_s"):
            positive(name, getattr(self, name))
        for name in ("min_puffs", "paper_min_puffs"):
            whole_number(name, getattr(self, name), 1)
        number("min_evidence", self.min_evidence, 0)
        number("edge_max_s", self.edge_max_s, number("edge_min_s", self.edge_min_s, 0), 600)
