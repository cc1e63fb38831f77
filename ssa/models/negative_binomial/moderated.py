"""A moderated t or F for each gene, quick enough to redo under many labellings.

It is the quasi-likelihood F of Lund et al. (2012), or for one column its signed root: the
likelihood ratio at the trend's dispersion, over the gene's residual deviance shrunk toward that of
genes like it. The library sizes, the trend and the prior stay those of the real labels. Refitted
under a shuffle, they would take true responses for noise, and so shrink every shuffled t.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ssa.models.model import Test
from ssa.models.negative_binomial.comparison import Comparison
from ssa.models.negative_binomial.design_matrix import nested_designs
from ssa.models.negative_binomial.glm import deviance, fit_glm, residual_deviances
from ssa.models.variance_prior import LEAST_VARIANCE, variance_prior


def moderated_tests(
    counts: np.ndarray, labellings: Sequence[np.ndarray], covariates: np.ndarray, fit: Comparison
) -> Iterator[Test]:
    """Test the genes that `fit` kept. It was made with the first labelling, the real one."""
    counts, sizes = counts[fit.kept], fit.library_sizes * fit.norm_factors
    null, full = nested_designs(labellings[0], covariates)
    tested, blocks = full.terms - null.terms, []
    for rows, y in null.blocks(counts):
        phi = fit.trend[rows]
        tied = fit_glm(y, null, sizes, phi)
        start = np.vstack([tied.coefficients, np.zeros((tested, len(phi)))])
        blocks.append((rows, y, phi, start, deviance(y, tied.log_mean, phi)))

    for k, labels in enumerate(labellings):
        _, full = nested_designs(labels, covariates)
        roots, variances, df = np.empty((3, len(counts)))
        for rows, y, phi, start, tied_deviance in blocks:
            free = fit_glm(y, full, sizes, phi, start)
            left, df[rows] = residual_deviances(y, full, free.log_mean, phi)
            ratio = np.maximum(tied_deviance - left, 0)
            roots[rows] = np.sign(free.coefficients[-1]) * np.sqrt(ratio)
            variances[rows] = left / np.maximum(df[rows], 1) * (df[rows] > 0)
        if not k:
            prior, prior_df = variance_prior(variances, df, fit.log_cpm)
            prior_df = min(prior_df, df.sum()) or 1.0
        shrunk = (prior_df * prior + df * variances) / (prior_df + df)
        # A few wild genes, the same in every assay, would otherwise top every shuffle's list. So
        # shrinking takes at most the prior's variance off a gene's own.
        variances = np.maximum(np.maximum(shrunk, variances - prior), LEAST_VARIANCE)
        t = roots / np.sqrt(variances)
        if tested == 1:
            yield Test(t, prior_df + df)
        else:
            yield Test(t * np.abs(t) / tested, prior_df + df, np.full(len(t), tested))
