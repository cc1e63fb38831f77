"""A smooth function of millions of numbers, from its values on an even grid."""

from typing import NamedTuple

import numpy as np

POINTS = 4096
_AT_ONCE = 16_384  # numbers, which the processor's cache holds


class Lookup(NamedTuple):
    """As `np.interp` over `np.linspace(low, high, POINTS)`, but with no search."""

    low: float
    high: float
    values: np.ndarray

    def at(self, x: np.ndarray) -> np.ndarray:
        """`x` has one dimension. NaN stays NaN."""
        found = np.empty(len(x))
        for first in range(0, len(x), _AT_ONCE):
            found[first : first + _AT_ONCE] = self._at(x[first : first + _AT_ONCE])
        return found

    def _at(self, x: np.ndarray) -> np.ndarray:
        places = np.clip((x - self.low) * ((POINTS - 1) / (self.high - self.low)), 0, POINTS - 1)
        below = np.fmin(places, POINTS - 2).astype(np.intp)
        start = self.values[below]
        return start + (self.values[1:][below] - start) * (places - below)
