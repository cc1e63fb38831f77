"""The joint bound's model: its statistics, its decoys, their width, and hidden factors."""

import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.linalg import null_space

from ssa.messages import collected
from ssa.models.decoys.coordinates import coordinates_of
from ssa.models.decoys.decoy_model import DecoyModel
from ssa.models.linear.linear_model import Linear, log_counts
from ssa.models.measurements import Measurements, Scale
from ssa.nulls.decoys import decoys_of
from tests.checks.specimens import simulated
from tests.designs import two_conditions
from tests.messages import mentions

GENES = 2000


def design_of(names, pairs=None):
    conditions = {name: name[0] for name in names}
    return two_conditions(conditions, "t", {"pair": pairs} if pairs else {})


NAMES = [f"{kind}{k}" for kind in "tc" for k in range(1, 5)]
DESIGN = design_of(NAMES)
LEVELS = replace(
    DESIGN,
    matrix=np.column_stack([np.ones(8), np.arange(8) % 3 == 1, np.arange(8) % 3 == 2]),
    tested=("a", "b"),
    shape="levels",
)


def noise(seed=0, samples=8):
    rng = np.random.default_rng(seed)
    deviations = np.sqrt(6 / rng.chisquare(6, (GENES, 1)))
    return rng.normal(size=(GENES, samples)) * deviations + rng.normal(20, 2, (GENES, 1))


def measured(values):
    scale = Scale("none", "value", "change", centred=False)
    return Measurements(pd.DataFrame(values), "simulated", scale=scale)


def fitted(values, design=DESIGN, hidden=False):
    """The table, the real scores, and the decoys'."""
    fit = DecoyModel(hidden).fit(measured(values), design)
    real, *decoys = (test.scores for test in fit.tests(decoys_of({"": design}, 1)[""].designs))
    return fit.table, real, np.array(decoys)


def spread(scores):
    return np.median(np.abs(scores))


@pytest.mark.parametrize("design", [DESIGN, design_of(NAMES, list("12341234")), LEVELS])
def test_the_real_test_is_the_linear_model_s_even_with_gaps(design):
    values = noise()
    values[np.random.default_rng(1).random(values.shape) < 0.08] = np.nan
    ours, theirs = (each.fit(measured(values), design) for each in (DecoyModel(False), Linear()))
    columns = ours.table.columns.drop("statistic")
    pd.testing.assert_frame_equal(ours.table[columns], theirs.table[columns], rtol=1e-6)
    on_one_scale = next(ours.tests([])).p_values()
    np.testing.assert_allclose(on_one_scale, theirs.table["p_value"], rtol=2e-3)


@pytest.mark.tools("Rscript")
def test_counts_equal_limma_with_our_weights_and_are_close_to_voom(tmp_path):
    counts = (simulated()["rna"] * np.linspace(0.05, 0.2, 8)).round()
    measurements = Measurements(counts, "simulated")
    counts.to_csv(tmp_path / "counts.csv")
    np.savetxt(tmp_path / "weights.txt", log_counts(measurements, DESIGN).weights)
    script = (
        "suppressMessages(library(edgeR)); x <- cbind(1, rep(1:0, each = 4)); "
        'y <- DGEList(read.csv("counts.csv", row.names = 1)); '
        "y <- calcNormFactors(y[filterByExpr(y, x), , keep.lib.sizes = FALSE]); "
        "sizes <- y$samples$lib.size * y$samples$norm.factors; "
        "logs <- log2(t(t(y$counts) * mean(sizes) / sizes) + 0.5); "
        'fit <- lmFit(logs, x, weights = as.matrix(read.table("weights.txt"))); '
        "fit <- eBayes(fit, trend = TRUE); v <- eBayes(lmFit(voom(y, x), x)); "
        'write.csv(cbind(effect = fit$coef[, 2], t = fit$t[, 2], voom = v$t[, 2]), "limma.csv")'
    )
    subprocess.check_call(["Rscript", "-e", script], cwd=tmp_path)
    theirs = pd.read_csv(tmp_path / "limma.csv", index_col=0)
    fit = DecoyModel().fit(measurements, DESIGN)
    assert counts.index[fit.kept].tolist() == theirs.index.tolist()
    np.testing.assert_allclose(fit.table[["effect", "t"]], theirs[["effect", "t"]], rtol=1e-5)
    assert np.corrcoef(fit.table["t"], theirs["voom"])[0, 1] > 0.99
    assert spread(fit.table["t"]) == pytest.approx(spread(theirs["voom"]), rel=0.05)


