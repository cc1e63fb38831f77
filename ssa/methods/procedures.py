"""The ways to choose a list of features. Other code asks for their traits, never their names."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ssa.entrance import setting
from ssa.fdr.one_threshold import Curve, Discoveries, discover
from ssa.fdr.two_thresholds import rectangles
from ssa.methods.calibrated import calibrated
from ssa.methods.chance import Chance
from ssa.methods.joint import joint
from ssa.models.arrays import Bools, Floats
from ssa.nulls.decoys import DECOYS
from ssa.nulls.evidence import Evidence
from ssa.nulls.null import Null
from ssa.nulls.p_values import HALF_A_GENE, P_VALUES
from ssa.nulls.ranks import RANKS
from ssa.nulls.shuffles import SHUFFLES

ON_RANKS: tuple[Null, ...] = (RANKS,)


@dataclass(frozen=True, eq=False)
class Decision:
    discovered: Bools
    q_values: Floats  # NaN with two thresholds, which have none
    thresholds: list[tuple[float, ...]] = field(default_factory=list)  # of each best region
    regions: list[Bools] = field(default_factory=list)
    curve: Curve | None = None
    # These two are the joint bound's. The first is assays x features: where each seems to respond.
    responds: Bools | None = None
    chance: Chance | None = None
    correlations: Floats | None = None  # of the assays' nulls, as in `Method.decide`

    @classmethod
    def of(cls, result: Discoveries) -> "Decision":
        thresholds = [result.thresholds] if result.thresholds else []
        return cls(result.rejected, result.qvalues, thresholds, curve=result.curve)

    @classmethod
    def nothing(cls, features: int) -> "Decision":
        return cls(np.zeros(features, bool), np.full(features, np.nan))

    @property
    def count(self) -> int:
        return int(self.discovered.sum())

    def correlation(self, first: int, second: int) -> float:
        """That which was allowed for between two assays' nulls, or else NaN."""
        return np.nan if self.correlations is None else float(self.correlations[first, second])

    def withdrawn(self) -> "Decision":
        """A copy with no discoveries, and no q-values that anyone could make a list from."""
        nothing = self.nothing(len(self.discovered))
        return replace(nothing, chance=self.chance, correlations=self.correlations)


class Method(NamedTuple):
    """The config's keys of these names. `looseness` has a factor for each assay, or is None."""

    alpha: float
    bound: str = "auto"  # until `choose` has put another in its place
    rho: float = 0.0
    rank: bool = True
    thresholds: str = "one"
    looseness: tuple[float, ...] | None = None
    direction: str = "any"
    at_least: int | None = None
    hidden_factors: bool = False  # whether the study or any assay sets it to true
    reason: str = ""  # why ssa chose the bound, if it did
    pool: bool = False

    def needed(self, assays: int) -> int:
        """The number of assays that a discovery must respond in."""
        return self.at_least or assays

    @property
    def is_open(self) -> bool:
        """Whether the bound is still to be chosen."""
        return self.bound == "auto"

    @property
    def procedure(self) -> "Procedure":
        return TWO_THRESHOLDS if self.thresholds == "two" else BOUNDS[self.bound]

    @property
    def is_on_ranks(self) -> bool:
        """Whether it goes by the real statistics alone, with no other null."""
        return self.procedure.nulls == ON_RANKS

    @property
    def rank_settings(self) -> list[str]:
        """The settings in use that only the procedures on ranks take, in words."""
        used = {
            setting("rho"): bool(self.rho),
            setting("looseness"): bool(self.looseness),
            setting("rank", "false"): not self.rank,
            setting("thresholds"): self.thresholds == "two",
        }
        return [name for name, is_used in used.items() if is_used]

    def joint_settings(self, assays: int) -> list[str]:
        """The settings in use that only the joint bound takes, in words."""
        used = {
            setting("at_least"): self.needed(assays) < assays,
            setting("hidden_factors", "true"): self.hidden_factors,
        }
        return [name for name, is_used in used.items() if is_used]

    @property
    def has_margin(self) -> bool:
        """Whether its rho is half a gene, as it is where ssa chose ranks for the design."""
        return bool(self.reason) and self.procedure is ADAPTIVE

    def with_margin(self, features: int) -> "Method":
        return self._replace(rho=HALF_A_GENE / max(features, 1)) if self.has_margin else self

    def decide(
        self,
        evidence: Sequence[Evidence],
        nulls: Sequence[Null] = (),
        correlations: Floats | None = None,
    ) -> Decision:
        """Apply its procedure to each assay's evidence. One on ranks needs nothing else.

        `correlations` are those to allow for between the assays' nulls, as in `nulls.correlated`.
        """
        if not evidence[0].statistics.size:
            return Decision.nothing(0)
        decision = self.procedure.decide(evidence, nulls, correlations, self)
        return replace(decision, correlations=correlations)

    def least_q_value(self, statistics: Floats) -> float:
        """The q-value at the top if the assays (columns), with their ties, agreed on the order.

        When it is above alpha, there are too few features or too many ties to discover anything.
        """
        columns = np.sort(statistics.astype(float), axis=0).T
        evidence = [Evidence(column[None], np.ones((1, len(column)))) for column in columns]
        plain = self._replace(thresholds="one", direction="any")
        return float(plain.decide(evidence).q_values.min())


