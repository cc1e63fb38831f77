"""What one assay offers for judging its genes: decoys, shuffles, p-values, or none."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ssa.nulls.evidence import Evidence
from ssa.nulls.shuffles import FEWEST


class FactorTrial(NamedTuple):
    """An assay's p-values with its hidden factors left in, and with them removed."""

    plain: Evidence
    adjusted: Evidence


@dataclass(frozen=True)
class AssayEvidence:
    """Its arrays follow the rows of the assay's table."""

    values: Evidence
    own_fdr: NDArray[np.float64] | None = None  # the assay's own adjusted p-values
    pools_replicates: bool = False  # whether it is a ratio, where the count model could be used
    moves_with: tuple[str, ...] = ()  # these three are as in Shuffles
    parted_from: tuple[str, ...] = ()
    lacks: str = "counts"
    significant_only: bool = False  # whether it is a table cut down to its significant genes
    leaks: bool = False  # whether many of its shuffles keep a level's samples together
    could_have_decoys: bool = False  # whether it has samples enough for the joint bound
    has_decoys: bool = False  # in place of shuffles
    without_factors: bool = False
    factor_trial: FactorTrial | None = None

    def of(self, rows: NDArray[np.intp]) -> Self:
        trial = self.factor_trial and FactorTrial(*(each.of(rows) for each in self.factor_trial))
        return replace(self, values=self.values.of(rows), factor_trial=trial)

    @property
    def null(self) -> str:
        """Decoys, shuffles, p_values or ranks: what a bound that uses nulls has."""
        return "decoys" if self.has_decoys else self.for_bound.null

    @property
    def suits_joint(self) -> bool:
        if self.lacks == "counts":  # a finished table
            return self.values.p_values is not None and not self.significant_only
        return self.could_have_decoys

    @property
    def for_bound(self) -> Evidence:
        """What a bound that uses nulls goes by. A few shuffles serve only to check another."""
        if self.values.shuffles >= FEWEST:
            return self.values
        return self.values.without_shuffles()


def signs_of(values: NDArray[np.float64]) -> NDArray[np.int8]:
    return np.nan_to_num(np.sign(values)).astype(np.int8)