def test_a_shallow_library_counts_for_less():
    counts = simulated()["rna"].astype(float)
    counts["t1"] = np.random.default_rng(0).binomial(counts["t1"].astype(int), 0.02)
    weights = log_counts(Measurements(counts, "simulated"), DESIGN).weights
    assert np.median(weights[:, 0] / weights[:, 1]) < 0.3


@pytest.mark.parametrize("design", [DESIGN, LEVELS])
def test_a_decoy_is_the_test_of_a_made_up_covariate_beside_the_real_model(design):
    values, k = noise(), len(design.tested)
    made_up = np.random.default_rng(2).normal(size=(8, k))
    _, own = coordinates_of(values, design, None)
    before, after = (
        np.linalg.lstsq(matrix, values.T)[1]
        for matrix in (design.matrix, np.hstack([design.matrix, made_up]))
    )
    df = own.prior_df + own.m - k
    f = (before - after) / k / ((own.prior_df * own.deviation**2 + after) / df)
    ours = own.decoy_f(own.residuals @ np.linalg.qr(own.basis.T @ made_up)[0])
    np.testing.assert_allclose(
        stats.f.sf(np.abs(ours), k, own.prior_df + own.m), stats.f.sf(f, k, df), rtol=1e-3
    )


def test_no_response_leaks_into_the_decoys():
    values = noise()
    responding = values + np.outer(np.arange(GENES) < 100, np.r_[[8] * 4, [0] * 4])
    _, real, decoys = fitted(responding)
    assert spread(real[:100]) > 8
    assert spread(decoys[:, :100]) == pytest.approx(spread(decoys[:, 100:]), rel=0.1)


def with_factor(values, scores, seed=3):
    return values + np.outer(np.random.default_rng(seed).normal(size=GENES), scores)


def test_a_batch_that_leans_on_the_labels_widens_the_null():
    _, real, decoys = fitted(with_factor(noise(), [1.6, -1, 1.2, 0, 1, -1.6, 0, -1.2]))
    assert spread(real) > 1.1 * stats.t.ppf(0.75, 12)
    assert spread(decoys) == pytest.approx(spread(real), rel=0.03)


def test_a_broad_response_does_not_widen_it():
    with collected() as messages:
        _, real, decoys = fitted(with_factor(noise(), [1] * 4 + [0] * 4))
    assert spread(real) > 1.5 * spread(decoys)
    assert spread(decoys) == pytest.approx(stats.t.ppf(0.75, 12), rel=0.03)
    assert mentions(messages.notes[0], "broad response", "batch")


def test_hidden_factors_are_taken_out_of_the_effects():
    truth = np.where(np.arange(GENES) < 200, 4.0, 0)
    values = with_factor(noise(), [4, -2, 3, 0, 2, -4, 0, -3]) + np.outer(truth, DESIGN.treated)
    (plain, before, _), (adjusted, after, _) = fitted(values), fitted(values, hidden=True)
    assert np.std(adjusted["adjusted_effect"] - truth) < 0.5 * np.std(plain["effect"] - truth)
    assert adjusted["effect"].equals(plain["effect"])
    assert adjusted["adjusted_effect"][:200].mean() == pytest.approx(4, abs=0.3)
    assert spread(after[:200]) > 1.5 * spread(before[:200])


def test_the_decoys_are_a_right_null_once_hidden_factors_are_removed():
    shares = []
    for seed in range(6):  # one study's share has a standard error of about 0.01
        values = with_factor(noise(seed), [4, -2, 3, 0, 2, -4, 0, -3])
        _, real, decoys = fitted(values, hidden=True)
        shares.append(np.mean(np.abs(real) > np.quantile(np.abs(decoys), 0.95)))
    assert np.mean(shares) == pytest.approx(0.05, abs=0.01)


@pytest.mark.parametrize("hidden", [False, True])
def test_values_that_were_corrected_for_batches_keep_a_right_null(hidden):
    names = [f"{kind}{k}" for kind in "tc" for k in range(6)]
    values = noise(samples=12)
    for batch in range(3):
        own = np.arange(12) % 3 == batch
        values[:, own] += 20 - values[:, own].mean(axis=1, keepdims=True)
    table, real, decoys = fitted(values + np.arange(GENES)[:, None] / 500, design_of(names), hidden)
    assert np.mean(table["p_value"] < 0.05) == pytest.approx(0.05, abs=0.015)
    assert spread(real) == pytest.approx(spread(decoys), rel=0.04)


