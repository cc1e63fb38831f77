"""Nulls that are correlated across assays, as shared controls, donors or people make them.

The assays' z-scores are taken to be normal, with a known correlation of their noise. A matrix of
those correlations has NaN for a pair that needs no allowance, or can have none.
"""

import numpy as np
from scipy.special import expit, ndtr, ndtri

from ssa.fdr.direction import fitting
from ssa.models.arrays import Floats

_LEAST_EIGENVALUE = 0.02
_LEAST_P = 1e-37  # about the least that single precision holds
_STEP, _LARGEST = 0.05, 8  # of the grid of |z|
_GOLDEN = (5**0.5 - 1) / 2  # its multiples' fractional parts cover 0 to 1 evenly


def z_sizes(p_values: np.ndarray) -> np.ndarray:
    """|z| for each p-value."""
    return -ndtri(np.maximum(p_values, _LEAST_P) / 2)


def signed_scores(p_values: np.ndarray, signs: np.ndarray, correlations: Floats) -> Floats:
    """Assays x features: z-scores. An assay that has no signs is dealt some.

    They agree with the other assays' as often as correlated noise of those sizes would.
    """
    scores = z_sizes(p_values.astype(float))
    is_signed = signs.any(axis=1)
    scores[is_signed] *= np.where(signs[is_signed] < 0, -1, 1)
    known, complete = np.flatnonzero(is_signed).tolist(), np.nan_to_num(correlations)
    for d in np.flatnonzero(~is_signed).tolist():
        precisions = _power(complete[np.ix_([d, *known], [d, *known])], -1)[0, 1:]
        chances = expit(-2 * scores[d] * (precisions @ np.nan_to_num(scores[known])))
        ranks = scores[d].argsort().argsort()  # so that the rows' order plays no part
        scores[d] *= np.where(ranks * _GOLDEN % 1 < chances, 1, -1)
        known.append(d)
    return scores


def passing_by_chance(
    scores: Floats, assay: int, correlations: Floats, cutoffs: Floats, direction: str
) -> Floats:
    """How many features would pass each cut-off on p, with a fresh null score in one assay.

    `scores` is assays x features, for features that don't respond in that assay. The others' scores
    move with the fresh one, and keep the part that is independent of it, with any response.
    """
    moves = np.nan_to_num(correlations[:, [assay]])
    independent = scores - moves * scores[assay]
    edges = np.arange(0, _LARGEST + _STEP, _STEP)
    counts = np.zeros(len(edges))
    for size, chance in zip(edges[:-1] + _STEP / 2, -np.diff(ndtr(-edges)), strict=True):
        for moved in (independent + moves * size, independent - moves * size):
            weakest = np.abs(moved).min(axis=0)[fitting(list(np.sign(moved)), direction)]
            counts += chance * np.bincount((weakest / _STEP).astype(int), minlength=len(edges))
    return np.interp(z_sizes(cutoffs), edges, np.cumsum(counts[::-1])[::-1])


def correlate(p_values: np.ndarray, signs: np.ndarray, correlations: Floats) -> None:
    """Mix each decoy's z-scores until they have these correlations, and overwrite both arrays.

    Those are assays x decoys x features. Each assay keeps its own spread, and a pair with NaN keeps
    the correlation that it has.
    """
    rng = np.random.default_rng(0)
    for p, sign in zip(p_values.transpose(1, 0, 2), signs.transpose(1, 0, 2), strict=True):
        tested = ~np.isnan(p)
        scores = np.where(tested, z_sizes(p) * sign, rng.normal(size=p.shape))
        spreads = _spreads(scores)
        units = scores / spreads
        seen = units @ units.T / units.shape[1]
        wanted = np.where(np.isnan(correlations), seen, correlations)
        mixed = _power(wanted, 0.5) @ _power(seen, -0.5) @ units
        mixed = (mixed * spreads / _spreads(mixed))[tested]
        p[tested], sign[tested] = 2 * ndtr(-np.abs(mixed)), np.sign(mixed)


def _spreads(scores: Floats) -> Floats:
    return np.sqrt(np.maximum(np.mean(scores**2, axis=1, keepdims=True), _LEAST_P))


def _power(matrix: Floats, exponent: float) -> Floats:
    """Estimates for single pairs need not fit together, so no eigenvalue is let near zero."""
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.maximum(values, _LEAST_EIGENVALUE) ** exponent @ vectors.T
