"""Each row's data in k directions that the test covers, and m that are left for the residuals.

If a row doesn't respond, all k + m numbers have one variance. So any k of the residual directions
can stand in for the tested ones, and no true effect can leak into them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
from scipy.linalg import qr
from scipy.linalg.lapack import dormqr
from scipy.special import fdtrc

from ssa.models.arrays import (
    GRID_POINTS,
    Bools,
    Floats,
    backward,
    blocks,
    interpolated,
    row_means,
    row_squares,
)
from ssa.models.design import Design
from ssa.models.linear.least_squares import null_fits
from ssa.models.linear.moderated import testable_rows
from ssa.models.variance_prior import variance_prior

ROWS_A_DIRECTION = 10  # with fewer, the residuals' covariance is mostly chance

_PRIOR_DF = (1, 1000)  # the greater is as good as infinite
# A direction with less than this share of the median one's variance has been fitted already.
_USED_UP = 0.25
_COVARIANCE_CELLS = 4_000_000  # in a block of rows
_LOG_F = np.linspace(-20, 14, GRID_POINTS)


@dataclass(frozen=True, eq=False)
class Coordinates:
    """`effects` and `residuals` are in units of each row's prior standard deviation."""

    effects: Floats  # rows x k
    residuals: Floats  # rows x m
    basis: Floats  # samples x m: the residuals' directions
    tested: Floats  # each row's degrees of freedom, which are k and m unless it has gaps
    df: Floats
    average: Floats
    lower: Floats  # k x k x rows; see `Addition`
    deviation: Floats  # the prior one
    prior_df: float

    @property
    def k(self) -> int:
        return self.effects.shape[1]

    @property
    def m(self) -> int:
        return self.residuals.shape[1]

    @property
    def common_df(self) -> float:
        """The degrees of freedom of the noise in a row with no gaps, d0 + m."""
        return self.prior_df + self.m

    @cached_property
    def squares(self) -> Floats:
        return row_squares(self.residuals)

    @property
    def has_rows_to_spare(self) -> bool:
        return len(self.effects) >= ROWS_A_DIRECTION * self.m

    @property
    def coefficients(self) -> Floats:
        """Rows x k, in the values' own unit. NaN unless a row has all of them."""
        solved = backward(self.lower, self.effects.T * self.deviation).T
        return np.where((self.tested == self.k)[:, None], solved, np.nan)

    @property
    def errors(self) -> Floats:
        """The standard error of each row's last coefficient."""
        return np.sqrt(self._shrunk_variances) * self.deviation / self.lower[-1, -1]

    @property
    def weights(self) -> Floats:
        """Each row's weight in the residuals' covariance, which holds the wild rows down."""
        return self.common_df / (self.prior_df + self.squares)

    @cached_property
    def variances(self) -> Floats:
        """That covariance's diagonal. After `on_principal_axes`, these are its eigenvalues."""
        sums = np.einsum("g,gj,gj->j", self.weights, self.residuals, self.residuals)
        return sums / self.weights.sum()

    def standardised(self, effects: Floats, residuals: Floats, basis: Floats) -> Self:
        """A copy with other coordinates in the same units, and the prior estimated from those.

        The residuals are scaled in place. Each direction that they lack costs a degree of freedom.
        """
        m = residuals.shape[1]
        df = np.maximum(self.df - (self.m - m), 1)
        prior, prior_df = variance_prior(row_squares(residuals) / m, df, self.average)
        deviation = np.sqrt(prior)
        residuals /= deviation[:, None]
        return replace(
            self,
            effects=effects / deviation[:, None],
            residuals=residuals,
            basis=basis,
            df=df,
            deviation=self.deviation * deviation,
            prior_df=float(np.clip(prior_df, *_PRIOR_DF)),
        )

    def on_principal_axes(self) -> Self:
        """A copy with uncorrelated residual directions, the quietest first."""
        axes = principal_axes(self.residuals, self.weights)[1]
        return replace(self, residuals=self.residuals @ axes, basis=self.basis @ axes)

    def within(self, directions: Floats) -> Self:
        """A copy with only the residuals along these orthonormal columns, on principal axes."""
        residuals, basis = self.residuals @ directions, self.basis @ directions
        return self.standardised(self.effects, residuals, basis).on_principal_axes()

    @cached_property
    def moderated_f(self) -> Floats:
        """The moderated F, on each row's degrees of freedom."""
        return row_squares(self.effects) / self.tested / self._shrunk_variances

    @property
    def _shrunk_variances(self) -> Floats:
        return (self.prior_df + self.squares * self.df / self.m) / (self.prior_df + self.df)

    @cached_property
    def real_f(self) -> Floats:
        """The F with the same p-value on k and `common_df`, which puts all rows on one scale."""
        f = self.moderated_f.copy()
        gapped = (self.tested < self.k) | (self.df < self.m)
        for tested, df in set(zip(self.tested[gapped], self.df[gapped], strict=True)):
            rows = (self.tested == tested) & (self.df == df)
            f[rows] = _converted(f[rows], self._equivalents(tested, df))
        return f

    def decoy_f(self, effects: Floats, rows: slice = slice(None)) -> Floats:
        """As `real_f`, where the effects are these rows' residuals along k of their directions."""
        explained = row_squares(effects)
        left = self.prior_df + self.squares[rows] - explained
        f = explained / left * ((self.prior_df + self.m - self.k) / self.k)
        return _converted(f, self._decoy_equivalents)

    def onto(self, other: "Coordinates", factor: float = 1) -> Callable[[Floats], Floats]:
        """A function from its F values to the other's, which multiplies p-values by `factor`."""
        surprise = self._common_surprise - np.log(factor)
        equivalents = np.interp(surprise, other._common_surprise, np.exp(_LOG_F))
        return partial(_converted, equivalents=equivalents)

    @cached_property
    def _decoy_equivalents(self) -> Floats:
        return self._equivalents(self.k, self.m - self.k)

    def _equivalents(self, tested: float, df: float) -> Floats:
        """The grid's F values on these degrees of freedom, put on the scale of `real_f`."""
        surprise = _surprise(tested, self.prior_df + df)
        return np.interp(surprise, self._common_surprise, np.exp(_LOG_F))

    @cached_property
    def _common_surprise(self) -> Floats:
        return _surprise(self.k, self.common_df)


