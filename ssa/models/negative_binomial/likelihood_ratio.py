"""The likelihood-ratio test of the treatment, as a signed z-score."""

from typing import NamedTuple

import numpy as np

from ssa.models.negative_binomial.design_matrix import DesignMatrix
from ssa.models.negative_binomial.glm import deviance, fit_glm, fit_with_prior_count

# Reads added for the reported fold change alone, so that it is finite when one side has none.
PRIOR_COUNT = 0.125


class Effects(NamedTuple):
    log2_fold_change: np.ndarray
    z: np.ndarray
    converged: np.ndarray


def treatment_effects(
    counts: np.ndarray,
    null: DesignMatrix,
    full: DesignMatrix,
    sizes: np.ndarray,
    dispersion: np.ndarray,
) -> Effects:
    """Test the last term of the full design, which the null design lacks."""
    effect, ratio = np.empty(len(counts)), np.empty(len(counts))
    converged = np.empty(len(counts), dtype=bool)
    for rows, y in full.blocks(counts):
        phi = dispersion[rows]
        shrunk = fit_with_prior_count(y, full, sizes, phi, PRIOR_COUNT)
        free = fit_glm(y, full, sizes, phi, shrunk.coefficients)
        tied = fit_glm(y, null, sizes, phi)
        effect[rows] = shrunk.coefficients[-1] / np.log(2)
        ratio[rows] = deviance(y, tied.log_mean, phi) - deviance(y, free.log_mean, phi)
        converged[rows] = shrunk.converged & free.converged & tied.converged
    return Effects(effect, np.sign(effect) * np.sqrt(np.maximum(ratio, 0)), converged)
