from math import log

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom, power_divergence

import ssa
from ssa import InputError
from ssa.models.log_ratio import LogRatio
from ssa.models.measurements import Measurements

COUNTS = [[10, 5, 30], [4, 6, 9], [0, 20, 0], [50, 25, 25]]
TREATED = [True, False, True]
SIZES = [100, 50, 300]
RAW = np.array([log(40.5 / 5.5), log(0.5 / 20.5), log(75.5 / 25.5)])


def log_ratios(counts, treated, sizes, **settings):
    measurements = Measurements(pd.DataFrame(counts), "simulated", library_sizes=np.array(sizes))
    return LogRatio(**settings).ratios(measurements, np.array(treated))


@pytest.mark.parametrize(
    ("normalize", "offset"), [("none", 0), ("median", RAW[2]), ("library", log(400 / 50))]
)
def test_pooled_ratios(normalize, offset):
    result = log_ratios(COUNTS, TREATED, SIZES, normalize=normalize)
    assert result.kept.tolist() == [True, False, True, True]
    assert result.offset == pytest.approx(offset)
    assert result.log_ratio == pytest.approx(RAW - offset)


@pytest.mark.parametrize("pseudocount", [0, 0.5])
def test_equal_and_reciprocal_ratios_tie_exactly(pseudocount):
    pairs = np.random.default_rng(0).integers(20, 5000, (500, 2))
    tripled = 3 * (pairs + pseudocount) - pseudocount
    same, flipped, scaled = (
        log_ratios(one, [True, False], [1, 1], pseudocount=pseudocount, normalize="none").log_ratio
        for one in (pairs, pairs[:, ::-1], tripled)
    )
    assert same.tolist() == (-flipped).tolist() == scaled.tolist()


def test_no_gene_kept_is_a_valid_result():
    result = log_ratios(COUNTS, TREATED, SIZES, min_count=1000)
    assert (result.kept.any(), result.log_ratio.size, result.offset) == (False, 0, 0)


def test_an_empty_side_needs_a_pseudocount():
    with pytest.raises(InputError, match="pseudocount"):
        log_ratios(COUNTS, TREATED, SIZES, pseudocount=0)


def test_a_scaled_ratio_is_the_root_of_the_binomial_test_s_deviance():
    counts = np.random.default_rng(0).poisson([300, 100], (200, 2))
    counts[:2] = [[25, 0], [0, 25]]
    result = log_ratios(counts, [True, False], [3, 1], normalize="library", scaled=True)
    G = [power_divergence(row, row.sum() * np.array([0.75, 0.25]), lambda_=0)[0] for row in counts]
    assert result.score**2 == pytest.approx(G, abs=1e-9)
    assert result.score[0] > 0 > result.score[1]
    plain = result.log_ratio / np.sqrt(np.sum(1 / (counts + 0.5), axis=1))
    assert result.score[2:] == pytest.approx(plain[2:], abs=0.15)


@pytest.mark.parametrize("libraries", [1, 3, 1 / 10])
def test_two_marks_with_counting_noise_alone_hold_the_fdr_only_when_scaled(libraries):
    found, ups, runs = {False: 0, True: 0}, [], 100
    for rng in map(np.random.default_rng, range(runs)):
        means = rng.lognormal(3.7, 1.2, (3000, 1)) * [libraries, 1] / (libraries + 1)
        marks = rng.poisson(means, (2, *means.shape))
        marks = marks[:, (marks.sum(axis=2) >= 20).all(axis=0)]
        for scaled in found:
            scores = [
                log_ratios(each, [True, False], [1, 1], scaled=scaled).score for each in marks
            ]
            found[scaled] += ssa.discover(np.abs(scores).T, 0.05).rejected.any()
        ups.append(np.mean(scores[0][np.argsort(-abs(scores[0]))[:100]] > 0))
    assert found[True] <= binom.ppf(0.975, runs, 0.05) < found[False]
    assert np.mean(ups) == pytest.approx(0.5, abs=0.1)
