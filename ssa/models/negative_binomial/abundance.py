"""Each gene's average abundance."""

import numpy as np

from ssa.models.negative_binomial.design_matrix import DesignMatrix
from ssa.models.negative_binomial.glm import fit_with_prior_count

PRIOR_COUNT = 2.0


def average_log_cpm(counts: np.ndarray, sizes: np.ndarray, dispersion: float) -> np.ndarray:
    """log2 counts per million, from a model with one mean for all samples."""
    intercept = DesignMatrix(np.ones((len(sizes), 1)))
    log_share = np.concatenate(
        [
            fit_with_prior_count(y, intercept, sizes, dispersion, PRIOR_COUNT).coefficients[0]
            for _, y in intercept.blocks(counts)
        ]
    )
    return (log_share + np.log(1e6)) / np.log(2)
