"""A cautious test for a row that one condition has and the others lack, which no model can fit.

Gaps also come from faintness and from batches. Both make other patterns of gaps just as common, so
a row's p-value goes by the commonest other pattern, among the rows that are as bright as it is.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import fdtri

from ssa.models.arrays import row_means
from ssa.models.design import Design
from ssa.models.measurements import Measurements
from ssa.models.model import Fit, Floats, Labels, Test

_STEP = (
    "a row that nearly all samples of one condition had, and no other, took its p-value from how "
    "common other patterns of gaps were, and its effect from its height above the faintest values"
)
_NEARLY_ALL = 0.8  # of a condition's samples
_FAINTEST = 0.01  # of the values
# These rows are tested only because of their gaps, so any that are null add to the share that
# others' p-values allow for. With this factor, they add at most a quarter. A batch could
# also make them all, so the k-th brightest counts as at least a quarter of k such rows.
_CAUTION = 4


def with_absences(fit: Fit, measurements: Measurements, design: Design) -> Fit:
    """The fit, with those rows too, where levels are compared."""
    values = measurements.values.to_numpy(float)
    present = ~np.isnan(values)
    if design.shape not in ("contrast", "levels") or present.all():
        return fit
    averages = row_means(values)
    heights = averages - np.quantile(values[present], _FAINTEST, overwrite_input=True)
    p_values, signs = np.full(len(values), np.nan), np.ones(len(values))
    replicates = np.array(design.subjects or design.samples)
    for place in range(len(design.along.labels)):
        inside = np.array(design.along.places) == place
        if min(len(set(replicates[side])) for side in (inside, ~inside)) < 2:
            continue
        rows = ~present[:, ~inside].any(axis=1) & (present[:, inside].mean(axis=1) >= _NEARLY_ALL)
        rows &= ~fit.kept & (heights > 0)
        if rows.any():
            rivals = ~rows & (np.sum(~present, axis=1) >= np.sum(~inside))
            commonest = _commonest_pattern(present, averages, rivals)
            parting = _parting_one_pair(present, averages, ~rows, inside)
            chance = _CAUTION * (1 + np.minimum(commonest, parting)[rows])
            places = 1 + np.argsort(np.argsort(-averages[rows], kind="stable"))
            p_values[rows] = np.maximum(chance, places / _CAUTION) / fit.kept.sum()
            signs[rows] = 1 if place else -1
    added = p_values < 1
    if not added.any():
        return fit
    effects = (signs * heights)[added] if design.is_signed else np.full(added.sum(), np.nan)
    return _WithAbsences(fit, added, p_values[added], signs[added], effects, averages[added])


def _commonest_pattern(
    present: NDArray[np.bool_], averages: Floats, rivals: NDArray[np.bool_]
) -> Floats:
    """For each row, the most rivals at least as bright that have one pattern of gaps."""
    order = np.argsort(-averages, kind="stable")
    rivals = rivals & present.any(axis=1)
    patterns = pd.Series([row.tobytes() for row in present[order[rivals[order]]]])
    counts = np.zeros(len(order))
    counts[rivals[order]] = 1 + patterns.groupby(patterns).cumcount()
    return np.maximum.accumulate(counts)[np.argsort(order)]


def _parting_one_pair(
    present: NDArray[np.bool_],
    averages: Floats,
    others: NDArray[np.bool_],
    inside: NDArray[np.bool_],
) -> Floats:
    """For each row, the others at least as bright that only one of two samples has.

    Those are the two of unlike conditions whose gaps agree best. If they are of one batch, hardly
    any row parts them, and no batch can have made a pattern that does.
    """
    gapped = present[others & ~present.all(axis=1)]
    ours, theirs = (gapped[:, side].astype(np.float32) for side in (inside, ~inside))
    differing = ours.T @ (1 - theirs) + (1 - ours).T @ theirs
    one, other = np.unravel_index(differing.argmin(), differing.shape)
    parts = others & (present[:, inside][:, one] != present[:, ~inside][:, other])
    order = np.argsort(-averages, kind="stable")
    return np.cumsum(parts[order])[np.argsort(order)].astype(float)


@dataclass(frozen=True, eq=False)
class _WithAbsences:
    """`added` marks the rows among all of the assay's, and the later arrays follow those rows."""

    fit: Fit
    added: NDArray[np.bool_]
    p_values: Floats
    signs: Floats
    effects: Floats
    averages: Floats

    @property
    def labels(self) -> Labels:
        return self.fit.labels._replace(steps=(*self.fit.labels.steps, _STEP))

    @property
    def kept(self) -> NDArray[np.bool_]:
        return self.fit.kept | self.added

    @property
    def scales(self) -> Floats:
        return self.fit.scales

    @property
    def table(self) -> pd.DataFrame:
        statistics = np.abs(self._scores(next(self.fit.tests(()))))
        columns = {"effect": self.effects, "statistic": statistics, "average": self.averages}
        added = pd.DataFrame(columns | {"p_value": self.p_values}, np.flatnonzero(self.added))
        fitted = self.fit.table.set_axis(np.flatnonzero(self.fit.kept))
        return pd.concat([fitted, added]).sort_index().reset_index(drop=True)

    def tests(self, shuffles: Sequence[Design]) -> Iterator[Test]:
        """Under a shuffle or a decoy, each added row takes the score of a fitted one, at random."""
        tests, rng = self.fit.tests(shuffles), np.random.default_rng(0)
        real = next(tests)
        yield self._extended(real, self._scores(real))
        for test in tests:
            yield self._extended(test, rng.choice(test.scores, len(self.signs)))

    def _scores(self, real: Test) -> Floats:
        """Those that have the p-values, in a row with no gaps."""
        assert real.df is not None
        tested = 1 if real.tested is None else real.tested.max()
        f = fdtri(tested, min(real.df.max(), 1e6), 1 - self.p_values)
        return self.signs * (np.sqrt(f) if real.tested is None else f)

    def _extended(self, test: Test, scores: Floats) -> Test:
        def merged(fitted: Floats, added: Floats) -> Floats:
            values = np.empty(len(self.added))
            values[self.fit.kept], values[self.added] = fitted, added
            return values[self.kept]

        assert test.df is not None
        other = test.for_p_values
        return Test(
            merged(test.scores, scores),
            merged(test.df, test.df.max()),
            None if test.tested is None else merged(test.tested, test.tested.max()),
            other and self._extended(other, self._scores(other)),
        )
