import re

import numpy as np
import pandas as pd
import pytest

import ssa
from ssa.checks.doubts import Selection
from ssa.checks.shuffle_check import _judged, shuffle_check
from ssa.genes.count_files import combine_counts
from ssa.methods.procedures import Method
from ssa.nulls.assay_evidence import AssayEvidence
from ssa.nulls.evidence import Evidence
from ssa.nulls.null import Shuffling
from ssa.nulls.shuffles import SHUFFLES
from ssa.tables.counts import read_counts
from tests.analysis.counts import GENES, analysed, sheet, simulated, warned
from tests.messages import mentions, naming

WILD = np.where(np.arange(len(GENES)) >= len(GENES) - 30, 0.8, 0.1)


def ratios(*tables, **settings):
    return analysed(*tables, statistic="log_ratio", **{"bound": "product", **settings})


def test_shared_noise_fails_and_strong_true_signals_do_not():
    for rng in map(np.random.default_rng, range(4)):
        noisy = ratios(*(simulated(rng, name, noise=WILD) for name in "ab"))
        assert noisy.attrs["shuffle_check"] == "failed"
        assert noisy.attrs["expected_false"] > 0.5 * noisy.attrs["discoveries"] > 0
        assert mentions(noisy.attrs["warnings"], "Don't quote", "FDR")
        true = ratios(*(simulated(rng, name, signals=30) for name in "ab"))
        assert (true.attrs["shuffle_check"], true.attrs["warnings"]) == ("passed", [])


def test_a_long_list_is_not_condemned_for_a_few_noisy_genes():
    rng, noise = np.random.default_rng(0), np.where(np.arange(len(GENES)) >= 1490, 0.8, 0.1)
    result = ratios(*(simulated(rng, name, noise=noise, signals=100) for name in "ab"))
    false = result["discovered"] & (result["gene_id"] >= GENES[100])
    assert result.attrs["shuffles_with_discoveries"] > result.attrs["shuffles"] / 2
    assert result.attrs["discoveries"] >= 100
    assert result.attrs["expected_false"] == pytest.approx(false.sum(), abs=4)
    assert result.attrs["shuffle_check"] == "passed"


@pytest.mark.parametrize(("most", "verdict"), [(19, "passed"), (20, "failed")])
def test_a_list_that_a_rerun_matches_fails_whatever_the_estimate(most, verdict):
    check = _judged([most] + [1] * 29 + [0] * 70, (1.0, 9), 20, 0.1)
    assert (check.verdict, check.expected_false) == (verdict, 1)


@pytest.mark.parametrize("replicates", [2, 3])
def test_genes_that_respond_in_one_assay_and_are_noisy_in_the_other(replicates):
    """Shuffling both at once would see nothing here."""
    rng = np.random.default_rng(0)
    first = simulated(rng, "a", signals=40)
    result = ratios(first, simulated(rng, "b", replicates, noise=WILD[::-1]))
    assert result.attrs["shuffles_with_discoveries"] < result.attrs["shuffles"] / 3
    assert result.attrs["expected_false"] > 0.5 * result.attrs["discoveries"] > 5
    assert result.attrs["shuffle_check"] == "failed"


@pytest.mark.parametrize("columns", [slice(None), [0, 1, 2, 4, 5, 6]])
def test_assays_on_the_same_specimens_are_shuffled_together(columns):
    rng = np.random.default_rng(0)
    shared = simulated(rng, "s", 4, noise=0.3)
    first, second = (shared * 0 + rng.poisson(shared) for _ in "ab")
    result = ratios(first, second.iloc[:, columns])
    assert result.attrs["shuffle_check"] == "failed"
    assert result.attrs["shuffles"] == (34 if columns == slice(None) else 9)


@pytest.mark.parametrize(
    ("replicates", "settings", "verdict", "words"),
    [
        ((2, 2), {}, "too_few", "unchecked.* 3 replicates"),
        ((1, 1), {}, "too_few", "unchecked.* 3 replicates"),
        ((4, 1), {}, "partial", "b can't be shuffled"),
        ((3, 3), {"shuffles": 0}, "off", "unchecked.*Remove `shuffles`"),
        ((2, 2), {"shuffles": 0}, "off", "unchecked.* 3 replicates"),
        ((3, 2), {"bound": "calibrated"}, "partial", "rests on the ranks of b"),
        ((3, 3), {"bound": "calibrated", "shuffles": 0}, "off", "ranks of a, b"),
    ],
)
def test_it_says_when_it_cannot_tell(replicates, settings, verdict, words):
    rng = np.random.default_rng(0)
    tables = [simulated(rng, *each) for each in zip("ab", replicates, strict=True)]
    result = ratios(*tables, **settings)
    assert result.attrs["shuffle_check"] == verdict
    assert re.search(words, warned(result))


def test_covariates_that_leave_too_few_shuffles_are_named_as_the_cause():
    tables = {name: simulated(np.random.default_rng(ord(name)), name) for name in "ab"}
    samples = sheet(*tables.values()).assign(donor=list("xyz") * 4)
    with pytest.warns(UserWarning, match=naming("covariates of a, b", "drop any", "4 pairs")):
        ssa.analyse(tables, samples, covariates=["donor"], bound="calibrated")


@pytest.mark.parametrize("bound", ["product", "calibrated"])
def test_shared_specimens_that_cannot_move_together_never_pass(bound):
    rng = np.random.default_rng(0)
    result = ratios(simulated(rng, "s", 4), simulated(rng, "s", 2), bound=bound)
    assert result.attrs["shuffle_check"] == "partial"
    assert mentions(result.attrs["warnings"], "a, b", "same names", "rename")


@pytest.mark.slow
def test_real_null_replicates_are_warned_of(data):
    files = sorted((data / "yeast_counts").glob("WT_*"))[:12]
    counts = combine_counts({file: read_counts(file, [file.name]).values for file in files})
    tables = [
        counts.iloc[:, start::2].set_axis(simulated(np.random.default_rng(0), name).columns, axis=1)
        for start, name in enumerate("ab")
    ]
    assert analysed(*tables, bound="product").attrs["shuffle_check"] == "failed"
    assert analysed(*tables).attrs["discoveries"] == 0
    assert analysed(*tables, bound="calibrated").attrs["discoveries"] == 0


@pytest.mark.parametrize("direction", ["any", "same"])
def test_noise_that_goes_opposite_ways_is_no_threat_to_a_list_of_like_changes(direction):
    """Twenty genes rise in both assays. Thirty noisy ones always rise in a and fall in b."""
    statistics = np.abs(np.random.default_rng(0).normal(size=(2, 20, 1000)))
    statistics[:, :, -30:] += 10
    statistics[:, 0, :20] = np.linspace(10, 10.5, 20)
    signs = np.ones(statistics.shape, np.int8)
    signs[1, :, 20:] = -1
    assays = {
        name: AssayEvidence(
            Evidence(statistics[d], signs[d]), drawn_by=SHUFFLES, moves_with=("a", "b"), shortage=""
        )
        for d, name in enumerate("ab")
    }
    real = {name: assay.values.under(0) for name, assay in assays.items()}
    method = Method(0.15, "product", direction=direction)
    decision = method.decide(list(real.values()))
    table = pd.DataFrame(statistics[:, 0].T, columns=list(assays))
    check = shuffle_check(Selection(table, assays, real, method, decision), Shuffling())
    assert decision.discovered[:20].all()
    if direction == "same":
        assert (decision.count, check.expected_false, check.verdict) == (20, 0, "passed")
    else:
        assert check.failed and check.expected_false >= decision.count - 20 >= 30
