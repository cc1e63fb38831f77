"""How many features still pass when shuffled values take the place of real ones.

A value's depth is the first of the thresholds that it passes. A feature whose real value beats
all its shuffled ones in a sequence is not counted there, since responses leak into shuffled values.
That leaves B in 1 + B of the null features, so a count over the 1 + B labellings, divided by B, is
a count for one.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np

from ssa.errors import InputError
from ssa.fdr.direction import votes_of
from ssa.nulls.evidence import Evidence
from ssa.progress import progress

MOST_SHUFFLED = 12  # sequences; every set of them is counted


def too_many(shuffled: int) -> str:
    """Why so many sequences with shuffles can't be counted, or nothing."""
    if shuffled <= MOST_SHUFFLED:
        return ""
    return (
        f"the calibrated bound takes at most {MOST_SHUFFLED} assays with shuffled labels, since "
        f"its time nearly doubles with each, and here there are {shuffled}. Leave some out, or "
        "give them as finished tables."
    )


class Together(NamedTuple):
    """The counts for two or more sequences that are shuffled at once, at each threshold."""

    sequences: tuple[int, ...]
    same: np.ndarray  # S_k: a row for each shuffle, which all of them take
    apart: np.ndarray  # X: the mean when one of them takes another shuffle than the rest


class ShuffledCounts:
    """The counts at each of `thresholds`, which are rising tail shares for each sequence."""

    def __init__(
        self,
        evidence: Sequence[Evidence],
        shares: Sequence[np.ndarray],
        thresholds: Sequence[np.ndarray],
        direction: str,
    ) -> None:
        self.B = max(assay.draws for assay in evidence)
        self._never = len(thresholds[0])
        self._maybe_null = {d: ~assay.real_leads for d, assay in enumerate(evidence) if assay.draws}
        self.shuffled = list(self._maybe_null)
        if problem := too_many(len(self.shuffled)):
            raise InputError(problem)
        depths = [depth.astype(np.int32) for depth in map(np.searchsorted, thresholds, shares)]
        # With a direction, the features that go each way are counted apart and then added.
        votes = [votes_of(assay.signs, d, direction) for d, assay in enumerate(evidence)]
        self._ways = [
            [np.where(votes[d] == way, depth, self._never) for d, depth in enumerate(depths)]
            for way in ([1] if direction == "any" else [1, -1])
        ]

    def strictest(self, thresholds: int) -> Self:
        """A copy that counts at only the first so many thresholds."""
        counts = copy(self)
        counts._never = thresholds
        counts._ways = [[np.minimum(depth, thresholds) for depth in way] for way in self._ways]
        return counts

    def alone(self) -> dict[int, np.ndarray]:
        """H_d: for each sequence that has shuffles, the count over all its labellings."""
        return {
            d: np.sum([self._passing(depths) for (depths,) in self._shuffling([d])], axis=0)
            for d in self.shuffled
        }

    def together(self) -> Iterator[Together]:
        """The counts for each set of two or more sequences that have shuffles."""
        widths = range(2, len(self.shuffled) + 1)
        sets = [chosen for width in widths for chosen in combinations(self.shuffled, width)]
        for chosen in progress(sets, "Sets of assays counted", len(sets)):
            same, pairs = np.zeros((self.B, self._never)), np.zeros(self._never)
            # Of two sequences, either one as the odd one gives the same count.
            odd_ones = range(len(chosen) if len(chosen) > 2 else 1)
            for labellings in self._shuffling(chosen):
                depths = labellings[:, 1:]
                same += [self._passing(shuffle) for shuffle in depths.max(axis=0)]
                for odd in odd_ones:
                    rest = np.delete(depths, odd, axis=0).max(axis=0)
                    pairs += self._passing_pairs(depths[odd], rest)
            different = pairs / len(odd_ones) - same.sum(axis=0)
            yield Together(chosen, same, different / (self.B * (self.B - 1)))

    def _shuffling(self, chosen: Sequence[int]) -> Iterator[np.ndarray]:
        """Chosen sequences x labellings x counted features: the depth with the other sequences."""
        maybe_null = np.all([self._maybe_null[d] for d in chosen], axis=0)
        for depths in self._ways:
            real = [depth[0] for d, depth in enumerate(depths) if d not in chosen]
            others = np.max([np.zeros(len(maybe_null), np.int32), *real], axis=0)
            kept = maybe_null & (others < self._never)
            yield np.array([np.maximum(depths[d][:, kept], others[kept]) for d in chosen])

    def _passing(self, depths: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        return np.cumsum(np.bincount(depths.ravel(), weights, self._never + 1)[:-1])

    def _passing_pairs(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The count over all B x B pairs of shuffles, without forming them.

        As a feature's values enter, each pairs with those of the other sequence that are in.
        """
        # The last bit marks a depth's sequence.
        entering = np.sort(np.hstack([2 * first.T, 2 * second.T + 1]), axis=1)
        from_second = entering & 1
        seconds = np.cumsum(from_second, axis=1, dtype=np.int32)
        firsts = np.arange(1, 2 * self.B + 1, dtype=np.int32) - seconds
        return self._passing(entering >> 1, np.where(from_second, firsts, seconds).ravel())
