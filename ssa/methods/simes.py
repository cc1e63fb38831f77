"""Simes' (1986) combination of the p-values in each of many overlapping sets."""

import numpy as np

_RANK_BITS = 32


class Simes:
    """For a set of m p-values in rising order, the least of m * p_(i) / i.

    It is a valid p-value for no member having a signal, whatever m is, where the tests are
    independent or positively dependent. Test `members[j]` belongs to set `sets[j]`.
    """

    def __init__(self, sets: np.ndarray, members: np.ndarray) -> None:
        self.sets, self._which, self.sizes = np.unique(
            sets, return_inverse=True, return_counts=True
        )
        self._members = members
        self._firsts = np.cumsum(self.sizes) - self.sizes
        i = np.arange(1, len(members) + 1) - np.repeat(self._firsts, self.sizes)
        self._penalties = np.log10(np.repeat(self.sizes, self.sizes) / i)

    def combine(self, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From each test's -log10(p): each set's, and its best test, which of equals is first."""
        scores = scores[self._members]
        order = np.argsort(-scores)
        # One sort of whole numbers puts the sets in order, and the members of each.
        keys = np.sort(self._which[order] << _RANK_BITS | np.arange(len(order)))
        ranked = order[keys & (2**_RANK_BITS - 1)]
        scores, members = scores[ranked], self._members[ranked]
        combined = np.maximum.reduceat(scores - self._penalties, self._firsts)
        is_beaten = scores < np.repeat(scores[self._firsts], self.sizes)
        best = np.minimum.reduceat(np.where(is_beaten, members.max(), members), self._firsts)
        return combined, best
