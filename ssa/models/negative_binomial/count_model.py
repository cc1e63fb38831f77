"""The negative binomial model as a `Model`. SciPy loads at its first fit: planning needs none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.models.design import Design
from ssa.models.measurements import Measurements
from ssa.models.model import LOG2_CHANGE, Labels, Test, effect_columns, effect_labels

if TYPE_CHECKING:
    from ssa.models.negative_binomial.comparison import Comparison


@dataclass(frozen=True)
class NegativeBinomial:
    pools = False

    def problems(self, design: Design) -> Iterator[str]:
        return design.replicate_problems()

    def fit(self, measurements: Measurements, design: Design) -> "CountFit":
        from ssa.models.negative_binomial.comparison import differential_expression

        counts = measurements.values.to_numpy()
        comparison = differential_expression(
            counts,
            design.tested_columns,
            design.covariates,
            library_sizes=measurements.library_sizes,
            steady=measurements.steady,
        )
        return CountFit(counts, design, comparison)


@dataclass(frozen=True, eq=False)
class CountFit:
    counts: NDArray[np.float64]
    design: Design
    comparison: "Comparison"

    @property
    def labels(self) -> Labels:
        effect = effect_labels(self.design, LOG2_CHANGE)
        if self.design.is_signed:
            return Labels("|z|", *effect, shuffled="|moderated t|", signed="z")
        return Labels("likelihood ratio", *effect, shuffled="moderated F")

    @property
    def kept(self) -> NDArray[np.bool_]:
        return self.comparison.kept

    @property
    def table(self) -> pd.DataFrame:
        found = self.comparison
        effects = effect_columns(self.design, found.coefficients)
        columns = {
            "effect": effects["effect"],
            "statistic": np.abs(found.z) if self.design.is_signed else found.likelihood_ratio,
            "log_cpm": found.log_cpm,
            "dispersion": found.dispersion,
        }
        if self.design.is_signed:
            columns["z"] = found.z
        return pd.DataFrame(columns | {"p_value": found.p_value} | effects)

    @property
    def scales(self) -> NDArray[np.float64]:
        sizes = self.comparison.library_sizes * self.comparison.norm_factors
        return sizes.mean() / sizes

    def tests(self, shuffles: Sequence[Design]) -> Iterator[Test]:
        from ssa.models.negative_binomial.moderated import moderated_tests

        labellings = [design.tested_columns for design in (self.design, *shuffles)]
        return moderated_tests(self.counts, labellings, self.design.covariates, self.comparison)
