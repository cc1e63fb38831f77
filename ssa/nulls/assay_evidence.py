"""What one assay offers for judging its genes: decoys, shuffles, p-values, or only ranks."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from ssa.models.arrays import Floats, Indices
from ssa.models.design import Design
from ssa.models.model import Model
from ssa.nulls.decoys import DECOYS
from ssa.nulls.evidence import Evidence
from ssa.nulls.null import Null, Shuffling
from ssa.nulls.p_values import GWAS_P_VALUES, P_VALUES
from ssa.nulls.permutations import FEWEST, has_enough
from ssa.nulls.ranks import RANKS
from ssa.nulls.shuffles import SHUFFLES


class Offer(NamedTuple):
    """The best null that an assay's design allows. The choice of method goes by these alone."""

    null: Null
    limit: str = ""  # what keeps it from decoys, as in "there is only <limit> for rna"


FINISHED = Offer(P_VALUES, "a finished table")
WITHOUT_P_VALUES = Offer(RANKS, "a score with no p-value")
SIGNIFICANT_ONLY = Offer(RANKS, "a table of significant genes")


def offer_of(model: Model, design: Design, shuffling: Shuffling) -> Offer:
    """The offer of an assay with samples, whose kind has this model."""
    if not model.pools:
        is_small = bool(design.missing_for_decoys)
        return Offer(P_VALUES, "a very small design") if is_small else Offer(DECOYS)
    if len(design.samples) == 2:
        return Offer(RANKS, "one library of each condition")
    null = SHUFFLES if has_enough(design, shuffling) else RANKS
    return Offer(null, "a ratio of summed counts")


@dataclass(frozen=True)
class AssayEvidence:
    """One assay's evidence and how it was drawn. Its arrays follow the rows of its table."""

    values: Evidence
    offer: Offer = FINISHED
    drawn_by: Null | None = None  # where it has samples
    adjusted_p: Floats | None = None  # for the assay's list by itself
    pools_replicates: bool = False  # whether it is a ratio, where the count model could be used
    moves_with: tuple[str, ...] = ()  # these three are as in Draws
    parted_from: tuple[str, ...] = ()
    shortage: str = "counts"
    is_gwas: bool = False  # whether it tests genetic association, in which neighbours are linked

    def as_gwas(self) -> Self:
        """As tests of association, which rest on many people and have no samples to give."""
        values = self.values._replace(has_exact_tail=self.values.p_values is not None)
        return replace(self, values=values, is_gwas=True, shortage="")

    def of(self, rows: Indices) -> Self:
        return replace(self, values=self.values.of(rows))

    @property
    def null(self) -> Null:
        """Its best null. A few shuffles serve only to check a method that needs none."""
        if self.drawn_by and self.values.draws >= FEWEST:
            return self.drawn_by
        if self.values.p_values is None:
            return RANKS
        return GWAS_P_VALUES if self.is_gwas else P_VALUES

    @property
    def for_bound(self) -> Evidence:
        """Its values, without the draws if those are too few to be its null."""
        return self.values if self.values.draws >= FEWEST else self.values.without_draws()
