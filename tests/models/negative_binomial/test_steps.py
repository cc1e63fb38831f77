"""Each step against its definition, worked out another way."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

from ssa.models.negative_binomial.comparison import expressed, samples_needed
from ssa.models.negative_binomial.design_matrix import DesignMatrix, nested_designs
from ssa.models.negative_binomial.dispersion import GRID, cox_reid_curves, local_average, peak
from ssa.models.negative_binomial.glm import fit_glm, residual_df, treatment_effects
from ssa.models.negative_binomial.tmm import tmm_factors
from ssa.models.variance_prior import variance_prior
from tests.models.negative_binomial.studies import dummies, simulate


def optimised(y, matrix, phi):
    """The greatest log-likelihood and its means, from SciPy's distribution and optimiser."""

    def loss(b):
        mean = np.exp(matrix @ b)
        value = stats.nbinom.logpmf(y, 1 / phi, 1 / (1 + phi * mean)).sum()
        return -value, -matrix.T @ ((y - mean) / (1 + phi * mean))

    start = np.linalg.lstsq(matrix, np.log(y + 0.5))[0]
    best = optimize.minimize(loss, start, jac=True, method="BFGS", options={"gtol": 1e-6})
    return -best.fun, np.exp(matrix @ best.x)


@pytest.mark.parametrize("phi", [GRID[0], 0.05, 5.0])
def test_z_squared_is_the_likelihood_ratio(phi):
    study = simulate(genes=15, groups=(4, 5), numeric=1, log_mean=6, changed=0.5)
    null, full = nested_designs(study.treated, study.covariates)
    effects = treatment_effects(study.counts, null, full, np.full(9, 1e6), np.full(15, phi))
    ratios = [
        2 * (optimised(y, full.matrix, phi)[0] - optimised(y, null.matrix, phi)[0])
        for y in study.counts
    ]
    assert_allclose(effects.likelihood_ratio, ratios, rtol=1e-6, atol=1e-5)


def test_curves_are_cox_reid_likelihoods():
    study = simulate(genes=3, groups=(4, 4), batches=2, log_mean=5)
    _, design = nested_designs(study.treated, study.covariates)
    curves, _ = cox_reid_curves(study.counts.T, design, np.ones(8))
    for y, curve in zip(study.counts, curves.T, strict=True):
        expected = []
        for phi in GRID:
            likelihood, mean = optimised(y, design.matrix, phi)
            information = design.matrix.T * (mean / (1 + phi * mean)) @ design.matrix
            expected.append(likelihood - np.linalg.slogdet(information)[1] / 2)
        assert_allclose(curve, expected - np.max(expected), atol=1e-3)


def test_a_batch_with_no_reads_says_nothing_about_dispersion():
    treated, batch = np.arange(12) % 2 == 1, np.arange(12) // 4
    y = np.array([[0.0, 0, 0, 0, 30, 80, 45, 60, 200, 350, 120, 500]]).T
    whole = nested_designs(treated, dummies(batch))[1]
    rest = nested_designs(treated[4:], dummies(batch[4:]))[1]
    assert_allclose(
        cox_reid_curves(y, whole, np.ones(12))[0],
        cox_reid_curves(y[4:], rest, np.ones(8))[0],
        atol=0.01,
    )


@pytest.mark.parametrize("phi", [GRID[0], 1.0, GRID[-1]])
def test_fits_solve_the_score_equations_on_wild_counts(phi):
    study = simulate(genes=500, groups=(6, 6), batches=3, numeric=1, dispersion=5, dropout=0.3)
    _, design = nested_designs(study.treated, study.covariates)
    y = study.counts.T
    fit = fit_glm(y, design, np.geomspace(1e4, 1e7, 12), phi)
    mean = np.exp(fit.log_mean)
    score = design.matrix.T @ ((y - mean) / (1 + phi * mean))
    assert fit.converged.all()
    assert (np.abs(score) < 1e-3 + 1e-5 * (y / (1 + phi * mean)).sum(axis=0)).all()


