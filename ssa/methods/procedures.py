"""The ways to choose a list of features. Other code asks for their traits, never their names."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ssa.entrance import setting
from ssa.fdr.one_threshold import Curve, Discoveries, discover
from ssa.fdr.two_thresholds import rectangles
from ssa.methods.calibrated import calibrated
from ssa.methods.chance import Chance
from ssa.methods.joint import MOST_ASSAYS, joint
from ssa.nulls.decoys import DECOYS
from ssa.nulls.evidence import Evidence
from ssa.nulls.null import Null
from ssa.nulls.p_values import HALF_A_GENE, P_VALUES
from ssa.nulls.ranks import RANKS
from ssa.nulls.shuffles import SHUFFLES

ON_RANKS: tuple[Null, ...] = (RANKS,)


@dataclass(frozen=True, eq=False)
class Decision:
    discovered: NDArray[np.bool_]
    q_values: NDArray[np.float64]  # NaN with two thresholds, which have none
    thresholds: list[tuple[float, ...]] = field(default_factory=list)  # of each best region
    regions: list[NDArray[np.bool_]] = field(default_factory=list)
    curve: Curve | None = None
    # These two are the joint bound's. The first is assays x features: where each seems to respond.
    responds: NDArray[np.bool_] | None = None
    chance: Chance | None = None

    @classmethod
    def of(cls, found: Discoveries) -> "Decision":
        thresholds = [found.thresholds] if found.thresholds else []
        return cls(found.rejected, found.qvalues, thresholds, curve=found.curve)

    @classmethod
    def nothing(cls, features: int) -> "Decision":
        return cls(np.zeros(features, bool), np.full(features, np.nan))

    @property
    def count(self) -> int:
        return int(self.discovered.sum())

    def withdrawn(self) -> "Decision":
        """With no discoveries, and no q-values that anyone could make a list from."""
        return replace(self.nothing(len(self.discovered)), chance=self.chance)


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

    def needed(self, assays: int) -> int:
        """In how many of them a discovery responds."""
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
        """Those that only the joint bound takes."""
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

    def decide(self, evidence: Sequence[Evidence], nulls: Sequence[Null] = ()) -> Decision:
        """Both have an entry for each assay. A procedure on ranks needs no `nulls`."""
        if not evidence[0].statistics.size:
            return Decision.nothing(0)
        return self.procedure.decide(evidence, nulls, self)

    def least_q_value(self, statistics: NDArray[np.float64]) -> float:
        """That if the assays (columns), with their ties, put the features in the same order.

        When it is above alpha, there are too few features or too many ties to discover anything.
        """
        columns = np.sort(statistics.astype(float), axis=0).T
        evidence = [Evidence(each[None], np.ones((1, len(each)))) for each in columns]
        plain = self._replace(thresholds="one", direction="any")
        return float(plain.decide(evidence).q_values.min())


class Procedure(Protocol):
    name: str  # the config's `bound`
    peer_reviewed: bool
    nulls: tuple[Null, ...]  # those that it can go by, the best first
    drawn_by: Null  # for assays with samples. A procedure on ranks has shuffles only as a check.
    has_cutoffs: bool  # whether each assay has its own, or they are weighed together
    one_threshold: bool  # only then are there q-values, and an FDR that holds

    def problems(self, method: Method, assays: int) -> Iterator[str]:
        """The settings that it can't take."""

    def decide(
        self, evidence: Sequence[Evidence], nulls: Sequence[Null], method: Method
    ) -> Decision:
        """The features that respond in as many assays as the method needs."""


class RankBound:
    nulls = ON_RANKS
    drawn_by: Null = SHUFFLES
    has_cutoffs = True
    one_threshold = True

    def __init__(self, name: str, *, peer_reviewed: bool) -> None:
        self.name, self.peer_reviewed = name, peer_reviewed

    def problems(self, method: Method, assays: int) -> Iterator[str]:
        return _unusable(method.joint_settings(assays), method)

    def decide(
        self, evidence: Sequence[Evidence], nulls: Sequence[Null], method: Method
    ) -> Decision:
        found = discover(
            np.column_stack([each.statistics[0] for each in evidence]),
            alpha=method.alpha,
            bound=self.name,
            rho=method.rho,
            rank=method.rank,
            looseness=method.looseness,
            direction=method.direction,
            effects=np.column_stack([each.signs[0] for each in evidence]),
        )
        return Decision.of(found)


