"""The linear model as a `Model`, and the weighted logs that it and the decoys' model fit."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtri

from ssa.models.arrays import Bools, Floats, by_blocks
from ssa.models.design import Design
from ssa.models.linear.moderated import moderated_fit, shuffled_tests
from ssa.models.linear.repeated import by_subject
from ssa.models.measurements import Measurements
from ssa.models.model import LOG2_CHANGE, Fit, Labels, Model, Test, effect_labels, table_of
from ssa.models.negative_binomial.comparison import normalised

_OFFSET = 0.5
_LEAST_DISPERSION = 1e-3


class Linear(Model):
    def fit(self, measurements: Measurements, design: Design) -> Fit:
        logs, design = logs_of(measurements, design), design.replicates
        real = moderated_fit(logs.values, design.adjusted, design.tested_columns, logs.weights)

        def tests(shuffles: Sequence[Design]) -> Iterator[Test]:
            yield real.test
            labellings = [shuffle.tested_columns for shuffle in shuffles]
            yield from shuffled_tests(logs.values, design.adjusted, labellings, real, logs.weights)

        table = linear_table(design, real.test, real.coefficients, real.errors, real.average)
        labels = linear_labels(measurements, design)
        return Fit(labels, logs.among_all(real.kept), table, logs.scales, tests)


def linear_labels(measurements: Measurements, design: Design) -> Labels:
    effect = effect_labels(design, measurements.scale.change if measurements.scale else LOG2_CHANGE)
    if design.is_signed:
        return Labels("|moderated t|", *effect, signed="t")
    return Labels("moderated F", *effect)


def linear_table(
    design: Design, test: Test, coefficients: Floats, errors: Floats, average: Floats
) -> pd.DataFrame:
    columns: dict[str, Floats | None] = {"statistic": np.abs(test.scores), "average": average}
    if design.is_signed:
        columns["t"] = test.scores
    columns |= {"df": test.df, "p_value": test.p_values()}
    return table_of(design, coefficients, errors, columns)


class Logs(NamedTuple):
    """`values` and `weights` have a row for each kept feature, and a column for each replicate."""

    kept: Bools
    values: Floats
    weights: Floats | None
    scales: Floats  # a sample's counts times this are normalised

    def among_all(self, chosen: Bools) -> Bools:
        """A mask over all the assay's features, from one over the kept ones."""
        features = self.kept.copy()
        features[self.kept] = chosen
        return features


def logs_of(measurements: Measurements, design: Design) -> Logs:
    if measurements.scale:
        values = measurements.values.to_numpy(float)
        logs = Logs(np.ones(len(values), bool), values, None, np.ones(values.shape[1]))
    else:
        logs = log_counts(measurements, design)
    if not design.is_between_subjects:
        return logs
    means, weights = by_subject(logs.values, logs.weights, design)
    return logs._replace(values=means, weights=weights)


def log_counts(measurements: Measurements, design: Design) -> Logs:
    """Log2 counts after edgeR's filter and normalisation, with voom-like weights in closed form."""
    counts = np.ascontiguousarray(measurements.values.to_numpy(float))
    kept, sizes, factors = normalised(
        counts, design.matrix, measurements.library_sizes, measurements.steady
    )
    scales = np.mean(sizes * factors) / (sizes * factors)
    logs = np.log(counts[kept] * scales + _OFFSET)
    # Weights that followed the tested columns would make the real labels unlike the decoys.
    expected = np.exp(_fitted(logs, design.adjusted)) / scales
    dispersion = max(_dispersion(logs, expected, design.matrix), _LEAST_DISPERSION)
    weights = by_blocks(lambda rows: 1 / (1 / (rows + _OFFSET) + dispersion), expected)
    return Logs(kept, logs / np.log(2), weights, scales)


def _fitted(logs: Floats, matrix: Floats) -> Floats:
    return logs @ matrix @ np.linalg.pinv(matrix)


def _dispersion(logs: Floats, expected: Floats, matrix: Floats) -> float:
    """The variance of the logs beyond that of counting, in the deeper half's median row."""
    df = len(matrix) - matrix.shape[1]
    # The median of a variance falls short of its mean, as a chi-square's does.
    variances = np.sum((logs - _fitted(logs, matrix)) ** 2, axis=1) / chdtri(df, 0.5)
    levels = logs.mean(axis=1)
    excess = variances - by_blocks(lambda rows: np.mean(1 / rows, axis=1), expected)
    return float(np.median(excess[levels >= np.median(levels)]))
