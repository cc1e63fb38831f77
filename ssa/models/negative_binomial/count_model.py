"""The negative binomial model as a `Model`. SciPy loads at its first fit: planning needs none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.errors import listing
from ssa.models.design import Design
from ssa.models.measurements import Measurements
from ssa.models.model import Labels, Test

if TYPE_CHECKING:
    from ssa.models.negative_binomial.comparison import Comparison


class NegativeBinomial:
    labels = Labels("|z|", "log2 fold change", shuffled="|moderated t|", signed="z")
    pools = False

    def problems(self, design: Design) -> Iterator[str]:
        (samples, columns), named = design.matrix.shape, listing(design.adjusted_for)
        if samples == 2:
            yield (
                f"has no replicates ({listing(design.samples)}), and the model needs them to "
                "estimate noise. Add some."
            )
        elif samples >= columns and not design.is_estimable:
            yield (
                f"can't tell condition and {named} apart: they are confounded. "
                "Drop a covariate, or add samples that separate them."
            )
        elif samples <= columns:
            yield (
                f"has no replicates left once condition and {named} are fitted to its {samples} "
                "samples. Drop a covariate, or list a measured quantity as a numeric covariate."
            )

    def fit(self, measurements: Measurements, design: Design) -> "CountFit":
        from ssa.models.negative_binomial.comparison import differential_expression

        counts = measurements.values.to_numpy()
        comparison = differential_expression(
            counts, design.treated, design.covariates, library_sizes=measurements.library_sizes
        )
        return CountFit(counts, design, comparison)


@dataclass(frozen=True, eq=False)
class CountFit:
    counts: NDArray[np.float64]
    design: Design
    comparison: "Comparison"

    @property
    def kept(self) -> NDArray[np.bool_]:
        return self.comparison.kept

    @property
    def table(self) -> pd.DataFrame:
        found = self.comparison
        columns = {"effect": found.log2_fold_change, "statistic": np.abs(found.z)}
        for name in ("log_cpm", "dispersion", "z", "p_value"):
            columns[name] = getattr(found, name)
        return pd.DataFrame(columns)

    @property
    def scales(self) -> NDArray[np.float64]:
        sizes = self.comparison.library_sizes * self.comparison.norm_factors
        return sizes.mean() / sizes

    def tests(self, shuffles: Sequence[Design]) -> Iterator[Test]:
        from ssa.models.negative_binomial.moderated import moderated_tests

        labellings = [design.treated for design in (self.design, *shuffles)]
        return moderated_tests(self.counts, labellings, self.design.covariates, self.comparison)
