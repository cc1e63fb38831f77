"""The negative binomial model as a `Model`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ssa.models.design import Design
from ssa.models.measurements import Measurements
from ssa.models.model import LOG2_CHANGE, Fit, Labels, Model, Test, effect_labels, table_of
from ssa.models.negative_binomial.comparison import differential_expression
from ssa.models.negative_binomial.moderated import moderated_tests


@dataclass(frozen=True)
class NegativeBinomial(Model):
    def fit(self, measurements: Measurements, design: Design) -> Fit:
        counts = measurements.values.to_numpy()
        found = differential_expression(
            counts,
            design.tested_columns,
            design.covariates,
            library_sizes=measurements.library_sizes,
            steady=measurements.steady,
        )

        def tests(shuffles: Sequence[Design]) -> Iterator[Test]:
            labellings = [labelled.tested_columns for labelled in (design, *shuffles)]
            return moderated_tests(counts, labellings, design.covariates, found)

        effect = effect_labels(design, LOG2_CHANGE)
        workings = {"log_cpm": found.log_cpm, "dispersion": found.dispersion}
        if design.is_signed:
            labels = Labels("|z|", *effect, shuffled="|moderated t|", signed="z")
            columns = {"statistic": np.abs(found.z), **workings, "z": found.z}
        else:
            labels = Labels("likelihood ratio", *effect, shuffled="moderated F")
            columns = {"statistic": found.likelihood_ratio, **workings}
        table = table_of(design, found.coefficients, columns | {"p_value": found.p_value})
        sizes = found.library_sizes * found.norm_factors
        return Fit(labels, found.kept, table, sizes.mean() / sizes, tests)
