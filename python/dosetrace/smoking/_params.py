"""The detector's parameters."""

from dataclasses import dataclass, fields

from dosetrace._base.checks import number, positive, whole_number
from dosetrace._base.defaults import DefaultFloat, DefaultInt, is_set

METHODS = ("chain", "posture", "ensemble", "edges", "svm")
TRAINED_METHODS = ("ensemble", "svm")  # which need a model


@dataclass(frozen=True, kw_only=True)
class Params:
    """Parameters of `detect`. The paper is Raiff et al. (2014), doi:10.3390/electronics3010087.

    Unless a method is named or `sensitivity` is set, setting any other selects ``"posture"``, or
    ``"ensemble"`` with a model. Each method ignores the parameters that are not its own.

    Attributes
    ----------
    max_doubt : float
        For ``"posture"`` and ``"ensemble"``, a gesture is a puff if its penalty is below this.
    min_puffs : int
        A cigarette has at least so many. The paper's smokers took 4-21.
    min_evidence : float
        For those two methods they add up to this, each by how far it is under `max_doubt`.
    max_gap_s : float
        A longer pause ends it, and the next puff is a first puff. Of the real gaps of Tang et al.
        (2014), about 98 % are shorter.
    paper_min_puffs, paper_max_gap_s
        The same for ``"edges"`` and ``"svm"``, from the paper's section 2.4.
    edge_g_per_s : float
        Without a model, ``"edges"`` looks for slopes of x beyond this. The paper gives no figure.
    edge_min_s, edge_max_s : float
        The limits of a puff's length for ``"edges"``, from the paper's section 3.4.
    sensitivity : float
        For ``"chain"``, from 0.25 to 4. Higher finds more, true and false.
    """

    max_doubt: float = DefaultFloat(1.0)
    min_puffs: int = DefaultInt(4)
    min_evidence: float = DefaultFloat(1.3)
    max_gap_s: float = DefaultFloat(240.0)
    paper_min_puffs: int = DefaultInt(2)
    paper_max_gap_s: float = DefaultFloat(600.0)
    edge_g_per_s: float = DefaultFloat(0.4)
    edge_min_s: float = DefaultFloat(2.0)
    edge_max_s: float = DefaultFloat(8.0)
    sensitivity: float = DefaultFloat(1.0)

    def __post_init__(self) -> None:
        for name in ("max_doubt", "max_gap_s", "paper_max_gap_s", "edge_g_per_s"):
            positive(name, getattr(self, name))
        for name in ("min_puffs", "paper_min_puffs"):
            whole_number(name, getattr(self, name), 1)
        number("min_evidence", self.min_evidence, 0)
        number("edge_max_s", self.edge_max_s, number("edge_min_s", self.edge_min_s, 0), 600)
        number("sensitivity", self.sensitivity, 0.25, 4)

    @property
    def _sets_an_earlier_method(self) -> bool:
        """Whether it sets what only the methods before ``"chain"`` had, and nothing newer."""
        given = {field.name: is_set(getattr(self, field.name)) for field in fields(self)}
        return not given.pop("sensitivity") and any(given.values())
