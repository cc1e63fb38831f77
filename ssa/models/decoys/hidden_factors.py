"""Removing batches that nobody recorded, as RUV-inv does, but with no control genes.

What moves many rows together shows in their residuals, so across rows the residuals foretell a part
of the effects. That part is taken off.
"""

import numpy as np

from ssa.models.decoys.coordinates import Coordinates
from ssa.models.decoys.views import View
from ssa.models.decoys.width import adjusted_limits
from ssa.models.design import Design
from ssa.models.model import Floats

_ROUNDS = 15
_OUTLYING = 2  # standard deviations, at which an effect has a quarter of the weight
_ALL_FACTOR = 8  # times the median direction's variance
_MOST_ROWS = 20_000  # to learn the factors from


def without_factors(plain: Coordinates, design: Design, *, recentre: bool) -> View:
    """The adjusted view.

    With `recentre`, a shift of all rows alike is taken for an error in the normalisation.
    """
    used = slice(None, None, 1 + len(plain.effects) // (_MOST_ROWS + 1))
    covariance, weights = _covariance(plain.residuals[used], plain.prior_df)
    variances, vectors = np.linalg.eigh(covariance)
    variances = np.maximum(variances, 1e-9 * variances[-1])
    typical = 1 / np.mean(1 / variances)
    effects = plain.effects.copy()
    for j, effect in enumerate(effects.T):
        shift = np.nan_to_num(plain.lower[j, j], posinf=0) / plain.deviation
        known = np.column_stack([plain.residuals, shift]) if recentre else plain.residuals
        slopes = _robust_slopes(known[used], effect[used], weights, typical)
        effect -= np.where(shift > 0, known @ slopes, 0)
    whitened = plain.residuals @ (vectors * np.sqrt(typical / variances)) @ vectors.T
    limits = adjusted_limits(1 / variances, plain.basis @ vectors, design)
    # A direction that is all factor says nothing of a row's own noise.
    telling = variances <= _ALL_FACTOR * variances[(plain.m - 1) // 2]
    if telling.sum() <= plain.k:
        telling[:] = True
    return View(plain.within(vectors[:, telling], effects, whitened), limits)


def _covariance(residuals: Floats, prior_df: float) -> tuple[Floats, Floats]:
    """That of a multivariate t, by EM, and each row's weight."""
    m = residuals.shape[1]
    covariance = np.eye(m)
    for _ in range(_ROUNDS):
        distances = np.sum(residuals @ np.linalg.pinv(covariance) * residuals, axis=1)
        weights = (prior_df + m) / (prior_df + distances)
        covariance = (residuals.T * weights) @ residuals / weights.sum()
    return covariance, weights


def _robust_slopes(known: Floats, effects: Floats, weights: Floats, variance: float) -> Floats:
    """Rows that respond are outliers, and get next to no weight."""
    slopes: np.ndarray = np.zeros(known.shape[1])
    for _ in range(_ROUNDS):
        misses = (effects - known @ slopes) ** 2 * weights / variance
        weighted = known.T * (weights / (1 + misses / _OUTLYING**2) ** 2)
        slopes = np.linalg.lstsq(weighted @ known, weighted @ effects)[0]
    return slopes
