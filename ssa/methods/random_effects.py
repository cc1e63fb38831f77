"""The random-effects mean of DerSimonian and Laird (1986), for errors that may be correlated.

A gene's effects y have the covariance V + tau^2 I, where V is that of their errors. With weights
w = 1 / diag(V), Cochran's Q is y'Py for P = diag(w) - ww' / sum(w), and its expectation is

    tr(PV) + tau^2 tr(P)

which gives tau^2. If V is diagonal, tr(PV) is the number of effects less one, as they have it.
"""

from typing import NamedTuple

import numpy as np

from ssa.models.arrays import Floats


class Pooled(NamedTuple):
    effect: Floats
    se: Floats
    heterogeneity: Floats  # I squared, from 0 to 1


def random_effects(effects: Floats, errors: Floats, correlations: Floats) -> Pooled:
    """Pool each gene's effects.

    Args:
        effects: Genes x assays, with NaN where an assay has none. Each gene has at least two.
        errors: Their standard errors.
        correlations: Genes x assays x assays, of the errors.
    """
    is_given = ~np.isnan(effects)
    effects, errors = np.where(is_given, effects, 0), np.where(is_given, errors, 1)

    def covariance_of_mean(shares: Floats) -> Floats:
        return np.einsum("ga,gab,gb->g", shares * errors, correlations, shares * errors)

    weights = is_given / errors**2
    total = weights.sum(axis=1)
    shares = weights / total[:, None]
    fixed_mean = np.sum(shares * effects, axis=1)
    q = np.sum(weights * (effects - fixed_mean[:, None]) ** 2, axis=1)
    excess = np.maximum(q - (is_given.sum(axis=1) - total * covariance_of_mean(shares)), 0)
    tau_squared = excess / np.sum(weights * (1 - shares), axis=1)

    # The best weights for correlated errors can be negative, so the usual ones are kept.
    weights = is_given / (errors**2 + tau_squared[:, None])
    shares = weights / weights.sum(axis=1, keepdims=True)
    variances = covariance_of_mean(shares) + tau_squared * np.sum(shares**2, axis=1)
    heterogeneity = np.divide(excess, q, out=np.zeros_like(q), where=q > 0)
    return Pooled(np.sum(shares * effects, axis=1), np.sqrt(variances), heterogeneity)
