import re

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from ssa.analysis.advice import advise
from ssa.analysis.decision import decide
from ssa.analysis.method import Method
from ssa.analysis.sample_checks import warn_if_off_centre
from ssa.fdr.nulls import Evidence
from tests.analysis import counts

METHOD = Method(0.1)


def simulated(n, shared, seed=0):
    values = np.random.default_rng(seed).normal(size=(n, 2))
    values[:shared] += 4
    return pd.DataFrame(np.abs(values), columns=["a", "b"])


def advice(caplog, statistics, method, p_values=False, verdict="too_few"):
    evidence = {
        name: Evidence(z[None], np.ones((1, len(z))), 2 * ndtr(-z) if p_values else None)
        for name, z in zip(statistics, statistics.to_numpy().T, strict=True)
    }
    caplog.clear()
    advise(evidence, [*evidence.values()], decide([*evidence.values()], method), method, verdict)
    return caplog.text


@pytest.mark.parametrize(
    ("statistics", "method", "warning"),
    [
        (simulated(2000, 10), METHOD, None),
        (simulated(8, 2), METHOD, "impossible here: 8 genes are too few"),
        (simulated(2000, 10).clip(upper=1), METHOD, "too many genes tie at the top"),
        (simulated(2000, 10), METHOD._replace(rho=0.05), "too few at rho = 0.05"),
        (simulated(5000, 450), METHOD, "`bound: adaptive`"),
        (simulated(5000, 450), METHOD._replace(bound="adaptive"), None),
        (simulated(2000, 0).assign(b=lambda table: table["a"]), METHOD, "rank correlation of 1.00"),
        (simulated(2000, 10), METHOD._replace(thresholds="two"), "don't control the FDR"),
        (simulated(0, 0), METHOD, "nothing could be tested"),
    ],
)
def test_advice(caplog, statistics, method, warning):
    text = advice(caplog, statistics, method)
    assert warning in text if warning else not text


@pytest.mark.parametrize("bound", ["product", "adaptive"])
def test_a_rank_bound_that_is_held_back_says_what_to_set(caplog, bound):
    statistics = simulated(3000, 1800)
    text = advice(caplog, statistics, Method(0.05, bound), p_values=True)
    assert "Set `bound: calibrated`" in text
    assert "held back" not in advice(caplog, statistics, Method(0.05, "calibrated"), p_values=True)


@pytest.mark.parametrize("signals", [0, 10, 25])
@pytest.mark.parametrize("p_values", [False, True])
def test_sparse_or_null_data_seldom_looks_held_back(caplog, signals, p_values):
    texts = [advice(caplog, simulated(3000, signals, seed), METHOD, p_values) for seed in range(40)]
    assert texts.count("") >= 38


def test_a_correlation_is_not_warned_of_once_shuffles_have_judged_it(caplog):
    twins = simulated(2000, 0).assign(b=lambda table: table["a"])
    assert "correlation" not in advice(caplog, twins, METHOD, verdict="passed")


def test_it_says_when_few_shuffles_are_the_limit():
    rng = np.random.default_rng(0)
    tables = [counts.simulated(rng, name, signals=2) for name in "ab"]
    result = counts.analysed(*tables, bound="calibrated", alpha=0.05)
    assert result["q_value"][:2].tolist() == [1 / 18] * 2
    assert "With 9 shuffles, no list of under 3 genes" in counts.warned(result)


@pytest.mark.parametrize(("centre", "warned"), [(0, False), (0.02, False), (-0.3, True)])
def test_log_ratios_off_centre(caplog, centre, warned):
    warn_if_off_centre(np.random.default_rng(0).normal(centre, 0.2, 1000))
    assert ("favours decreases" in caplog.text) == warned


@pytest.mark.parametrize(
    ("statistic", "same_windows", "noise", "warning"),
    [
        ("log_ratio", True, 0, "shallow windows.*Set `statistic: scaled_ratio`"),
        ("log_ratio", False, 0, ""),
        ("scaled_ratio", True, 0, ""),
        ("scaled_ratio", True, 0.2, "deep windows.*`statistic: z`"),
    ],
)
def test_ratios_that_follow_depth(statistic, same_windows, noise, warning):
    rng = np.random.default_rng(0)
    depths = rng.lognormal(4.5, 1.2, len(counts.GENES))
    tables = [
        counts.simulated(
            rng, name, 1, noise, means=depths if same_windows else rng.permutation(depths)
        )
        for name in "ab"
    ]
    text = counts.warned(counts.analysed(*tables, statistic=statistic))
    assert re.search(warning, text) if warning else "windows" not in text


@pytest.mark.parametrize("statistic", ["log_ratio", "scaled_ratio"])
def test_windows_that_true_responses_deepen_are_not_warned_of(statistic):
    rng = np.random.default_rng(0)
    tables = [counts.simulated(rng, name, 1, signals=70) for name in "ab"]
    assert "windows" not in counts.warned(counts.analysed(*tables, statistic=statistic))


def test_two_halves_of_one_library_are_warned_of():
    rng = np.random.default_rng(0)
    whole = counts.simulated(rng, "s", noise=0.2)
    half = whole * 0 + rng.binomial(whole, 0.5)
    assert "share much" in counts.warned(counts.analysed(half, whole - half, bound="calibrated"))