def _surprise(tested: float, df: float) -> Floats:
    """-log p, for the grid's F values."""
    return -np.log(fdtrc(tested, df, np.exp(_LOG_F)) + 1e-300)


def _converted(f: Floats, equivalents: Floats) -> Floats:
    return interpolated(np.log(np.maximum(f, 1e-300)), _LOG_F, equivalents)


def principal_axes(rows: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The ascending eigenvalues of the rows' weighted covariance about zero, and its vectors."""
    covariance = np.zeros((rows.shape[1], rows.shape[1]))
    for block in blocks(len(rows), rows.shape[1], _COVARIANCE_CELLS):
        scaled = rows[block] * np.sqrt(weights[block])[:, None]
        covariance += scaled.T @ scaled
    return np.linalg.eigh(covariance / weights.sum())


def coordinates_of(
    values: Floats, design: Design, weights: Floats | None
) -> tuple[Bools, Coordinates]:
    """The rows that can be tested, and their coordinates on the residuals' principal axes.

    `values` is rows x samples, with NaN where missing, and any `weights` are laid out alike.
    """
    kept, added = testable_rows(values, design.adjusted, design.tested_columns, weights)
    coordinates = Coordinates(
        effects=added.parts.T,
        residuals=_residuals(values, design.matrix, weights)[kept],
        basis=qr(design.matrix)[0][:, design.matrix.shape[1] :],
        tested=added.tested,
        df=added.df,
        average=row_means(values)[kept],
        lower=added.lower,
        deviation=np.ones(len(added.df)),
        prior_df=0,
    )
    # Weights and gaps turn a row's residuals a little out of the common directions. This gives
    # them back their mean square.
    residuals = coordinates.residuals
    mean_squares = np.maximum(coordinates.squares / coordinates.m, np.finfo(float).tiny)
    residuals *= (np.sqrt(added.residual / added.df) / np.sqrt(mean_squares))[:, None]
    coordinates = coordinates.standardised(coordinates.effects, residuals, coordinates.basis)
    del residuals  # so that its memory is free once it has been turned
    coordinates = coordinates.on_principal_axes()
    return kept, _without_used_up(coordinates)


def _residuals(values: Floats, matrix: Floats, weights: Floats | None) -> Floats:
    """Each row's residuals along the last m columns of Q, in the design matrix's full QR."""
    samples, terms = matrix.shape
    reflectors = qr(matrix, mode="raw")[0]  # which take a few steps, where Q would take `samples`
    residuals = np.empty((len(values), samples - terms))
    for rows, fit in null_fits(values, matrix, weights):
        block = fit.scaled_residuals
        residuals[rows] = dormqr("L", "T", *reflectors, block, block.size)[0][terms:].T
    return residuals


def _without_used_up(whole: Coordinates) -> Coordinates:
    """Values that were corrected for batches have no noise left between those batches.

    Counting such directions would make the variances too small, and hidden factors far too sure.
    """
    left = whole.variances >= _USED_UP * whole.variances[(whole.m - 1) // 2]
    if left.all() or left.sum() <= whole.k or not whole.has_rows_to_spare:
        return whole
    return whole.within(np.eye(whole.m)[:, left])
