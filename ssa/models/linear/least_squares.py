"""Weighted least squares for many rows at once, each with its own missing values.

A missing value has a weight of zero. Rows run along the last axis of every array here. As in the
count model, products never go through BLAS, so no bit depends on the number of threads.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ssa.models.arrays import Bools, Floats, backward, blocks, forward

# A column is left out of a row's fit if the others leave less than this share of its squares.
DEPENDENT = 1e-9
_WIDEST = 2000  # numbers that a row counts as, so that no block has too few rows to be quick


class Addition(NamedTuple):
    """What the tested columns add to each row's fit."""

    coefficients: Floats  # tested columns x rows; NaN unless the row has all of them
    explained: Floats  # the sum of squares, with the sign of the last coefficient that it has
    tested: Floats  # how many of the columns the row's samples can tell from the rest
    residual: Floats  # the sum of squares that is left
    df: Floats
    parts: Floats  # like the coefficients, along orthonormal directions; zero for one it lacks
    lower: Floats  # columns x columns x rows: the L with L' coefficients = parts


class NullFit:
    """Rows fitted without the tested columns, ready for those of any labelling to be added.

    Args:
        values: Samples x rows, with NaN where missing.
        matrix: Samples x terms, starting with the intercept.
        weights: Like `values`, if some are more precise than others.
    """

    def __init__(self, values: Floats, matrix: Floats, weights: Floats | None = None) -> None:
        present = ~np.isnan(values)
        weights = present * (1.0 if weights is None else weights)
        # Rows with the same weights share their equations, and most often they are complete.
        special = ~(weights == 1).all(axis=0)
        self._weights = np.column_stack([np.ones(len(weights)), weights[:, special]])
        self._which = np.cumsum(special) * special
        self._matrix = matrix

        gram = _products(matrix, matrix, self._weights)
        self._lower, used = _cholesky(gram, np.einsum("jjg->jg", gram))
        self._df = (weights > 0).sum(axis=0) - used.sum(axis=0)[self._which]
        y = np.where(present, values, 0)
        y = y - (weights * y).sum(axis=0) / np.maximum(weights.sum(axis=0), np.finfo(float).tiny)
        lower = self._lower[..., self._which]
        coefficients = backward(lower, forward(lower, csr_array(matrix.T) @ (weights * y)))
        residuals = y - csr_array(matrix) @ coefficients
        self._weighted = weights * residuals
        self._squares = (self._weighted * residuals).sum(axis=0)
        self._residuals = residuals

    @property
    def scaled_residuals(self) -> Floats:
        """Samples x rows, each times the root of its weight."""
        return self._residuals * np.sqrt(self._weights[:, self._which])

    def add(self, tested: Floats) -> Addition:
        """`tested` is samples x columns. Only the part that the other terms lack counts."""
        cross = forward(self._lower[:, :, None], _products(self._matrix, tested, self._weights))
        gram = _products(tested, tested, self._weights)
        rest = gram - np.einsum("jag,jbg->abg", cross, cross)
        lower, used = _cholesky(rest, np.einsum("jjg->jg", gram))
        lower, used = lower[..., self._which], used[:, self._which]
        parts = forward(lower, csr_array(tested.T) @ self._weighted)
        explained, count = (parts**2).sum(axis=0), used.sum(axis=0)
        last = len(used) - 1 - used[::-1].argmax(axis=0)
        return Addition(
            coefficients=np.where(used.all(axis=0), backward(lower, parts), np.nan),
            explained=np.copysign(explained, parts[last, np.arange(len(last))]),
            tested=count.astype(float),
            residual=np.maximum(self._squares - explained, 0),
            df=(self._df - count).astype(float),
            parts=parts,
            lower=lower,
        )


def null_fits(
    values: Floats, matrix: Floats, weights: Floats | None
) -> Iterator[tuple[slice, NullFit]]:
    """A block of rows at a time. Here `values` and `weights` are rows x samples."""
    width = max(len(matrix), matrix.shape[1] ** 2)
    for rows in blocks(len(values), min(width, _WIDEST)):
        precisions = None if weights is None else np.ascontiguousarray(weights[rows].T)
        yield rows, NullFit(np.ascontiguousarray(values[rows].T), matrix, precisions)


def _products(first: Floats, second: Floats, weights: Floats) -> Floats:
    """A'WB for each column of weights."""
    pairs = (first.T[:, None] * second.T).reshape(-1, len(first))
    return (csr_array(pairs) @ weights).reshape(first.shape[1], second.shape[1], -1)


def _cholesky(gram: Floats, squares: Floats) -> tuple[Floats, Bools]:
    """The L with LL' = gram, and the columns that it uses.

    An unused one has an infinite diagonal, so that solving gives it a coefficient of zero.
    """
    lower, used = np.zeros_like(gram), np.zeros(squares.shape, bool)
    for j in range(len(gram)):
        column = gram[j:, j] - np.einsum("ikg,kg->ig", lower[j:, :j], lower[j, :j])
        used[j] = column[0] > DEPENDENT * squares[j]
        lower[j, j] = np.sqrt(np.where(used[j], column[0], np.inf))
        lower[j + 1 :, j] = column[1:] / lower[j, j]
    return lower, used
