"""Each model has the distribution that its description gives."""

from itertools import islice

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ssa import InputError
from ssa.simulation.models import MODELS, expression_rows
from ssa.simulation.setting import Setting


def simulate(replications, part, expression=None, **keys):
    setting = Setting(**keys)
    samples = MODELS[setting.model](setting, setting.generator(1, 1), expression)
    return np.array([getattr(sample, part) for sample in islice(samples, replications)])


def test_signals_land_in_the_named_sequences():
    setting = Setting(features=20, sequences=3, signals={"ABC": 2, "AC": 3, "B": 4})
    patterns, counts = np.unique(setting.non_null(), axis=0, return_counts=True)
    assert patterns.astype(int).tolist() == [[0, 0, 0], [0, 1, 0], [1, 0, 1], [1, 1, 1]]
    assert counts.tolist() == [11, 4, 3, 2]
    assert setting.simultaneous().sum() == 2


def test_means_are_drawn_once_and_then_fixed():
    keys = {"features": 1000, "signals": {"A": 500}, "mean": 5}
    z, non_null = simulate(200, "z", **keys), Setting(**keys).non_null()
    assert stats.kstest(z.mean(axis=0)[non_null], stats.norm(5, 1).cdf).pvalue > 0.001
    assert abs(z.mean(axis=0)[~non_null]).max() < 0.35
    assert z.std(axis=0)[non_null].mean() == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("model", ["normal", "unequal_scales", "correlated", "blocks"])
def test_null_p_values_are_uniform(model):
    p = simulate(2000, "p", expression_rows([], 1), model=model, features=40)
    for sequence in p[:, 0].T:
        assert stats.kstest(sequence, "uniform").pvalue > 0.001


def test_the_second_scale_has_variance_four():
    squares = simulate(10, "statistics", model="unequal_scales")
    np.testing.assert_allclose(squares.mean(axis=(0, 1)), [1, 4], rtol=0.02)


def test_gene_sets_are_chi_squared_only_when_genes_are_independent():
    keys = {"model": "gene_sets", "features": 100}
    p = simulate(20, "p", np.eye(50), **keys)
    assert stats.kstest(p.ravel(), "uniform").pvalue > 0.001
    identical_genes = np.tile([0.6, 0.8], (50, 1))
    fisher = simulate(20, "statistics", identical_genes, **keys)
    assert stats.kstest(fisher.ravel() / 10, stats.chi2(2).cdf).pvalue > 0.001


def test_read_counts_give_poisson_noise_or_logistic_log_ratios():
    keys = {"model": "read_counts", "sequences": 3, "signals": {"C": 5000}}
    ratios, non_null = simulate(1, "statistics", **keys)[0, :, 2], Setting(**keys).non_null()[:, 2]
    assert np.mean(ratios[~non_null] ** 2) == pytest.approx(2 / 100, rel=0.08)
    assert np.median(ratios[non_null]) == pytest.approx(np.log(3), rel=0.08)


@pytest.mark.parametrize(("model", "shared"), [("unequal_nulls", False), ("shared_nulls", True)])
def test_null_scales_are_related_between_sequences_only_when_shared(model, shared):
    scales = np.log(simulate(200, "statistics", model=model, features=2000).mean(axis=0)) / 2
    assert scales.std() == pytest.approx(0.3, abs=0.02)
    assert np.corrcoef(scales.T)[0, 1] == pytest.approx(int(shared), abs=0.08)


def test_features_take_the_correlations_of_a_users_matrix(tmp_path):
    rng = np.random.default_rng(1)
    matrix = 8 + rng.normal(size=(10, 2)) @ rng.normal(size=(2, 6)) + rng.normal(size=(10, 6))
    table = pd.DataFrame([*matrix, [5.0] * 6], index=[f"g{i}" for i in range(11)])
    path = tmp_path / "matrix.tsv"
    table.add_prefix("s").to_csv(path, sep="\t", index_label="gene_id")

    z = simulate(5000, "z", expression_rows([path], 1, 10), model="correlated", features=10)
    simulated, given = np.corrcoef(z[:, :, 0].T), np.corrcoef(matrix)
    np.testing.assert_allclose(np.sort(simulated, None), np.sort(given, None), atol=0.05)
    with pytest.raises(InputError, match=r"has 10 genes that vary .* needs 11"):
        expression_rows([path], 1, 11)
