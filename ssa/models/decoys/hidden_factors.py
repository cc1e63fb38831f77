"""Removing batches that nobody recorded, as RUV-inv does, but with no control genes.

What moves many rows together shows in their residuals, so across rows the residuals foretell a part
of the effects. That part is taken off.
"""

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from ssa.models.arrays import Floats, thinned
from ssa.models.decoys.coordinates import Coordinates, principal_axes
from ssa.models.decoys.views import View
from ssa.models.decoys.width import adjusted_limits
from ssa.models.design import Design

_ROUNDS = 15
_OUTLYING = 2  # standard deviations, at which an effect has a quarter of the weight
_ALL_FACTOR = 8  # times the median direction's variance
_LEAST_VARIANCE = 1e-9  # of the greatest
# Residual directions. With more, the covariance is that of the first round of EM, which is at hand.
# Later rounds only refine the rows' weights, and their time grows as the square of the samples.
_MOST_REFINED = 400


def without_factors(plain: Coordinates, design: Design, *, recentre: bool) -> View:
    """The view with hidden factors removed.

    With `recentre`, a shift of all rows alike is taken for an error in the normalisation.
    """
    if plain.m > _MOST_REFINED:
        variances, weights = _floored(plain.variances), thinned(plain.weights)
        whitened, basis = plain.residuals.copy(), plain.basis
    else:
        variances, axes, weights = _t_covariance(thinned(plain.residuals), plain.prior_df)
        whitened, basis = plain.residuals @ axes, plain.basis @ axes
    typical = 1 / np.mean(1 / variances)
    whitened *= np.sqrt(typical / variances)

    effects = plain.effects.copy()
    for j, effect in enumerate(effects.T):
        shift = np.nan_to_num(plain.lower[j, j], posinf=0) / plain.deviation
        predictors = np.column_stack([thinned(whitened), thinned(shift) / shift.mean() * recentre])
        slopes = _robust_slopes(predictors, thinned(effect), weights, typical)
        effect -= np.where(shift > 0, whitened @ slopes[:-1] + shift / shift.mean() * slopes[-1], 0)

    # A direction that is all factor says nothing of a row's noise. The variances are ascending.
    telling = int(np.sum(variances <= _ALL_FACTOR * variances[(plain.m - 1) // 2]))
    if telling <= plain.k:
        telling = plain.m
    adjusted = plain.standardised(effects, whitened[:, :telling], basis[:, :telling])
    return View(adjusted, adjusted_limits(1 / variances, basis, design))


def _t_covariance(residuals: Floats, prior_df: float) -> tuple[Floats, Floats, Floats]:
    """Fit a multivariate t by EM. Returns its principal variances and axes, and row weights."""
    m = residuals.shape[1]
    variances, axes = np.ones(m), np.eye(m)
    for _ in range(_ROUNDS):
        distances = (residuals @ axes) ** 2 @ (1 / variances)
        weights = (prior_df + m) / (prior_df + distances)
        variances, axes = principal_axes(residuals, weights)
        variances = _floored(variances)
    return variances, axes, weights


def _floored(variances: Floats) -> Floats:
    return np.maximum(variances, _LEAST_VARIANCE * variances[-1])


def _robust_slopes(predictors: Floats, effects: Floats, weights: Floats, variance: float) -> Floats:
    """Regress the effects on the predictors. Rows that respond get next to no weight."""
    slopes: np.ndarray = np.zeros(predictors.shape[1])
    for _ in range(_ROUNDS):
        misses = (effects - predictors @ slopes) ** 2 * weights / variance
        slopes = _slopes(predictors, effects, weights / (1 + misses / _OUTLYING**2) ** 2, slopes)
    return slopes


def _slopes(predictors: Floats, effects: Floats, weights: Floats, start: Floats) -> Floats:
    """Weighted least squares. Conjugate gradients are quick, as the predictors are uncorrelated."""
    shape = len(start), len(start)
    gram = LinearOperator(shape, lambda x: (weights * (predictors @ x)) @ predictors, dtype=float)
    return cg(gram, (weights * effects) @ predictors, start, rtol=1e-14)[0]