class Procedure(NamedTuple):
    name: str  # the config's `bound`
    # From each assay's evidence and null, to the features that respond as the method asks.
    decide: Callable[[Sequence[Evidence], Sequence[Null], Floats | None, Method], Decision]
    nulls: tuple[Null, ...] = ON_RANKS  # the nulls that it can use, the best first
    peer_reviewed: bool = False
    has_cutoffs: bool = True  # whether each assay has its own, or they are weighed together
    one_threshold: bool = True  # only then are there q-values, and an FDR that holds
    manual: str = "docs/method.md"  # the page that describes it, for the methods

    @property
    def drawn_by(self) -> Null:
        """The null that draws for assays with samples. On ranks, shuffles are only a check."""
        return SHUFFLES if self.nulls == ON_RANKS else self.nulls[0]


def _by_ranks(
    evidence: Sequence[Evidence], nulls: Sequence[Null], correlations: Floats | None, method: Method
) -> Decision:
    discoveries = discover(
        np.column_stack([assay.statistics[0] for assay in evidence]),
        alpha=method.alpha,
        bound=method.bound,
        rho=method.rho,
        rank=method.rank,
        looseness=method.looseness,
        direction=method.direction,
        effects=np.column_stack([assay.signs[0] for assay in evidence]),
    )
    return Decision.of(discoveries)


def _calibrated(
    evidence: Sequence[Evidence], nulls: Sequence[Null], correlations: Floats | None, method: Method
) -> Decision:
    return Decision.of(calibrated(evidence, nulls, method.alpha, method.direction, correlations))


def _joint(
    evidence: Sequence[Evidence], nulls: Sequence[Null], correlations: Floats | None, method: Method
) -> Decision:
    needed = method.needed(len(evidence))
    q_values, responds, curve, chance = joint(
        evidence, nulls, needed, method.direction, correlations
    )
    discovered = q_values <= method.alpha
    return Decision(discovered, q_values, curve=curve, responds=responds, chance=chance)


def _rectangles(
    evidence: Sequence[Evidence], nulls: Sequence[Null], correlations: Floats | None, method: Method
) -> Decision:
    first, second = (assay.statistics[0] for assay in evidence)
    regions = rectangles(first, second, method.alpha, method.rho)
    if not regions:
        return Decision.nothing(len(first))
    inside = [region.rejected for region in regions]
    corners = [tuple(region.thresholds) for region in regions]
    return Decision(inside[0], np.full(len(first), np.nan), corners, inside)


PRODUCT = Procedure("product", _by_ranks, peer_reviewed=True)
ADAPTIVE = Procedure("adaptive", _by_ranks)
CALIBRATED = Procedure(
    "calibrated", _calibrated, nulls=(SHUFFLES, P_VALUES, RANKS), manual="docs/calibrated.md"
)
JOINT = Procedure(
    "joint", _joint, nulls=(DECOYS, P_VALUES), has_cutoffs=False, manual="docs/joint.md"
)
TWO_THRESHOLDS = Procedure("product", _rectangles, peer_reviewed=True, one_threshold=False)
BOUNDS = {procedure.name: procedure for procedure in (PRODUCT, ADAPTIVE, CALIBRATED, JOINT)}
