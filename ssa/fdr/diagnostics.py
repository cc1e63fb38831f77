"""A reason why a run may find little, other than that there is little to find."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ssa.fdr.arguments import checked_columns
from ssa.fdr.one_threshold import discover


def least_qvalue(
    statistics: Any,
    bound: str = "product",
    rho: float = 0.0,
    rank: bool = True,
    *,
    looseness: Sequence[float] | None = None,
) -> float:
    """The least q-value if the columns, with their ties, put the features in the same order.

    When it is above alpha, there are too few features or too many ties to discover anything.
    """
    concordant = np.sort(checked_columns(statistics), axis=1).T
    result = discover(concordant, bound=bound, rho=rho, rank=rank, looseness=looseness)
    return float(result.qvalues.min())
