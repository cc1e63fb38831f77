"""How many genes pass each cut-off with the real labels, and how many by chance, for a figure."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssa.fdr.direction import votes_of
from ssa.nulls.evidence import Evidence
from ssa.nulls.null import Null

CUTOFFS = np.geomspace(1e-5, 0.5, 80)


class Chance(NamedTuple):
    cutoffs: list[float]  # in each assay, the share of its null that is as large
    real: list[int]
    shuffled: list[list[int]]  # for each draw
    fixed: list[bool]  # for each assay, whether it has no draws and so keeps its real values


def tail_shares(evidence: Sequence[Evidence], nulls: Sequence[Null]) -> list[np.ndarray]:
    """For each assay, the share of its null that is as large as each of its statistics."""
    return [null.tail(evidence, assay) for assay, null in enumerate(nulls)]


def passing_genes(
    evidence: Sequence[Evidence], nulls: Sequence[Null], direction: str
) -> Chance | None:
    """The counts of genes that pass in every assay, or None if no assay has draws."""
    if not any(assay.draws and assay.statistics.size for assay in evidence):
        return None
    votes = [votes_of(assay.signs, d, direction) for d, assay in enumerate(evidence)]
    return count_passing(tail_shares(evidence, nulls), votes, len(evidence))


def count_passing(shares: Sequence[np.ndarray], votes: Sequence[np.ndarray], needed: int) -> Chance:
    """Count the genes that pass in `needed` assays with equal votes.

    Each assay's arrays have a row for the real labels, and one for each of its draws.
    """
    fixed = [len(assay) == 1 for assay in shares]
    counts = []
    shares, votes = np.broadcast_arrays(*shares), np.broadcast_arrays(*votes)
    for p, signs in zip(zip(*shares, strict=True), zip(*votes, strict=True), strict=True):
        ways = [np.where(np.equal(signs, way), p, 1) for way in (1, -1)]
        weakest = np.max(ways, axis=1) if needed == len(p) else np.sort(ways, axis=1)[:, needed - 1]
        counts.append(np.searchsorted(np.sort(weakest.min(axis=0)), CUTOFFS, "right").tolist())
    return Chance(CUTOFFS.tolist(), counts[0], counts[1:], fixed)
