"""The null of an assay that is tested again with its samples' labels shuffled."""

from collections.abc import Mapping, Sequence

import numpy as np

from ssa.models.design import Design
from ssa.nulls.evidence import Evidence, count_as_large
from ssa.nulls.null import Draws, Null, Shuffling
from ssa.nulls.permutations import shuffles_of


class Shuffles(Null):
    def draws(self, designs: Mapping[str, Design], shuffling: Shuffling) -> dict[str, Draws]:
        shuffles = shuffles_of(designs, shuffling)
        return {name: drawn._replace(null=self) for name, drawn in shuffles.items()}

    def tail(self, evidence: Sequence[Evidence], assay: int) -> np.ndarray:
        statistics = evidence[assay].statistics
        shuffled = np.ones(statistics.shape, bool)
        shuffled[0] = False
        return count_as_large(statistics, shuffled) / shuffled.sum()

    def basis(self, assays: str, draws: int) -> str:
        return (
            f"The FDR is estimated from {draws} shuffles of the labels of {assays}, which allow "
            "for genes that are noisy in several assays."
        )

    def source(self, draws: int, design: Design | None) -> str:
        assert design
        text = f"{draws} permutations of the {design.along.column} labels"
        if design.subjects:
            where = "among whole subjects" if design.is_between_subjects else "within each subject"
            return f"{text} {where}"
        if len(set(design.strata)) > 1:
            return f"{text} within the strata of the other terms"
        return text


SHUFFLES = Shuffles("shuffles")
