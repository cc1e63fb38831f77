"""How wide the middle of some statistics is, where few of them are responses."""

import numpy as np

from ssa.models.model import Floats

_MIDDLE = 0.9  # of the null


def observed_width(real: Floats, null: Floats) -> float:
    """The s at which the middle of real / s has the same mean as the null's. Both are |t|."""
    cut = np.quantile(null, _MIDDLE)
    middle = null[null <= cut].mean()
    ordered = np.sort(real)
    sums, width = np.cumsum(ordered), 1.0
    for _ in range(50):
        inside = max(int(np.searchsorted(ordered, width * cut)), 1)
        width = sums[inside - 1] / inside / middle
    return float(width)