def test_weighted_least_squares_matches_lapack():
    rng = np.random.default_rng(0)
    matrix, weights, values = rng.normal(size=(9, 5)), rng.random((9, 7)), rng.random((9, 7))
    information = np.einsum("ni,ng,nj->gij", matrix, weights, matrix)
    expected = np.linalg.solve(information, (values.T @ matrix)[..., None])[..., 0]
    assert_allclose(DesignMatrix(matrix).solve(weights, values).T, expected)
    assert_allclose(
        DesignMatrix(matrix).log_determinant(weights), np.linalg.slogdet(information)[1]
    )


@pytest.mark.parametrize(
    ("groups", "needed"), [((1, 2), 1), ((3, 5), 3), ((10, 10), 10), ((15, 30), 14), ((20, 20), 17)]
)
def test_samples_needed_follows_the_smaller_group(groups, needed):
    assert (
        samples_needed(np.column_stack([np.ones(sum(groups)), np.repeat([0, 1], groups)])) == needed
    )


def test_filter_scales_with_library_size_and_needs_a_total():
    sizes = np.array([1e5, 1e6, 1e6, 1e7])
    counts = np.array(
        [[2, 13, 0, 0], [2, 12, 0, 0], [0, 11, 0, 99], [0, 11, 0, 101], [0, 0, 900, 0]]
    )
    assert_array_equal(expressed(counts, sizes, 2), [True, False, False, True, False])


def test_tmm_ignores_a_few_genes_that_take_over_a_library():
    base = np.random.default_rng(0).uniform(50, 5000, 200)
    counts = np.column_stack([base, 3 * base, base])
    counts[:20, 2] *= 40
    effective = tmm_factors(counts, counts.sum(axis=0)) * counts.sum(axis=0)
    assert_allclose(effective / effective[0], [1, 3, 1])


def test_tmm_warns_of_a_library_with_no_gene_in_common(caplog):
    counts = np.array([[20.0, 30, 0], [50, 40, 0], [60, 90, 0], [70, 20, 0], [0, 0, 80]])
    assert np.isfinite(tmm_factors(counts, counts.sum(axis=0))).all()
    assert "too few genes" in caplog.text


def test_peak_is_exact_for_cubics_and_stops_at_the_ends():
    centres = np.array([-3, 0.2, 7.4, 10, 19.9, 25])
    x = np.arange(21.0)[:, None] - centres
    assert_allclose(peak(-(x**2) + 0.01 * x**3), np.clip(centres, 0, 20), atol=1e-9)


def test_local_average_follows_a_trend_through_noise():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 10, 5000)
    smooth = local_average(np.array([x + rng.normal(size=5000), np.full(5000, 2.0)]), x)
    inside = (x > 2) & (x < 8)
    assert_allclose(smooth[0, inside], x[inside], atol=0.2)
    assert_allclose(smooth[1], 2)


@pytest.mark.parametrize("x", [np.zeros(400), np.repeat([0.0, 5.0], 200)])
def test_local_average_of_tied_abundances_is_their_mean(x):
    values = np.random.default_rng(0).normal(size=(1, 400))
    assert local_average(values, x)[0, 0] == pytest.approx(values[0, x == 0].mean())


def test_prior_df_is_recovered_about_a_trend():
    rng = np.random.default_rng(0)
    x, df = rng.normal(size=40_000), rng.choice([3.0, 6.0], 40_000)
    assert variance_prior(np.exp(x) * rng.f(df, 8), df, x)[1] == pytest.approx(8, rel=0.1)
    assert variance_prior(np.exp(x), df, x)[1] == np.inf


def test_exact_zeros_cost_degrees_of_freedom():
    _, design = nested_designs(np.repeat([False, True], [3, 4]), np.empty((7, 0)))
    zeros = np.array([[0] * 7, [1] * 3 + [0] * 4, [0] * 3 + [1] * 4], dtype=bool).T
    assert_array_equal(residual_df(design, zeros), [5, 3, 2])