def columns_of(shuffles):
    return np.hstack([design.tested_columns for design in shuffles.designs])


def test_a_specimen_has_the_same_decoys_in_each_assay_in_any_order():
    other = ["c4", "t9", "c2", "t1", "c9", "t3"]
    drawn = decoys_of({"a": DESIGN, "b": design_of(other)}, 1)
    first = pd.DataFrame(columns_of(drawn["a"]), NAMES)
    second = pd.DataFrame(columns_of(drawn["b"]), other)
    both = ["c4", "c2", "t1", "t3"]
    assert first.loc[both].equals(second.loc[both])
    assert drawn["a"].moves_with == ("a", "b")
    again = decoys_of({"b": design_of(other), "a": design_of(NAMES[::-1])}, 1)
    np.testing.assert_allclose(columns_of(again["a"])[::-1], first, atol=1e-9)


def test_the_decoys_cover_the_residuals_evenly_whatever_the_seed():
    directions = np.random.default_rng(0).normal(size=(50, 6))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    for seed in (1, 2):
        decoys = null_space(DESIGN.matrix.T).T @ columns_of(decoys_of({"": DESIGN}, seed)[""])
        cosines = directions @ (decoys / np.linalg.norm(decoys, axis=0))
        # Over the whole sphere in m dimensions, the mean fourth power is 3 / (m (m + 2)).
        np.testing.assert_allclose(np.mean(cosines**4, axis=1), 3 / 48, rtol=0.03)


@pytest.mark.parametrize("hidden", [False, True])
def test_a_small_and_noisy_group_widens_the_null(hidden):
    design = design_of(["t1", "t2", "t3", *(f"c{k}" for k in range(9))])
    values = np.random.default_rng(0).normal(size=(GENES, 12)) * np.where(design.treated, 2, 1)
    _, real, decoys = fitted(values + np.arange(GENES)[:, None] / 100, design, hidden)
    assert spread(real) > 1.25 * stats.t.ppf(0.75, 16)
    assert spread(decoys) == pytest.approx(spread(real), rel=0.03)


def test_a_width_that_chance_cannot_reach_leaves_the_decoys_as_they_are():
    batched = with_factor(noise(), [1, -1, 1, -1, 1, -1, 1, -1])
    _, real, decoys = fitted(with_factor(batched, [3] * 4 + [-3] * 4, seed=4))
    _, coordinates = coordinates_of(batched, DESIGN, None)
    made_up = decoys_of({"": DESIGN}, 1)[""].designs[0].tested_columns
    direction = np.linalg.qr(coordinates.basis.T @ made_up)[0]
    natural = coordinates.decoy_f(coordinates.residuals @ direction)
    assert spread(real) > 4 * spread(decoys)
    assert spread(decoys[0]) == pytest.approx(spread(np.sqrt(natural)), rel=0.01)


@pytest.mark.parametrize("hidden", [None, True])
def test_the_adjusted_view_counts_only_where_it_agrees_in_sign(hidden):
    """The first rows rise, but a batch that leans on the labels hides that, and lowers them."""
    batch = np.array([4, -2, 3, 0, 2, -4, 0, -3])
    values = with_factor(noise(), batch)
    values[:20] = noise()[:20] + 8 * DESIGN.treated - 5 * batch
    table, real, _ = fitted(values, hidden=hidden)
    plain = fitted(values)[1]
    assert (table["effect"][:20] < 0).all() and table["adjusted_effect"][:20].median() > 4
    np.testing.assert_allclose(real[:20], 0 if hidden else plain[:20])


def test_a_cohort_s_hidden_batch_is_removed_and_its_decoys_stay_a_right_null():
    rng, genes = np.random.default_rng(0), 4200
    design = design_of([f"{kind}{k}" for kind in "tc" for k in range(210)])
    batch = rng.normal(size=420) + 0.5 * design.treated
    values = rng.normal(size=(genes, 420)) + np.outer(rng.normal(size=genes), batch)
    table, real, decoys = fitted(values + rng.normal(20, 2, (genes, 1)), design, hidden=True)
    assert table["adjusted_effect"].std() < 0.25 * table["effect"].std()
    # A row counts only where its two views agree in sign, as half of these do.
    beyond = np.mean(np.abs(real) > np.quantile(np.abs(decoys), 0.95))
    assert 0.02 < beyond < 0.05
