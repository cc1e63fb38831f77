"""The null of an assay whose genes can only be put in order."""

from collections.abc import Sequence

import numpy as np

from ssa.fdr.scale import in_lower_half_elsewhere, rank_depths
from ssa.models.design import Design
from ssa.nulls.evidence import Evidence, count_as_large
from ssa.nulls.null import Null


class Ranks(Null):
    def tail(self, evidence: Sequence[Evidence], assay: int) -> np.ndarray:
        """The adaptive bound's A_d: genes that rank low in another assay stand for the null."""
        ranks = rank_depths(np.array([sequence.statistics[0] for sequence in evidence]))
        low = in_lower_half_elsewhere(ranks, assay)
        return (1 + count_as_large(evidence[assay].statistics, low)) / (1 + low.sum())

    def caveat(self, assays: str) -> str:
        return (
            f"The FDR rests on the ranks of {assays}, and is unchecked there. It fails if the same "
            "genes are noisy in every assay, and where many genes have a signal, few are found."
        )

    def source(self, draws: int, design: Design | None) -> str:
        return "the statistics of the genes that ranked in the lower half of another assay"


RANKS = Ranks("ranks")
