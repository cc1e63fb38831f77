"""A smooth function of millions of numbers, from its values on an even grid."""

from typing import NamedTuple

import numpy as np

POINTS = 4096


class Lookup(NamedTuple):
    """As `np.interp` over `np.linspace(low, high, POINTS)`, but with no search."""

    low: float
    high: float
    values: np.ndarray

    def at(self, x: np.ndarray) -> np.ndarray:
        """NaN stays NaN."""
        places = np.clip((x - self.low) * ((POINTS - 1) / (self.high - self.low)), 0, POINTS - 1)
        below = np.fmin(places, POINTS - 2).astype(np.intp)
        start = self.values[below]
        return start + (self.values[1:][below] - start) * (places - below)
