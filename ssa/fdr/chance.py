"""How many genes pass in every assay as the cut-off loosens, under real and shuffled labels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssa.fdr.direction import fitting
from ssa.fdr.nulls import Evidence, tail_shares

_CUTOFFS = np.geomspace(1e-5, 0.5, 80)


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
        np.searchsorted(np.sort(worst[fitting(list(signs[:, k]), direction)]), _CUTOFFS, "right")
        for k, worst in enumerate(np.maximum.reduce(shares))
    ]
    real, *shuffled = np.array(counts).tolist()
    fixed = [not each.shuffles for each in evidence]
    return Chance(cutoffs=_CUTOFFS.tolist(), real=real, shuffled=shuffled, fixed=fixed)
