import re

import numpy as np
import pandas as pd
import pytest

import ssa
from ssa.checks.advice import advise
from ssa.checks.doubts import Selection
from ssa.checks.normalization import warn_if_off_centre
from ssa.errors import InputError
from ssa.methods.procedures import Method
from ssa.nulls.assay_evidence import AssayEvidence
from ssa.nulls.evidence import Evidence
from ssa.nulls.null import Shuffling
from tests.analysis import counts
from tests.messages import naming

METHOD = Method(0.1, "product")


def simulated(n, shared, seed=0):
    values = np.random.default_rng(seed).normal(size=(n, 2))
    values[:shared] += 4
    return pd.DataFrame(np.abs(values), columns=["a", "b"])


def advice(caplog, statistics, method):
    evidence = {
        name: Evidence(z[None], np.ones((1, len(z))))
        for name, z in zip(statistics, statistics.to_numpy().T, strict=True)
    }
    assays = {name: AssayEvidence(values) for name, values in evidence.items()}
    decision = method.decide(list(evidence.values()))
    advise(Selection(statistics, assays, evidence, method, decision), Shuffling(), "too_few")
    return caplog.text


@pytest.mark.parametrize(
    ("statistics", "method", "warning"),
    [
        (simulated(2000, 10), METHOD, None),
        (simulated(8, 2), METHOD, "impossible here: 8 genes are too few"),
        (simulated(2000, 10).clip(upper=1), METHOD, "fewer ties"),
        (simulated(2000, 10), METHOD._replace(rho=0.05), "too few at rho = 0.05"),
        (simulated(5000, 450), METHOD._replace(bound="adaptive"), None),
        (simulated(2000, 0).assign(b=lambda table: table["a"]), METHOD, "rank correlation of 1.00"),
        (simulated(2000, 10), METHOD._replace(thresholds="two"), "don't control the FDR"),
        (simulated(0, 0), METHOD, "nothing could be tested"),
    ],
)
def test_advice(caplog, statistics, method, warning):
    text = advice(caplog, statistics, method)
    assert warning in text if warning else not text


def test_shared_specimens_stop_a_run_only_under_different_names():
    rng = np.random.default_rng(0)
    first = counts.simulated(rng, "s", 5)
    second = (first * 0 + rng.poisson(first)).iloc[:, [4, 2, 0, 1, 3, 7, 9, 5, 8, 6]]
    renamed = second.set_axis(first.columns.str.replace("s_", "t_"), axis=1)
    same = counts.analysed(first, second, bound="calibrated")
    assert (same.attrs["discoveries"], same.attrs["warnings"]) == (0, [])
    with pytest.raises(ssa.InputError, match=naming("a and b", "one name", "`column`")):
        counts.analysed(first, renamed, bound="calibrated")


def test_a_ratio_of_replicates_is_told_to_use_z():
    rng = np.random.default_rng(0)
    tables = [counts.simulated(rng, name, signals=300) for name in "ab"]
    warnings = counts.warned(counts.analysed(*tables, statistic="log_ratio"))
    assert re.search('sums the replicates of a, b.* Set `statistic="z"`', warnings)


def test_tables_of_significant_genes_are_not_sent_to_the_calibrated_bound():
    p = np.random.default_rng(0).uniform(0, 0.01, (2, len(counts.GENES)))
    tables = [pd.DataFrame({"PValue": each}, counts.GENES) for each in p]
    result = counts.analysed(*tables, accept=["selected_genes"])
    assert "significant genes only" in counts.warned(result)
    assert (result.attrs["bound"], result.attrs["discoveries"]) == ("adaptive", 0)
    assert result.attrs["a_significant"] is None
    with pytest.raises(InputError, match="assay a: with significant genes only"):
        counts.analysed(*tables, bound="calibrated", accept=["selected_genes"])


def test_it_says_when_few_shuffles_are_the_limit():
    rng = np.random.default_rng(0)
    tables = [counts.simulated(rng, name, signals=2) for name in "ab"]
    result = counts.analysed(*tables, bound="calibrated", alpha=0.05)
    assert result["q_value"][:2].tolist() == [1 / 18] * 2
    assert re.search("No list of under 3 genes.*add replicates", counts.warned(result))
    assert "raise `shuffles`" in counts.warned(
        counts.analysed(*tables, bound="calibrated", alpha=0.05, shuffles=8)
    )


@pytest.mark.parametrize(("centre", "warned"), [(0, False), (0.02, False), (-0.3, True)])
def test_log_ratios_off_centre(caplog, centre, warned):
    warn_if_off_centre(np.random.default_rng(0).normal(centre, 0.2, 1000))
    assert ("favours decreases" in caplog.text) == warned


@pytest.mark.parametrize(
    ("statistic", "same_windows", "noise", "warning"),
    [
        ("log_ratio", True, 0, 'shallow windows.*Set `statistic="scaled_ratio"`'),
        ("log_ratio", False, 0, ""),
        ("scaled_ratio", True, 0, ""),
        ("scaled_ratio", True, 0.2, 'deep windows.*`statistic="z"`'),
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
