"""The estimated false discovery proportion, FDP(t) = (V(t) + rho) / G(t), under either bound V.

Everything is in numbers of features: S, A, O and G are n times the shares of the same names in the
paper and docs/method.md, and V is n**2 times. Each is an array over the thresholds t. Only
thresholds that reject something are tried, so G needs no floor of 1.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

from ssa.fdr.scale import count_passing, in_lower_half_elsewhere

Counts = Sequence[np.ndarray]


def product_fdp(n: int, rho: Any, G: np.ndarray, S: Counts) -> np.ndarray:
    """The paper's estimate: equation 5, or for more than two sequences the ratio in equation 7.

    V is the bound of Propositions 1 and 2. Each pair counts once, so that two sequences give (5).
    """
    V = sum(S_d * S_e for S_d, S_e in combinations(S, 2))
    return (V + rho * n**2) / (n * G)


def adaptive_fdp(
    n: int, rho: Any, G: np.ndarray, S: Counts, low: Counts, low_passing: Counts, others: Counts
) -> np.ndarray:
    """ssa's estimate. The null's survival is taken to be A_d, that of the features in L_d."""
    A = [n * (1 + passing) / (1 + size) for passing, size in zip(low_passing, low, strict=True)]
    if len(S) == 2:
        V = S[0] * S[1] - np.maximum(0, S[0] - A[0]) * np.maximum(0, S[1] - A[1])
    else:
        V = sum(np.minimum(S_d, A_d) * O_d for S_d, A_d, O_d in zip(S, A, others, strict=True))
    return (V + rho * n**2) / (n * G)


def adaptive_counts(
    depths: np.ndarray, rank_depths: np.ndarray, thresholds: np.ndarray
) -> tuple[Counts, Counts, Counts]:
    """For each column d: the size of L_d, how many of L_d pass in d, and how many pass elsewhere.

    L_d is set by plain ranks, whatever scale the thresholds are on, since all that matters is that
    column d has no say in it.
    """
    low, low_passing, others = [], [], []
    for d, depth in enumerate(depths):
        L = in_lower_half_elsewhere(rank_depths, d)
        low.append(np.broadcast_to(L.sum(), thresholds.shape))
        low_passing.append(count_passing(depth[L], thresholds))
        others.append(count_passing(np.delete(depths, d, axis=0).max(axis=0), thresholds))
    return low, low_passing, others


def estimate(
    formula: Callable[..., np.ndarray], n: int, rho: Fraction, G: np.ndarray, *counts: Counts
) -> np.ndarray:
    """The formula's FDP at each threshold, rounded so that one equal to alpha compares as equal."""
    fdp = formula(n, float(rho), G, *counts)
    if formula is product_fdp and not rho:
        return fdp  # One division of whole numbers is already correctly rounded.

    # Rounding could decide where the estimate is next to a level that someone might choose.
    close = np.flatnonzero((fdp < 1) & (np.abs(fdp - fdp.round(6)) < 1e-10))

    def exact(count: np.ndarray) -> np.ndarray:
        return np.array([Fraction(value) for value in count[close].tolist()], dtype=object)

    fdp[close] = formula(n, rho, exact(G), *(list(map(exact, kind)) for kind in counts))
    return fdp
