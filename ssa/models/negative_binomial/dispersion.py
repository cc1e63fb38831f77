"""Dispersions by weighted likelihood empirical Bayes (McCarthy, Chen and Smyth 2012).

Each gene's Cox-Reid likelihood is tabulated on a grid of dispersions. The average of those curves
over genes of similar abundance acts as a prior, and pulls each gene's estimate toward the trend.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from ssa.models.negative_binomial.abundance import average_log_cpm
from ssa.models.negative_binomial.design_matrix import DesignMatrix
from ssa.models.negative_binomial.glm import RIDGE, fit_glm
from ssa.models.negative_binomial.peak import peak
from ssa.models.negative_binomial.prior import prior_df
from ssa.models.negative_binomial.trend import local_average

GRID = 0.1 * 2.0 ** np.arange(-10, 11)


class Dispersions(NamedTuple):
    genewise: np.ndarray
    trend: np.ndarray
    log_cpm: np.ndarray
    prior_df: float
    converged: np.ndarray


def estimate_dispersions(
    counts: np.ndarray, design: DesignMatrix, sizes: np.ndarray
) -> Dispersions:
    """Shrunken dispersions for genes x samples counts, with the abundances of their trend."""
    own = np.empty((len(GRID), len(counts)))
    converged = np.empty(len(counts), dtype=bool)
    for rows, y in design.blocks(counts):
        own[:, rows], converged[rows] = cox_reid_curves(y, design, sizes)
    common = _best(own.sum(axis=1, keepdims=True)).item()
    log_cpm = average_log_cpm(counts, sizes, common)
    shared = local_average(own, log_cpm)
    trend = _best(shared)
    df = prior_df(counts, design, sizes, trend, log_cpm)
    genewise = trend if np.isinf(df) else _best(own + df / design.residual_df * shared)
    return Dispersions(genewise, trend, log_cpm, df, converged)


def cox_reid_curves(
    y: np.ndarray, design: DesignMatrix, sizes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Adjusted profile log-likelihoods (grid x genes) up to a constant, and which converged."""
    curves = np.empty((len(GRID), y.shape[1]))
    converged = np.ones(y.shape[1], dtype=bool)
    # Counts repeat, and the log gamma function is the dearest term.
    distinct, which = np.unique(y, return_inverse=True)
    which = which.reshape(y.shape)
    start = None
    for i, phi in enumerate(GRID):
        fit = fit_glm(y, design, sizes, phi, start)
        start = fit.coefficients
        converged &= fit.converged
        size, mean = 1 / phi, np.exp(fit.log_mean)
        gamma_terms = gammaln(distinct + size) - gammaln(size) + distinct * np.log(phi)
        units = gamma_terms[which] + y * fit.log_mean - (y + size) * np.log1p(phi * mean)
        adjustment = design.log_determinant(mean / (1 + phi * mean) + RIDGE) / 2
        curves[i] = units.sum(axis=0) - adjustment
    return curves - curves.max(axis=0), converged


def _best(curves: np.ndarray) -> np.ndarray:
    return GRID[0] * 2 ** peak(curves)