class CalibratedBound:
    name = "calibrated"
    peer_reviewed = False
    nulls: tuple[Null, ...] = (SHUFFLES, P_VALUES, RANKS)
    drawn_by: Null = SHUFFLES
    has_cutoffs = True
    one_threshold = True

    def problems(self, method: Method, assays: int) -> Iterator[str]:
        return _unusable(method.rank_settings + method.joint_settings(assays), method)

    def decide(
        self, evidence: Sequence[Evidence], nulls: Sequence[Null], method: Method
    ) -> Decision:
        return Decision.of(calibrated(evidence, nulls, method.alpha, method.direction))


class JointBound:
    name = "joint"
    peer_reviewed = False
    nulls: tuple[Null, ...] = (DECOYS, P_VALUES)
    drawn_by: Null = DECOYS
    has_cutoffs = False
    one_threshold = True  # on the odds

    def problems(self, method: Method, assays: int) -> Iterator[str]:
        yield from _unusable(method.rank_settings, method)
        if assays > MOST_ASSAYS:
            asking = " and ".join(method.joint_settings(assays)) or setting("bound")
            yield (
                f"the joint bound takes at most {MOST_ASSAYS} assays, and here are {assays}. Leave "
                f"some out, or remove {asking}."
            )

    def decide(
        self, evidence: Sequence[Evidence], nulls: Sequence[Null], method: Method
    ) -> Decision:
        q_values, responds, curve, chance = joint(
            evidence, nulls, method.needed(len(evidence)), method.direction
        )
        discovered = q_values <= method.alpha
        return Decision(discovered, q_values, curve=curve, responds=responds, chance=chance)


def _unusable(settings: list[str], method: Method) -> Iterator[str]:
    for name in settings:
        if method.reason:
            yield f"{name} doesn't go with another setting: {method.reason} Remove one of them."
        else:
            yield (
                f"{name} doesn't apply to the {method.bound} bound. Remove it, or remove "
                f"{setting('bound')}."
            )


class TwoThresholds:
    name = "product"
    peer_reviewed = True
    nulls = ON_RANKS
    drawn_by: Null = SHUFFLES
    has_cutoffs = True
    one_threshold = False

    def problems(self, method: Method, assays: int) -> Iterator[str]:
        yield from _unusable(method.joint_settings(assays), method)
        if assays != 2 or method.bound != self.name or method.looseness:
            yield (
                "two thresholds need exactly two assays, the product bound and no looseness. "
                "Use one."
            )
        if method.direction != "any":
            yield "a direction needs one threshold. Use one, or leave the direction at `any`."

    def decide(
        self, evidence: Sequence[Evidence], nulls: Sequence[Null], method: Method
    ) -> Decision:
        first, second = (each.statistics[0] for each in evidence)
        regions = rectangles(first, second, method.alpha, method.rho)
        if not regions:
            return Decision.nothing(len(first))
        inside = [region.rejected for region in regions]
        corners = [tuple(region.thresholds) for region in regions]
        return Decision(inside[0], np.full(len(first), np.nan), corners, inside)


PRODUCT = RankBound("product", peer_reviewed=True)
ADAPTIVE = RankBound("adaptive", peer_reviewed=False)
CALIBRATED = CalibratedBound()
JOINT = JointBound()
TWO_THRESHOLDS = TwoThresholds()
BOUNDS: dict[str, Procedure] = {
    PRODUCT.name: PRODUCT,
    ADAPTIVE.name: ADAPTIVE,
    CALIBRATED.name: CALIBRATED,
    JOINT.name: JOINT,
}
