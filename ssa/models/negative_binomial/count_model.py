"""The negative binomial model as a `Model`."""

from collections.abc import Iterator, Sequence

import numpy as np

from ssa.models.design import Design
from ssa.models.measurements import Measurements
from ssa.models.model import LOG2_CHANGE, Fit, Labels, Model, Test, effect_labels, table_of
from ssa.models.negative_binomial.comparison import differential_expression
from ssa.models.negative_binomial.moderated import moderated_tests


class NegativeBinomial(Model):
    def fit(self, measurements: Measurements, design: Design) -> Fit:
        counts = measurements.values.to_numpy()
        result = differential_expression(
            counts,
            design.tested_columns,
            design.covariates,
            library_sizes=measurements.library_sizes,
            steady=measurements.steady,
        )

        def tests(shuffles: Sequence[Design]) -> Iterator[Test]:
            labellings = [labelled.tested_columns for labelled in (design, *shuffles)]
            return moderated_tests(counts, labellings, design.covariates, result)

        effect = effect_labels(design, LOG2_CHANGE)
        workings = {"log_cpm": result.log_cpm, "dispersion": result.dispersion}
        if design.is_signed:
            labels = Labels("|z|", *effect, shuffled="|moderated t|", signed="z")
            columns = {"statistic": np.abs(result.z), **workings, "z": result.z}
        else:
            labels = Labels("likelihood ratio", *effect, shuffled="moderated F")
            columns = {"statistic": result.likelihood_ratio, **workings}
        columns["p_value"] = result.p_value
        table = table_of(design, result.coefficients, result.errors, columns)
        sizes = result.library_sizes * result.norm_factors
        return Fit(labels, result.kept, table, sizes.mean() / sizes, tests)
