"""A moderated t for each gene, quick enough to redo under many labellings.

It is the signed root of the quasi-likelihood F of Lund et al. (2012): the likelihood ratio at the
trend's dispersion, over the gene's residual deviance shrunk toward that of genes like it. The
library sizes, the trend and the prior stay those of the real labels. Refitted under a shuffle, they
would take true responses for noise, and so shrink every shuffled t.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from ssa.expression.comparison import Comparison
from ssa.expression.design_matrix import nested_designs
from ssa.expression.glm import deviance, fit_glm
from ssa.expression.prior import LEAST_VARIANCE, residual_deviances, variance_prior


class Moderated(NamedTuple):
    t: np.ndarray  # labellings x genes
    p_value: np.ndarray  # under the first labelling


def moderated_t(
    counts: np.ndarray, labellings: Sequence[np.ndarray], covariates: np.ndarray, fit: Comparison
) -> Moderated:
    """Test the genes that `fit` kept. It was made with the first labelling, the real one."""
    counts, sizes = counts[fit.kept], fit.library_sizes * fit.norm_factors
    nulls, fulls = zip(*(nested_designs(each, covariates) for each in labellings), strict=True)
    roots, variances, df = np.empty((3, len(labellings), len(counts)))
    for rows, y in nulls[0].blocks(counts):
        phi = fit.trend[rows]
        tied = fit_glm(y, nulls[0], sizes, phi)
        tied_deviance = deviance(y, tied.log_mean, phi)
        start = np.vstack([tied.coefficients, np.zeros(len(phi))])
        for k, full in enumerate(fulls):
            free = fit_glm(y, full, sizes, phi, start)
            left, df[k, rows] = residual_deviances(y, full, free.log_mean, phi)
            ratio = np.maximum(tied_deviance - left, 0)
            roots[k, rows] = np.sign(free.coefficients[-1]) * np.sqrt(ratio)
            variances[k, rows] = left / np.maximum(df[k, rows], 1) * (df[k, rows] > 0)

    prior, prior_df = variance_prior(variances[0], df[0], fit.log_cpm)
    prior_df = min(prior_df, df[0].sum()) or 1.0
    shrunk = (prior_df * prior + df * variances) / (prior_df + df)
    # A few wild genes, the same in every assay, would otherwise top every shuffle's list. So
    # shrinking takes at most the prior's variance off a gene's own.
    t = roots / np.sqrt(np.maximum(np.maximum(shrunk, variances - prior), LEAST_VARIANCE))
    return Moderated(t, 2 * stdtr(prior_df + df[0], -np.abs(t[0])))
