"""The moderated t and F of Smyth (2004), with the variance trend of Law et al. (2014).

A row's variance s^2, on d degrees of freedom, is shrunk toward the prior's s0^2, on d0:

    (d0 s0^2 + d s^2) / (d0 + d)

F is the mean square of the tested columns over that, on d0 + d degrees of freedom, and for one
column t is its signed root. s0^2 follows the row's average. As in the count model, the prior stays
that of the real labels under every shuffle.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ssa.errors import InputError
from ssa.models.arrays import Bools, Floats, row_means
from ssa.models.linear.least_squares import Addition, null_fits
from ssa.models.measurements import varying
from ssa.models.model import Test
from ssa.models.variance_prior import variance_prior


class Moderated(NamedTuple):
    """`kept` has an entry for each row, and the other arrays one for each kept row."""

    kept: Bools
    coefficients: Floats  # rows x tested columns
    errors: Floats  # the last coefficient's standard error
    average: Floats
    prior: Floats
    prior_df: float
    test: Test


def moderated_fit(
    values: Floats, adjusted: Floats, tested: Floats, weights: Floats | None = None
) -> Moderated:
    """Test each row that has samples enough to show both the tested columns and its own noise.

    Args:
        values: Rows x samples, with NaN where missing.
        adjusted: Samples x terms: the intercept, and what is adjusted for.
        tested: Samples x columns.
        weights: Like `values`: the inverse of each one's variance, up to a factor for its row.
    """
    kept, added = testable_rows(values, adjusted, tested, weights)
    average = row_means(values)[kept]
    prior, prior_df = variance_prior(added.residual / added.df, added.df, average)
    test = _test(added, prior, prior_df, added.df.sum())
    errors = np.sqrt(_shrunk_variances(added, prior, prior_df)) / added.lower[-1, -1]
    return Moderated(kept, added.coefficients.T, errors, average, prior, prior_df, test)


def testable_rows(
    values: Floats, adjusted: Floats, tested: Floats, weights: Floats | None
) -> tuple[Bools, Addition]:
    """Which rows can be tested, and what the tested columns add to each."""
    parts = [null.add(tested) for _, null in null_fits(values, adjusted, weights)]
    added = Addition(*(np.concatenate(field, axis=-1) for field in zip(*parts, strict=True)))
    kept = (added.tested > 0) & (added.df > 0) & varying(values)
    if not kept.any():
        raise InputError(
            "No row has enough values to test. One needs values in each condition, and replicates "
            "that differ. Check that these are the right columns."
        )
    return kept, Addition(*(field[..., kept] for field in added))


def shuffled_tests(
    values: Floats,
    adjusted: Floats,
    labellings: Sequence[Floats],
    fit: Moderated,
    weights: Floats | None = None,
) -> Iterator[Test]:
    """The test of the rows that `fit` kept, under each labelling's tested columns."""
    real = fit.test
    assert real.df is not None
    numerators = np.ones(len(real.df)) if real.tested is None else real.tested
    results = np.empty((len(labellings), 3, len(real.df)))
    weights = None if weights is None else weights[fit.kept]
    for rows, null in null_fits(values[fit.kept], adjusted, weights) if labellings else ():
        previous = np.array([real.scores[rows], real.df[rows], numerators[rows]])
        for k, tested in enumerate(labellings):
            added = null.add(tested)
            with np.errstate(divide="ignore", invalid="ignore"):
                test = _test(added, fit.prior[rows], fit.prior_df, real.df.max())
            # The real labels were testable, so a shuffle that isn't must not pass for a quiet one.
            usable = (added.tested > 0) & (added.df > 0)
            previous = np.where(usable, np.array([test.scores, test.df, added.tested]), previous)
            results[k, :, rows] = previous
    for scores, df, tested in results:
        yield Test(scores, df, None if real.tested is None else tested)


def _shrunk_variances(added: Addition, prior: Floats, prior_df: float) -> Floats:
    if np.isinf(prior_df):
        return prior
    return (prior_df * prior + added.residual) / (prior_df + added.df)


def _test(added: Addition, prior: Floats, prior_df: float, most_df: float) -> Test:
    signed_f = added.explained / added.tested / _shrunk_variances(added, prior, prior_df)
    df = np.minimum(prior_df + added.df, most_df)
    return Test.of(signed_f, df, added.tested, len(added.coefficients))
