"""Putting the sequences on one scale, so that one threshold serves them all (Section 2.1).

Only order matters to the procedure, so the scale is whole numbers, called depths. A smaller depth
is more significant: the paper's T >= t is `depth <= t` here, and counting takes no search.
"""

from fractions import Fraction

import numpy as np


def rank_depths(columns: np.ndarray) -> np.ndarray:
    """Twice each value's rank from the top of its column, ties getting the average."""
    n = columns.shape[1]
    depths = np.empty(columns.shape, dtype=np.int32 if n < 2**30 else np.int64)
    for column, depth in zip(columns, depths, strict=True):
        order = np.argsort(column)
        ascending = column[order]
        rises = ascending[1:] != ascending[:-1]
        if rises.all():
            depth[order] = np.arange(2 * n, 0, -2, dtype=depths.dtype)
        else:
            edges = np.flatnonzero(np.r_[True, rises, True]).astype(depths.dtype)
            first, last = n - edges[1:] + 1, n - edges[:-1]
            depth[order] = np.repeat(first + last, np.diff(edges))
    return depths


def common_depths(columns: np.ndarray, rank: bool, looseness: list[Fraction]) -> np.ndarray:
    """Depths that compare across columns: of the ranks over their factors, or of the values."""
    if not rank:
        return _pooled(-columns)
    depths = rank_depths(columns)
    if len(set(looseness)) == 1:
        return depths
    # One division of whole numbers, so that rank 11 at factor 1.1 ties with rank 10 at factor 1.
    scaled = [
        depth * float(factor.denominator) / float(factor.numerator)
        for depth, factor in zip(depths, looseness, strict=True)
    ]
    return _pooled(np.array(scaled))


def in_lower_half_elsewhere(ranks: np.ndarray, d: int) -> np.ndarray:
    """L_d: the features in the lower half of some column other than d, given `rank_depths`."""
    return (np.delete(ranks, d, axis=0) >= ranks.shape[1] + 2).any(axis=0)


def count_passing(depths: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
    """How many depths are at or under each of the ascending thresholds."""
    counts = np.bincount(depths, minlength=thresholds.max(initial=0) + 1)
    return np.cumsum(counts, out=counts)[thresholds]


def _pooled(values: np.ndarray) -> np.ndarray:
    return np.unique(values, return_inverse=True)[1].reshape(values.shape)
