"""What the linear models are fitted to: logs, with weights for their precision.

The weights of counts are like voom's, in closed form.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri

from ssa.models.arrays import Floats, by_blocks
from ssa.models.design import Design
from ssa.models.linear.repeated import by_subject
from ssa.models.measurements import Measurements
from ssa.models.negative_binomial.comparison import normalised

_OFFSET = 0.5
_LEAST_DISPERSION = 1e-3


class Logs(NamedTuple):
    """`values` and `weights` have a row for each kept feature, and a column for each replicate."""

    kept: NDArray[np.bool_]
    values: Floats
    weights: Floats | None
    scales: Floats  # a sample's counts times this are normalised

    def among_all(self, chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """From a choice of the kept features to one of all the assay's."""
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
    """The filter and the normalisation are the count model's, and so edgeR's."""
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
    """What the variance of the deeper half's logs has, beyond that of counting."""
    df = len(matrix) - matrix.shape[1]
    # The median of a variance falls short of its mean, as a chi-square's does.
    variances = np.sum((logs - _fitted(logs, matrix)) ** 2, axis=1) / chdtri(df, 0.5)
    levels = logs.mean(axis=1)
    excess = variances - by_blocks(lambda rows: np.mean(1 / rows, axis=1), expected)
    return float(np.median(excess[levels >= np.median(levels)]))
