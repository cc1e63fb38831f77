import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from ssa.simulation.comparators import (
    gpa,
    gpa_local_fdr,
    largest_set,
    overlap,
    r_values,
    radjust,
    repfdr,
    repfdr_local_fdr,
)
from tests.conftest import R_ANSWERS


@pytest.fixture(scope="module")
def reference():
    answers = pd.read_csv(R_ANSWERS / "comparators.csv.gz")
    z = answers[["z1", "z2"]].to_numpy()
    return answers, z, 2 * norm.sf(abs(z))


def test_gpa_equals_the_r_package(reference):
    answers, _, p = reference
    np.testing.assert_allclose(gpa_local_fdr(p), answers["gpa"], rtol=0, atol=1e-6)


def test_repfdr_equals_the_r_package(reference):
    answers, z, _ = reference
    np.testing.assert_allclose(repfdr_local_fdr(z), answers["rep2"], rtol=0, atol=1e-6)


@pytest.mark.parametrize("adaptive", [False, True])
def test_radjust_equals_the_r_package(reference, adaptive):
    answers, _, p = reference
    expected = answers[f"r_{str(adaptive).upper()}_FALSE_FALSE"]
    assert expected.notna().sum() > 20
    np.testing.assert_allclose(r_values(p, 0.05, adaptive, w=0.4), expected, rtol=0, atol=1e-6)


def test_the_largest_set_goes_by_the_running_mean():
    local = np.array([0.5, 0.0, 0.125, 0.125, 0.0])
    assert largest_set(local, 0.05).tolist() == [False, True, True, False, True]
    assert not largest_set(local + 0.1, 0.05).any()


def test_overlap_needs_both_lists():
    p = np.array([[0.001, 0.001], [0.02, 0.03], [0.03, 0.9], [0.9, 0.9]])
    assert overlap(p, 0.05).tolist() == [True, False, False, False]
    assert overlap(p, 0.07).tolist() == [True, True, False, False]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shift", [7, 30])
def test_plain_signals_come_first_however_extreme(shift):
    z = np.random.default_rng(1).normal(size=(3000, 2))
    z[:150, 0] += shift
    z[50:200, 1] += shift
    p = 2 * norm.sf(abs(z))
    for found in (gpa(p, 0.05), repfdr(z, 0.05), radjust(p, 0.05), overlap(p, 0.05)):
        assert found[50:150].sum() >= 95
    for score in (gpa_local_fdr(p), repfdr_local_fdr(z), r_values(p, 0.05)):
        assert set(np.argsort(score)[:100]) == set(range(50, 150))


def test_nothing_is_declared_when_every_p_value_is_large():
    z = np.random.default_rng(2).uniform(-1, 1, (500, 2))
    p = 2 * norm.sf(abs(z))
    for found in (gpa(p, 0.05), repfdr(z, 0.05), radjust(p, 0.05), radjust(p, 0.05, True)):
        assert not found.any()
