"""The ways to choose a list of features. Other code asks for their traits, never their names."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ssa.entrance import setting
from ssa.fdr.one_threshold import Curve, Discoveries, discover
from ssa.fdr.two_thresholds import rectangles
from ssa.methods.calibrated import calibrated
from ssa.methods.joint import MOST_ASSAYS, joint
from ssa.nulls.evidence import Chance, Evidence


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


class Method(NamedTuple):
    """The config's keys of these names. `looseness` has a factor for each assay, or is None."""

    alpha: float
    bound: str = "product"
    rho: float = 0.0
    rank: bool = True
    thresholds: str = "one"
    looseness: tuple[float, ...] | None = None
    direction: str = "any"
    at_least: int | None = None

    def needed(self, assays: int) -> int:
        """In how many of them a discovery responds."""
        return self.at_least or assays

    @property
    def procedure(self) -> "Procedure":
        return TWO_THRESHOLDS if self.thresholds == "two" else BOUNDS[self.bound]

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

    def problems(self, assays: int) -> Iterator[str]:
        """Why its settings don't go together, or don't suit so many assays."""
        yield from self.procedure.problems(self, assays)
        if self.needed(assays) > assays:
            yield f"{setting('at_least')} is {self.at_least}, of only {assays} assays. Lower it."
        if self.needed(assays) < assays and not self.procedure.uses_decoys:
            yield (
                f"the {self.bound} bound asks for a response in all {assays} assays. For "
                f"{setting('at_least')}, set {setting('bound', JOINT.name)}."
            )
        if not self.rank and self.looseness:
            yield "looseness is a factor on ranks. Leave ranking on."
        if self.direction == "opposite" and assays != 2:
            opposite = setting("direction", "opposite")
            yield f"{opposite} needs exactly two assays. Use `same` or `any`."

    def decide(self, evidence: Sequence[Evidence]) -> Decision:
        """`evidence` has an entry for each assay, all with the same features."""
        if not evidence[0].statistics.size:
            return Decision.nothing(0)
        return self.procedure.decide(evidence, self)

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
    uses_nulls: bool  # whether it goes by shuffles and p-values, or by the real statistics alone
    uses_decoys: bool  # in place of shuffles; only then can a gene do without an assay
    one_threshold: bool  # only then are there q-values, and an FDR that holds

    def problems(self, method: Method, assays: int) -> Iterator[str]:
        """The settings that it can't take."""

    def decide(self, evidence: Sequence[Evidence], method: Method) -> Decision:
        """The features that respond in as many assays as the method needs."""


class RankBound:
    uses_nulls = False
    uses_decoys = False
    one_threshold = True

    def __init__(self, name: str, *, peer_reviewed: bool) -> None:
        self.name, self.peer_reviewed = name, peer_reviewed

    def problems(self, method: Method, assays: int) -> Iterator[str]:
        return iter(())

    def decide(self, evidence: Sequence[Evidence], method: Method) -> Decision:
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
    uses_nulls = True
    uses_decoys = False
    one_threshold = True

    def problems(self, method: Method, assays: int) -> Iterator[str]:
        return _rank_problems(method)

    def decide(self, evidence: Sequence[Evidence], method: Method) -> Decision:
        return Decision.of(calibrated(evidence, method.alpha, method.direction))


class JointBound:
    name = "joint"
    peer_reviewed = False
    uses_nulls = True
    uses_decoys = True
    one_threshold = True  # on the odds

    def problems(self, method: Method, assays: int) -> Iterator[str]:
        yield from _rank_problems(method)
        if assays > MOST_ASSAYS:
            yield (
                f"the joint bound takes at most {MOST_ASSAYS} assays, and here are {assays}. Leave "
                f"some out, or set {setting('bound', CALIBRATED.name)}."
            )

    def decide(self, evidence: Sequence[Evidence], method: Method) -> Decision:
        q_values, responds, curve, chance = joint(
            evidence, method.needed(len(evidence)), method.direction
        )
        discovered = q_values <= method.alpha
        return Decision(discovered, q_values, curve=curve, responds=responds, chance=chance)


def _rank_problems(method: Method) -> Iterator[str]:
    for name in method.rank_settings:
        yield (
            f"{name} doesn't apply to the {method.bound} bound. Remove it, or change "
            f"{setting('bound')}."
        )


class TwoThresholds:
    name = "product"
    peer_reviewed = True
    uses_nulls = False
    uses_decoys = False
    one_threshold = False

    def problems(self, method: Method, assays: int) -> Iterator[str]:
        if assays != 2 or method.bound != self.name or method.looseness:
            yield (
                "two thresholds need exactly two assays, the product bound and no looseness. "
                "Use one."
            )
        if method.direction != "any":
            yield "a direction needs one threshold. Use one, or leave the direction at `any`."

    def decide(self, evidence: Sequence[Evidence], method: Method) -> Decision:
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
