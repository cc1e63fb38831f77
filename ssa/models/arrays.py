"""Steps on tables of rows by samples that stay quick, and small in memory, at any size."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Indices = NDArray[np.intp]

MANY_ROWS = 20_001  # to learn what rows have in common; more would only take longer
GRID_POINTS = 4096  # enough to interpolate a smooth function from

_BLOCK_CELLS = 150_000  # which the processor's cache holds
_AT_ONCE = 16_384  # numbers to interpolate, for the same reason


def thinned(rows: np.ndarray, limit: int = MANY_ROWS) -> np.ndarray:
    """Fewer than `limit` of the rows, evenly spread."""
    return rows[:: 1 + len(rows) // limit]


def blocks(rows: int, width: int, cells: int = _BLOCK_CELLS) -> list[slice]:
    """Cut so many rows of this width into blocks of about `cells` numbers."""
    size = max(1, cells // width)
    return [slice(first, first + size) for first in range(0, max(rows, 1), size)]


def by_blocks(function: Callable[[Floats], np.ndarray], values: Floats) -> np.ndarray:
    """Apply a function that treats each row alone, with no working copy of the whole table."""
    return np.concatenate([function(values[rows]) for rows in blocks(*values.shape)])


def interpolated(x: np.ndarray, grid: Floats, values: Floats) -> Floats:
    """`np.interp` for millions of x. The grid is even, so it takes no search. NaN stays NaN."""
    last, result = len(grid) - 1, np.empty(len(x))
    for part in blocks(len(x), 1, _AT_ONCE):
        places = np.clip((x[part] - grid[0]) * (last / (grid[-1] - grid[0])), 0, last)
        below = np.fmin(places, last - 1).astype(np.intp)
        start = values[below]
        result[part] = start + (values[1:][below] - start) * (places - below)
    return result


def row_means(values: Floats) -> Floats:
    """The mean of each row's values that aren't missing, and 0 for a row that has none."""
    counts = np.count_nonzero(~np.isnan(values), axis=1)
    return by_blocks(lambda block: np.nansum(block, axis=1), values) / np.maximum(counts, 1)


def row_squares(values: Floats) -> Floats:
    """Each row's sum of squares."""
    return np.einsum("ij,ij->i", values, values)


def squared_distances(points: Floats) -> Floats:
    """The squared distance between each two rows."""
    products = points @ points.T
    return np.add.outer(np.diag(products), np.diag(products)) - 2 * products


def without_span(values: Floats, span: Floats) -> Floats:
    """Each row's residuals, from a fit to the orthonormal columns of `span`."""
    return values - values @ span @ span.T


def forward(lower: Floats, values: Floats) -> Floats:
    """The x with L x = values, for each of the triangles along the last axis."""
    x = values.copy()
    for j in range(len(x)):
        x[j] /= lower[j, j]
        x[j + 1 :] -= lower[j + 1 :, j] * x[j]
    return x


def backward(lower: Floats, values: Floats) -> Floats:
    """The x with L' x = values."""
    x = values.copy()
    for j in reversed(range(len(x))):
        x[j] /= lower[j, j]
        x[:j] -= lower[j, :j] * x[j]
    return x
