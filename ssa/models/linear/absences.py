"""A cautious test for a row that one condition has and the others lack, which no model can fit.

Gaps also come from faintness and from batches. Both make other patterns of gaps just as common, so
a row's p-value goes by the commonest other pattern, among the rows that are as bright as it is.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import fdtri

from ssa.models.arrays import Bools, Floats, Indices, row_means
from ssa.models.design import Design
from ssa.models.measurements import Measurements
from ssa.models.model import Fit, Test

_STEP = (
    "a feature that was observed in nearly all samples of one condition (at least 80%), and in no "
    "others, was given an empirical p-value from the frequency of other patterns of missing "
    "values. Its effect was the distance of its mean above the first percentile of all values"
)
_NEARLY_ALL = 0.8  # of a condition's samples
_FAINTEST = 0.01  # of the values
# These rows are tested only because of their gaps, so any that are null add to the share that
# others' p-values allow for. With this factor, they add at most a quarter. A batch could
# also make them all, so the k-th brightest counts as at least a quarter of k such rows.
_CAUTION = 4


def with_absences(fit: Fit, measurements: Measurements, design: Design) -> Fit:
    """The fit with the rows that only one level has added to it, if it compares levels."""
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
            brightest_first = np.argsort(-averages, kind="stable")
            commonest = _commonest_pattern(present, brightest_first, rivals)
            parting = _parting_one_pair(present, brightest_first, ~rows, inside)
            chance = _CAUTION * (1 + np.minimum(commonest, parting)[rows])
            places = 1 + np.argsort(np.argsort(-averages[rows], kind="stable"))
            p_values[rows] = np.maximum(chance, places / _CAUTION) / fit.kept.sum()
            signs[rows] = 1 if place else -1
    added = p_values < 1
    if not added.any():
        return fit
    effects = signs * heights if design.is_signed else np.nan
    table = pd.DataFrame({"effect": effects, "average": averages, "p_value": p_values})
    return _extended(fit, added, table[added], signs[added])


def _commonest_pattern(present: Bools, order: Indices, rivals: Bools) -> Floats:
    """For each row, the most rivals with one pattern of gaps that come no later in `order`."""
    rivals = rivals & present.any(axis=1)
    patterns = pd.Series([row.tobytes() for row in present[order[rivals[order]]]])
    counts = np.zeros(len(order))
    counts[rivals[order]] = 1 + patterns.groupby(patterns).cumcount()
    return np.maximum.accumulate(counts)[np.argsort(order)]


def _parting_one_pair(present: Bools, order: Indices, others: Bools, inside: Bools) -> Floats:
    """For each row, the other rows no later in `order` that only one of two samples has.

    Those are the two of unlike conditions whose gaps agree best. If they are of one batch, hardly
    any row parts them, and no batch can have made a pattern that does.
    """
    gapped = present[others & ~present.all(axis=1)]
    within, outside = (gapped[:, side].astype(np.float32) for side in (inside, ~inside))
    differing = within.T @ (1 - outside) + (1 - within).T @ outside
    first, second = np.unravel_index(differing.argmin(), differing.shape)
    parts = others & (present[:, inside][:, first] != present[:, ~inside][:, second])
    return np.cumsum(parts[order])[np.argsort(order)].astype(float)


def _extended(fit: Fit, added: Bools, table: pd.DataFrame, signs: Floats) -> Fit:
    """The fit with the `added` rows among its own. `table` and `signs` follow those rows."""
    kept, real = fit.kept | added, next(fit.tests(()))
    assert real.df is not None
    # The added rows take the scores that would give their p-values in a row with no gaps.
    numerator_df = 1 if real.tested is None else real.tested.max()
    f = fdtri(numerator_df, min(real.df.max(), 1e6), 1 - table["p_value"].to_numpy())
    scores = signs * (np.sqrt(f) if real.tested is None else f)

    def merged(fitted: Floats, others: Floats) -> Floats:
        values = np.empty(len(kept))
        values[fit.kept], values[added] = fitted, others
        return values[kept]

    def with_added(test: Test, added_scores: Floats) -> Test:
        assert test.df is not None
        return Test(
            merged(test.scores, added_scores),
            merged(test.df, test.df.max()),
            None if test.tested is None else merged(test.tested, test.tested.max()),
            test.for_p_values and with_added(test.for_p_values, added_scores),
        )

    def tests(shuffles: Sequence[Design]) -> Iterator[Test]:
        """Under a shuffle or a decoy, each added row takes the score of a fitted one, at random."""
        fitted, rng = fit.tests(shuffles), np.random.default_rng(0)
        yield with_added(next(fitted), scores)
        for test in fitted:
            yield with_added(test, rng.choice(test.scores, len(scores)))

    parts = fit.table.set_axis(np.flatnonzero(fit.kept)), table.assign(statistic=np.abs(scores))
    return Fit(fit.labels.with_step(_STEP), kept, pd.concat(parts).sort_index(), fit.scales, tests)
