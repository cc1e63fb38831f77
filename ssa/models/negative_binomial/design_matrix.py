"""Design matrices, and the weighted least squares that every gene's fit repeats.

Products go through sparse matrices and `einsum`, never BLAS. That skips the zeros of dummy
columns, and keeps the order of every sum, and so every bit, the same on any number of threads.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from ssa.errors import InputError
from ssa.models.arrays import backward, blocks, forward

# The normal equations square the design's condition number, and need digits to spare.
COLLINEAR = 1e-5
# Counts in a block of genes. This bounds the working memory, whatever the size of the study.
BLOCK_CELLS = 100_000


class DesignMatrix:
    """A samples x terms matrix X. In its methods' arrays, genes run along the last axis."""

    def __init__(self, matrix: np.ndarray) -> None:
        self.matrix = matrix
        self.samples, self.terms = matrix.shape
        self.residual_df = self.samples - self.terms
        self._rows = csr_array(matrix)
        self._columns = csr_array(matrix.T)
        self._column_products = [csr_array(matrix.T[j:] * matrix.T[j]) for j in range(self.terms)]

    def blocks(self, counts: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
        """Cut genes x samples counts into pieces to fit: their rows, and samples x genes."""
        for rows in blocks(len(counts), self.samples, BLOCK_CELLS):
            yield rows, np.ascontiguousarray(counts[rows].T)

    def predict(self, coefficients: np.ndarray) -> np.ndarray:
        """X b for each gene."""
        return self._rows @ coefficients

    def log_determinant(self, weights: np.ndarray) -> np.ndarray:
        """log det X'WX for each gene."""
        return 2 * np.log(np.einsum("jjg->jg", self._cholesky(weights))).sum(axis=0)

    def last_error(self, weights: np.ndarray) -> np.ndarray:
        """For each gene, the root of the last entry of the inverse of X'WX."""
        return 1 / self._cholesky(weights)[-1, -1]

    def solve(self, weights: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The b with X'WX b = X' values, for each gene."""
        lower = self._cholesky(weights)
        return backward(lower, forward(lower, self._columns @ values))

    def _cholesky(self, weights: np.ndarray) -> np.ndarray:
        """The L with LL' = X'WX for each gene. Only its lower triangle is set."""
        lower = np.empty((self.terms, self.terms, weights.shape[1]))
        for j, products in enumerate(self._column_products):
            column = products @ weights
            rounding = np.finfo(float).eps * column[0]
            if j:
                column -= np.einsum("ikg,kg->ig", lower[j:, :j], lower[j, :j])
            column[0] = np.maximum(column[0], rounding)
            lower[j:, j] = column / np.sqrt(column[0])
        return lower


def nested_designs(tested: np.ndarray, covariates: np.ndarray) -> tuple[DesignMatrix, DesignMatrix]:
    """The designs without and with the tested columns, which come last, scaled from 0 to 1."""
    tested = tested.reshape(len(tested), -1).astype(float)
    # Any units give the same model. This scale keeps dummy columns as zeros and ones.
    columns = np.column_stack([covariates, tested])
    scaled = (columns - columns.min(axis=0)) / np.ptp(columns, axis=0)
    matrix = np.column_stack([np.ones(len(tested)), scaled])
    if np.linalg.matrix_rank(matrix, rtol=COLLINEAR) < matrix.shape[1]:
        raise InputError(
            "A covariate is confounded with the condition or with other covariates, so their "
            "effects can't be told apart. Leave it out."
        )
    return DesignMatrix(matrix[:, : -tested.shape[1]]), DesignMatrix(matrix)
