"""An assay's logged values, parted into the response and the noise by plain least squares.

The checks of samples all start here, so they work alike for every model and every design.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ssa.models.design import Design
from ssa.models.linear.repeated import by_subject
from ssa.models.model import Floats

FEWEST_ROWS = 100  # with fewer, a sample's noise is no fingerprint
MOST_ROWS = 20_000  # more would only take longer

_COUNT_OFFSET = 2  # keeps a count of 0 from standing out
_LEAST_PRESENT = 0.8  # of a row's values
_FILLING_ROUNDS = 4
_PRIOR_DF = 3  # about what real replicates give


def logged(values: Floats, scales: Floats, *, are_counts: bool) -> Floats:
    """`values` and `scales` are as in `Scores`."""
    return np.log2(values * scales + _COUNT_OFFSET) if are_counts else values


def thinned(rows: NDArray[np.intp]) -> NDArray[np.intp]:
    """At most MOST_ROWS of them, evenly spread."""
    return rows[:: 1 + (len(rows) - 1) // MOST_ROWS] if len(rows) else rows


def leaving(matrix: Floats) -> Floats:
    """The projection onto what the matrix's columns can't fit."""
    return np.eye(len(matrix)) - matrix @ np.linalg.pinv(matrix)


def unit_rows(values: Floats) -> Floats:
    """So that a wild gene counts for no more than a quiet one."""
    lengths = np.linalg.norm(values, axis=1, keepdims=True)
    return np.divide(values, lengths, out=np.zeros_like(values), where=lengths > 1e-9)


@dataclass(frozen=True, eq=False)
class Noise:
    """A row with many gaps is all zeros."""

    design: Design
    logs: Floats  # rows by samples

    @classmethod
    def of(cls, logs: Floats, design: Design) -> Self:
        """`logs` has a column for each sample, and the result one for each replicate."""
        if design.is_between_subjects:
            logs, design = by_subject(logs, None, design)[0], design.replicates
        gaps = np.isnan(logs)
        usable = 1 - gaps.mean(axis=1, keepdims=True) >= _LEAST_PRESENT
        logs, gaps = np.where(usable, logs, 0), gaps & usable
        if gaps.any():  # a gap takes its fitted value, and so has no noise
            logs = np.where(gaps, np.nanmean(logs, axis=1, keepdims=True), logs)
            unfitted = leaving(design.matrix)
            for _ in range(_FILLING_ROUNDS):
                logs -= gaps * (logs @ unfitted)
        return cls(design, logs)

    def rows(self, chosen: NDArray[np.bool_]) -> Self:
        return replace(self, logs=self.logs[chosen])

    @cached_property
    def unfitted(self) -> Floats:
        """Samples by samples: the projection that turns values into residuals."""
        return leaving(self.design.matrix)

    @cached_property
    def residuals(self) -> Floats:
        return self.logs @ self.unfitted

    @property
    def response(self) -> Floats:
        """What the tested columns add to the fit."""
        adjusted = leaving(self.design.adjusted)
        return self.logs @ (adjusted - self.unfitted)

    @property
    def effects(self) -> Floats:
        """Rows by tested columns."""
        return self.logs @ self._contrasts.T

    @property
    def errors(self) -> Floats:
        """The effects' standard errors. Every row must vary."""
        return np.sqrt(np.outer(self.variances, np.sum(self._contrasts**2, axis=1)))

    @cached_property
    def _contrasts(self) -> Floats:
        return np.asarray(np.linalg.pinv(self.design.matrix), float)[-len(self.design.tested) :]

    @property
    def df(self) -> int:
        return round(float(np.trace(self.unfitted)))

    @cached_property
    def squares(self) -> Floats:
        return np.sum(self.residuals**2, axis=1)

    @cached_property
    def typical(self) -> Floats:
        """The usual variance of rows at each one's level. Every row must vary."""
        level = self.logs.mean(axis=1).argsort().argsort() / len(self.logs)
        logs = np.log(self.squares / self.df)
        trend = np.polyval(np.polyfit(level, logs, 3), level)
        return np.exp(trend + np.median(logs - trend))

    @property
    def variances(self) -> Floats:
        """Each row's own, shrunk toward the typical."""
        return (self.squares + _PRIOR_DF * self.typical) / (self.df + _PRIOR_DF)

    @cached_property
    def varies(self) -> NDArray[np.bool_]:
        """Which rows have any noise."""
        return self.squares > 1e-16

    @property
    def is_telling(self) -> bool:
        return self.df > 0 and int(self.varies.sum()) >= FEWEST_ROWS
