"""How many genes pass each cut-off with the real labels, and how many by chance, for a figure."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssa.fdr.direction import fitting
from ssa.nulls.evidence import Evidence
from ssa.nulls.null import Null

CUTOFFS = np.geomspace(1e-5, 0.5, 80)


class Chance(NamedTuple):
    cutoffs: list[float]  # in each assay, the share of its null that is as large
    real: list[int]
    shuffled: list[list[int]]  # for each draw
    fixed: list[bool]  # for each assay, whether it has no draws and so keeps its real values


def tail_shares(evidence: Sequence[Evidence], nulls: Sequence[Null]) -> list[np.ndarray]:
    return [null.tail(evidence, assay) for assay, null in enumerate(nulls)]


def passing_genes(
    evidence: Sequence[Evidence], nulls: Sequence[Null], direction: str
) -> Chance | None:
    if not any(assay.draws and assay.statistics.size for assay in evidence):
        return None
    shares = np.broadcast_arrays(*tail_shares(evidence, nulls))
    signs = np.array(np.broadcast_arrays(*(assay.signs for assay in evidence)))
    counts = [
        np.searchsorted(np.sort(worst[fitting(list(signs[:, k]), direction)]), CUTOFFS, "right")
        for k, worst in enumerate(np.maximum.reduce(shares))
    ]
    real, *shuffled = np.array(counts).tolist()
    fixed = [not assay.draws for assay in evidence]
    return Chance(cutoffs=CUTOFFS.tolist(), real=real, shuffled=shuffled, fixed=fixed)
