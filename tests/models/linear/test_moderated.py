"""The linear model against a fit of one row at a time. tests/models/test_peers.py has limma."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from ssa.errors import InputError
from ssa.models.arrays import blocks
from ssa.models.linear.moderated import moderated_fit, shuffled_tests
from tests.messages import naming

LEVELS, PAIRS = np.tile(np.arange(3), 4), np.repeat(np.arange(4), 3)
ADJUSTED = np.column_stack([np.ones(12), *(k == PAIRS for k in (1, 2, 3))])
TESTED = {"t": 1000.0 * LEVELS[:, None], "F": np.column_stack([LEVELS == 1, LEVELS == 2]) * 1.0}


def simulated(rows, missing, seed=0):
    rng = np.random.default_rng(seed)
    variances = 0.1 * 6 / rng.chisquare(6, (rows, 1))
    values = rng.normal(rng.uniform(15, 30, (rows, 1)), np.sqrt(variances), (rows, 12))
    return np.where(rng.random(values.shape) < missing, np.nan, values), rng


def one_row(y, tested, weights):
    """The tested columns' rank, coefficients and sum of squares, and the residuals' two."""
    seen, fits = ~np.isnan(y), []
    for matrix in (ADJUSTED, np.column_stack([ADJUSTED, tested])):
        root = np.sqrt(weights[seen])
        x, z = matrix[seen] * root[:, None], y[seen] * root
        b, _, rank, _ = np.linalg.lstsq(x, z, rcond=1e-10)
        fits.append((rank, b[4:], ((z - x @ b) ** 2).sum()))
    (null_rank, _, null), (rank, b, left) = fits
    return rank - null_rank, b, null - left, left, seen.sum() - rank


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("kind", TESTED)
def test_each_row_is_fitted_to_the_samples_that_it_has(monkeypatch, kind, weighted):
    monkeypatch.setattr("ssa.models.linear.least_squares.blocks", partial(blocks, cells=1000))
    values, rng = simulated(200, np.repeat([0, 0.45], 100)[:, None])
    weights = rng.lognormal(0, 1, values.shape) if weighted else None
    labellings = [TESTED[kind], TESTED[kind][rng.permutation(12)]]
    fit = moderated_fit(values, ADJUSTED, labellings[0], weights)
    (shuffle,) = shuffled_tests(values, ADJUSTED, labellings[1:], fit, weights)
    assert 150 < fit.kept.sum() < 200
    place = np.cumsum(fit.kept) - 1
    for row, y in enumerate(values):
        for tested, test in zip(labellings, [fit.test, shuffle], strict=True):
            own = weights[row] if weighted else np.ones(12)
            rank, b, explained, left, df = one_row(y, tested, own)
            if test is fit.test:
                assert fit.kept[row] == (rank > 0 and df > 0)
            if not fit.kept[row]:
                continue
            k = place[row]
            if not (rank and df):
                assert test.scores[k] == fit.test.scores[k]
                continue
            f = explained / rank * (fit.prior_df + df) / (fit.prior_df * fit.prior[k] + left)
            assert abs(test.scores[k]) == pytest.approx(f if kind == "F" else f**0.5, rel=1e-6)
            p = stats.f.sf(f, rank, fit.prior_df + df)
            assert test.p_values()[k] == pytest.approx(p, rel=1e-6)
            if rank == len(b):
                assert np.sign(test.scores[k]) == np.sign(b[-1])
            if test is fit.test:
                assert_allclose(fit.coefficients[k], b if rank == len(b) else np.nan, rtol=1e-6)


@pytest.mark.parametrize("kind", TESTED)
def test_the_prior_is_recovered_and_null_p_values_are_uniform(kind):
    fit = moderated_fit(simulated(20_000, 0.15)[0], ADJUSTED, TESTED[kind])
    assert (fit.prior_df, np.median(fit.prior)) == pytest.approx((6, 0.1), rel=0.1)
    assert stats.kstest(fit.test.p_values(), "uniform").pvalue > 0.001


def test_rows_with_nothing_to_test_are_left_out():
    values, _ = simulated(50, 0)
    values[0], values[1], values[2, LEVELS > 0] = np.nan, 7, np.nan
    assert np.flatnonzero(~moderated_fit(values, ADJUSTED, TESTED["F"]).kept).tolist() == [0, 1, 2]
    with pytest.raises(InputError, match=naming("No row", "replicates", "right columns")):
        moderated_fit(values[:3], ADJUSTED, TESTED["F"])
