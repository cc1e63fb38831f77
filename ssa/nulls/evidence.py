"""One assay's statistics with the real labels, and with each draw of its null."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssa.models.arrays import Floats


class Evidence(NamedTuple):
    """One sequence of n features, under the real labels and then under each of B draws.

    The sequences that have draws have equally many. Where they share specimens, a row stands for
    the same shuffle or decoy in each.
    """

    statistics: np.ndarray  # (1 + B) x n; larger is more significant
    signs: np.ndarray  # (1 + B) x n, of 1, -1 and 0
    p_values: np.ndarray | None = None  # of the real statistics
    has_exact_tail: bool = False  # whether those come from so many samples that the least are right

    @property
    def draws(self) -> int:
        return len(self.statistics) - 1

    @property
    def real_leads(self) -> np.ndarray:
        """Where the real value beats every shuffled one: for a null feature, once in 1 + B."""
        return self.statistics[0] > self.statistics[1:].max(axis=0)

    def under(self, labelling: int) -> "Evidence":
        """One labelling's values, as though they were the real ones."""
        return Evidence(self.statistics[[labelling]], self.signs[[labelling]])

    def without_draws(self) -> "Evidence":
        return self._replace(statistics=self.statistics[[0]], signs=self.signs[[0]])

    def of(self, features: np.ndarray) -> "Evidence":
        """The evidence of the features at these places, where -1 gives an untested one."""
        p_values = None if self.p_values is None else at_rows(self.p_values, features)
        statistics, signs = self.statistics.take(features, 1), self.signs.take(features, 1)
        untested = features < 0
        if untested.any():
            statistics[:, untested], signs[:, untested] = np.nan, 0
        return self._replace(statistics=statistics, signs=signs, p_values=p_values)


def at_rows(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The values at these rows, with NaN for a row of -1."""
    taken = values[rows].astype(float)
    taken[rows < 0] = np.nan
    return taken


def count_as_large(values: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """How many of the counted values are at least as large as each value."""
    _, place = np.unique(-values.ravel(), return_inverse=True)
    return np.cumsum(np.bincount(place, counted.ravel()))[place].reshape(values.shape)


def signs_of(values: Floats) -> NDArray[np.int8]:
    """Each value's sign, and 0 for NaN."""
    return np.subtract(values > 0, values < 0, dtype=np.int8)
