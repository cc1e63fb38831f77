"""Each row's data in k directions that the test covers, and m that are left for the residuals.

If a row doesn't respond, all k + m numbers have one variance. So any k of the residual directions
can stand in for the tested ones, and no true effect can leak into them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtrc

from ssa.fdr.lookup import POINTS, Lookup
from ssa.models.design import Design
from ssa.models.linear.least_squares import backward, null_fits
from ssa.models.linear.moderated import testable_rows
from ssa.models.model import Floats
from ssa.models.variance_prior import variance_prior

ROWS_A_DIRECTION = 10  # with fewer, the residuals' covariance is mostly chance

_PRIOR_DF = (1, 1000)  # the greater is as good as infinite
# A direction with less than this share of the median one's variance has been fitted already.
_USED_UP = 0.25
_LOG_F = np.linspace(-20, 14, POINTS)


@dataclass(frozen=True, eq=False)
class Coordinates:
    """`effects` and `residuals` are in units of each row's prior standard deviation."""

    effects: Floats  # rows x k
    residuals: Floats  # rows x m
    basis: Floats  # samples x m: the residuals' directions
    tested: Floats  # each row's own degrees of freedom, which are k and m unless it has gaps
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
        """Those of the noise in a row with no gaps, d0 + m."""
        return self.prior_df + self.m

    @cached_property
    def squares(self) -> Floats:
        return np.sum(self.residuals**2, axis=1)

    @property
    def has_rows_to_spare(self) -> bool:
        return len(self.effects) >= ROWS_A_DIRECTION * self.m

    @property
    def coefficients(self) -> Floats:
        """Rows x k, in the values' own unit. NaN unless a row has all of them."""
        solved = backward(self.lower, self.effects.T * self.deviation).T
        return np.where((self.tested == self.k)[:, None], solved, np.nan)

    def within(self, directions: Floats, effects: Floats, residuals: Floats) -> Self:
        """With other coordinates in the same units, and the prior estimated again from those.

        The residuals keep only these orthonormal directions, and lose the others' freedom.
        """
        residuals = residuals @ directions
        df = np.maximum(self.df - (self.m - directions.shape[1]), 1)
        prior, prior_df = variance_prior(np.mean(residuals**2, axis=1), df, self.average)
        deviation = np.sqrt(prior)
        return replace(
            self,
            effects=effects / deviation[:, None],
            residuals=residuals / deviation[:, None],
            basis=self.basis @ directions,
            df=df,
            deviation=self.deviation * deviation,
            prior_df=float(np.clip(prior_df, *_PRIOR_DF)),
        )

    @cached_property
    def spectrum(self) -> tuple[Floats, Floats]:
        """The eigenvalues and vectors of the residuals' covariance, with wild rows held down."""
        weighted = self.residuals / (self.prior_df + self.squares)[:, None]
        return np.linalg.eigh(weighted.T @ self.residuals)

    @cached_property
    def own_f(self) -> Floats:
        """The moderated F, on each row's own degrees of freedom."""
        variances = (self.prior_df + self.squares * self.df / self.m) / (self.prior_df + self.df)
        return np.sum(self.effects**2, axis=1) / self.tested / variances

    @cached_property
    def real_f(self) -> Floats:
        """The F with the same p-value on k and `common_df`, which puts all rows on one scale."""
        f = self.own_f.copy()
        gapped = (self.tested < self.k) | (self.df < self.m)
        for tested, df in set(zip(self.tested[gapped], self.df[gapped], strict=True)):
            rows = (self.tested == tested) & (self.df == df)
            f[rows] = _converted(f[rows], self._equivalents(tested, df))
        return f

    def decoy_f(self, effects: Floats, rows: slice = slice(None)) -> Floats:
        """The same for some rows' residuals along k orthonormal directions."""
        explained = np.einsum("gk,gk->g", effects, effects)
        left = self.prior_df + self.squares[rows] - explained
        f = explained / left * ((self.prior_df + self.m - self.k) / self.k)
        return _converted(f, self._decoy_equivalents)

    def onto(self, other: "Coordinates", factor: float = 1) -> Callable[[Floats], Floats]:
        """What turns its F values into the other's whose p-values are so many times theirs."""
        surprise = _surprise(self.k, self.common_df) - np.log(factor)
        equivalents = np.interp(surprise, _surprise(other.k, other.common_df), np.exp(_LOG_F))
        return partial(_converted, equivalents=equivalents)

    @cached_property
    def _decoy_equivalents(self) -> Floats:
        return self._equivalents(self.k, self.m - self.k)

    def _equivalents(self, tested: float, df: float) -> Floats:
        """Those of the grid's F values, if they have these degrees of freedom."""
        common = _surprise(self.k, self.common_df)
        return np.interp(_surprise(tested, self.prior_df + df), common, np.exp(_LOG_F))


def _surprise(tested: float, df: float) -> Floats:
    """-log p, for the grid's F values."""
    return -np.log(fdtrc(tested, df, np.exp(_LOG_F)) + 1e-300)


def _converted(f: Floats, equivalents: Floats) -> Floats:
    return Lookup(_LOG_F[0], _LOG_F[-1], equivalents).at(np.log(np.maximum(f, 1e-300)))


def coordinates_of(
    values: Floats, design: Design, weights: Floats | None
) -> tuple[NDArray[np.bool_], Coordinates]:
    """The rows that can be tested, and their coordinates. `values` is NaN where missing."""
    kept, added = testable_rows(values, design.adjusted, design.tested_columns, weights)
    own = None if weights is None else weights[kept]
    fits = null_fits(values[kept], design.matrix, own)
    basis = design.residual_basis
    residuals = np.vstack([fit.scaled_residuals.T @ basis for _, fit in fits])
    # Weights and gaps turn a row's residuals a little out of the common directions. This gives
    # them back their mean square.
    mean_squares = np.maximum(np.mean(residuals**2, axis=1), np.finfo(float).tiny)
    residuals *= (np.sqrt(added.residual / added.df) / np.sqrt(mean_squares))[:, None]
    raw = Coordinates(
        effects=added.parts.T,
        residuals=residuals,
        basis=basis,
        tested=added.tested,
        df=added.df,
        average=np.nanmean(values[kept], axis=1),
        lower=added.lower,
        deviation=np.ones(len(residuals)),
        prior_df=0,
    )
    return kept, _without_used_up(raw.within(np.eye(raw.m), raw.effects, raw.residuals))


def _without_used_up(whole: Coordinates) -> Coordinates:
    """Values that were corrected for batches have no noise left between those batches.

    Counting such directions would make the variances too small, and hidden factors far too sure.
    """
    variances, vectors = whole.spectrum
    left = variances >= _USED_UP * variances[(whole.m - 1) // 2]
    if left.all() or left.sum() <= whole.k or not whole.has_rows_to_spare:
        return whole
    return whole.within(vectors[:, left], whole.effects, whole.residuals)
