from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kstest

from ssa.models.negative_binomial.comparison import differential_expression
from ssa.models.negative_binomial.moderated import moderated_tests

FOLDER = Path(__file__).parent / "simulated"


def test_it_is_edger_s_quasi_likelihood_test_but_for_the_wildest_genes():
    counts, design = (np.loadtxt(FOLDER / f"{name}.tsv") for name in ("counts", "design"))
    edger = pd.read_csv(FOLDER / "edger_quasi.tsv", sep="\t")
    treated, covariates = design[:, -1] > 0, design[:, 1:-1]
    fit = differential_expression(counts, treated, covariates)
    (test,) = moderated_tests(counts, [treated], covariates, fit)
    t, p_value = test.scores, test.p_values()
    variance = np.maximum(edger["shrunk"], edger["own"] - edger["prior"])
    np.testing.assert_allclose(t, edger["t"] * np.sqrt(edger["shrunk"] / variance), 0.02, 0.005)
    tame = variance == edger["shrunk"]
    assert 0.8 < tame.mean() < 1
    np.testing.assert_allclose(np.log(p_value[tame]), np.log(edger["p_value"][tame]), 0.03, 0.005)


def simulated(rng, signals=0):
    means = rng.lognormal(5, 1, (3000, 1)) * np.ones(6)
    means[:signals, :3] *= 2.0 ** rng.choice([-2, 2], (signals, 1))
    dispersions = 0.05 * rng.lognormal(0, 0.6, (3000, 1))
    return rng.poisson(rng.gamma(1 / dispersions, means * dispersions)).astype(float)


@pytest.mark.parametrize("signals", [0, 1500])
def test_a_null_gene_s_shuffled_t_is_like_its_real_one_however_many_others_respond(signals):
    counts, treated = simulated(np.random.default_rng(0), signals), np.arange(6) < 3
    fit = differential_expression(counts, treated)
    labellings = [treated, np.roll(treated, 1), ~treated]
    tests = list(moderated_tests(counts, labellings, np.empty((6, 0)), fit))
    t, p_value = np.array([test.scores for test in tests]), tests[0].p_values()
    null = np.flatnonzero(fit.kept) >= signals
    assert t[1, null].std() == pytest.approx(t[0, null].std(), rel=0.07)
    assert kstest(p_value[null], "uniform").statistic < 0.05
    np.testing.assert_allclose(t[2], -t[0], atol=1e-3)
