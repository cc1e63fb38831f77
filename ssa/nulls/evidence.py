"""What is known of each sequence's null, and the one scale that this puts the sequences on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssa.fdr.direction import fitting
from ssa.fdr.scale import in_lower_half_elsewhere, rank_depths

CUTOFFS = np.geomspace(1e-5, 0.5, 80)


class Evidence(NamedTuple):
    """One sequence of n features, under the real labels and then under each of B shuffles.

    The sequences that have shuffles have equally many. Where they share specimens, a row stands
    for the same shuffle of those in each. Under the joint bound, the shuffles are its decoys.
    """

    statistics: np.ndarray  # (1 + B) x n; larger is more significant
    signs: np.ndarray  # (1 + B) x n, of 1, -1 and 0
    p_values: np.ndarray | None = None  # of the real statistics

    @property
    def shuffles(self) -> int:
        return len(self.statistics) - 1

    @property
    def null(self) -> str:
        """The best source of a null that it has."""
        return "shuffles" if self.shuffles else "ranks" if self.p_values is None else "p_values"

    @property
    def real_leads(self) -> np.ndarray:
        """Where the real value beats every shuffled one: for a null feature, once in 1 + B."""
        return self.statistics[0] > self.statistics[1:].max(axis=0)

    def under(self, labelling: int) -> "Evidence":
        """One labelling's values, as though they were the real ones."""
        return Evidence(self.statistics[[labelling]], self.signs[[labelling]])

    def without_shuffles(self) -> "Evidence":
        return self.under(0)._replace(p_values=self.p_values)

    def of(self, features: np.ndarray) -> "Evidence":
        """Those at these places. A place of -1 gives a feature that wasn't tested."""
        p_values = None if self.p_values is None else at_rows(self.p_values, features)
        statistics, signs = self.statistics[:, features], self.signs[:, features]
        if (lacking := features < 0).any():
            statistics[:, lacking], signs[:, lacking] = np.nan, 0
        return Evidence(statistics, signs, p_values)


def at_rows(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """With NaN for a row of -1."""
    taken = values[rows].astype(float)
    taken[rows < 0] = np.nan
    return taken


def tail_shares(evidence: Sequence[Evidence]) -> list[np.ndarray]:
    """For each statistic, the share of its sequence's null that is at least as large."""
    shares = []
    for d, each in enumerate(evidence):
        if each.shuffles:
            shuffled = np.ones(each.statistics.shape, bool)
            shuffled[0] = False
            shares.append(_as_large(each.statistics, shuffled) / shuffled.sum())
        elif each.p_values is not None:
            shares.append(each.p_values[None])
        else:  # the adaptive bound's A_d
            ranks = rank_depths(np.array([other.statistics[0] for other in evidence]))
            L = in_lower_half_elsewhere(ranks, d)
            shares.append((1 + _as_large(each.statistics, L)) / (1 + L.sum()))
    return shares


def _as_large(values: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """How many of the counted values are at least as large as each value."""
    _, place = np.unique(-values.ravel(), return_inverse=True)
    return np.cumsum(np.bincount(place, counted.ravel()))[place].reshape(values.shape)


class Chance(NamedTuple):
    cutoffs: list[float]  # in each assay, the share of its null that is as large
    real: list[int]
    shuffled: list[list[int]]  # for each shuffle
    fixed: list[bool]  # for each assay, whether it has no shuffles and so keeps its real values


def passing_genes(evidence: Sequence[Evidence], direction: str) -> Chance | None:
    if not any(each.shuffles and each.statistics.size for each in evidence):
        return None
    shares = np.broadcast_arrays(*tail_shares(evidence))
    signs = np.array(np.broadcast_arrays(*(each.signs for each in evidence)))
    counts = [
        np.searchsorted(np.sort(worst[fitting(list(signs[:, k]), direction)]), CUTOFFS, "right")
        for k, worst in enumerate(np.maximum.reduce(shares))
    ]
    real, *shuffled = np.array(counts).tolist()
    fixed = [not each.shuffles for each in evidence]
    return Chance(cutoffs=CUTOFFS.tolist(), real=real, shuffled=shuffled, fixed=fixed)
