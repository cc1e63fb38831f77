"""An assay's logged values, parted into the response and the noise by plain least squares.

The checks of samples all start here, so they work alike for every model and every design.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import orth

from ssa.models.arrays import Floats, by_blocks, row_means, row_squares, without_span
from ssa.models.design import Design
from ssa.models.linear.repeated import by_subject

FEWEST_ROWS = 100  # with fewer, a sample's noise is no fingerprint

_COUNT_OFFSET = 2  # keeps a count of 0 from standing out
_LEAST_PRESENT = 0.8  # of a row's values
_FILLING_ROUNDS = 4
_PRIOR_DF = 3  # about what real replicates give


def logged(values: Floats, scales: Floats, *, are_counts: bool) -> Floats:
    """`values` and `scales` are as in `Scores`."""
    return np.log2(values * scales + _COUNT_OFFSET) if are_counts else values


def unit_rows(values: Floats) -> Floats:
    """Rows of length 1, so that a wild gene counts for no more than a quiet one."""
    lengths = np.sqrt(row_squares(values))
    return values / np.where(lengths > 1e-9, lengths, np.inf)[:, None]


@dataclass(frozen=True, eq=False)
class Noise:
    """The fit of a design to each row. A row with many gaps is all zeros."""

    design: Design
    logs: Floats  # rows by samples

    @classmethod
    def of(cls, logs: Floats, design: Design) -> Self:
        """`logs` has a column for each sample, and the result one for each replicate."""
        if design.is_between_subjects:
            logs, design = by_subject(logs, None, design)[0], design.replicates
        span = orth(design.matrix)
        return cls(design, by_blocks(lambda block: _filled(block, span), logs))

    def rows(self, chosen: NDArray[np.bool_]) -> Self:
        return self if chosen.all() else replace(self, logs=self.logs[chosen])

    @cached_property
    def span(self) -> Floats:
        """Samples by terms: orthonormal columns that fit what the design does."""
        return orth(self.design.matrix)

    @property
    def df(self) -> int:
        return len(self.span) - self.span.shape[1]

    @property
    def sample_df(self) -> Floats:
        """Each sample's share of `df`, which is 1 less its leverage."""
        return 1 - row_squares(self.span)

    @property
    def residuals(self) -> Floats:
        return without_span(self.logs, self.span)

    @cached_property
    def squares(self) -> Floats:
        """Each row's residual sum of squares."""
        return by_blocks(lambda block: row_squares(without_span(block, self.span)), self.logs)

    @cached_property
    def tested_span(self) -> Floats:
        """The part of `span` that the tested columns add."""
        return np.linalg.qr(self.design.matrix)[0][:, -len(self.design.tested) :]

    @cached_property
    def contrasts(self) -> Floats:
        """Samples by tested columns: the weights that turn a row into its effects."""
        return np.asarray(np.linalg.pinv(self.design.matrix), float)[-len(self.design.tested) :].T

    @property
    def effects(self) -> Floats:
        """Rows by tested columns."""
        return self.logs @ self.contrasts

    @property
    def errors(self) -> Floats:
        """The effects' standard errors. Every row must vary."""
        return np.sqrt(np.outer(self.variances, row_squares(self.contrasts.T)))

    @cached_property
    def typical(self) -> Floats:
        """The usual variance of rows at each one's level. Every row must vary."""
        level = self.logs.mean(axis=1).argsort().argsort() / len(self.logs)
        logs = np.log(self.squares / self.df)
        trend = np.polyval(np.polyfit(level, logs, 3), level)
        return np.exp(trend + np.median(logs - trend))

    @property
    def variances(self) -> Floats:
        """Each row's variance, shrunk toward the typical."""
        return (self.squares + _PRIOR_DF * self.typical) / (self.df + _PRIOR_DF)

    @property
    def varies(self) -> NDArray[np.bool_]:
        """Which rows have any noise."""
        return self.squares > 1e-16

    @property
    def is_telling(self) -> bool:
        """Whether it has replicates and rows enough to judge the samples by."""
        return self.df > 0 and int(self.varies.sum()) >= FEWEST_ROWS


def _filled(logs: Floats, span: Floats) -> Floats:
    """Each gap takes its fitted value, and so has no noise."""
    gaps = np.isnan(logs)
    if not gaps.any():
        return logs
    logs = np.where(gaps, row_means(logs)[:, None], logs)
    logs[1 - gaps.mean(axis=1) < _LEAST_PRESENT] = 0
    for _ in range(_FILLING_ROUNDS):
        logs -= gaps * without_span(logs, span)
    return logs
