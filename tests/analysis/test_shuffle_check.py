import numpy as np
import pandas as pd
import pytest

from ssa.analysis.design import Sample
from ssa.analysis.experiment import Experiment, Ratio, combine_counts, compare
from ssa.analysis.joining import join
from ssa.analysis.method import Method
from ssa.analysis.relabelling import _without_effect, balanced_labels, relabel
from ssa.analysis.shuffle_check import shuffle_check
from ssa.formats.counts import read_counts

GENES = 1500
RATIO = Ratio(0.5, 20, "median")


def experiment(counts, ratio=None, batches=None):
    counts = pd.DataFrame(counts).astype(float).rename(index=str, columns=str)
    samples = [
        Sample(name, categories=(batches[i],) if batches else ()) for i, name in enumerate(counts)
    ]
    return Experiment(counts, samples, np.arange(len(samples)) < len(samples) // 2, ratio)


def simulated(rng, name, replicates=3, noise=0.1, signals=0, ratio=RATIO):
    means = 300 * np.exp(rng.normal(size=(GENES, 2 * replicates)) * np.reshape(noise, (-1, 1)))
    means[:signals, :replicates] *= 20
    return experiment(pd.DataFrame(rng.poisson(means)).add_prefix(name), ratio)


def check(*experiments, most=100):
    assays = dict(zip("ab", experiments, strict=True))
    tables = {name: compare(each).assign(symbol="") for name, each in assays.items()}
    relabelled = {name: relabel(each, most, 1) for name, each in assays.items()}
    return shuffle_check(join(tables, dict.fromkeys(assays, "")), relabelled, Method(0.1), most, 1)


@pytest.mark.parametrize(
    ("size", "batches", "ways", "kept"),
    [
        (1, None, 0, set()),
        (2, None, 2, {1}),
        (3, None, 9, {1, 2}),
        (4, None, 18, {2}),
        (4, "abcdabcd", 3, {2}),
    ],
)
def test_relabellings_are_distinct_and_as_balanced_as_can_be(size, batches, ways, kept):
    design = experiment(np.ones((1, 2 * size)), batches=batches)
    labels = balanced_labels(design, 100, seed=1)
    assert len({(each ^ each[0]).tobytes() for each in labels}) == len(labels) == ways
    assert {int(each[:size].sum()) for each in labels} <= kept


def test_labels_move_within_batches_and_follow_the_seed():
    batches = "aaaabbbbbb" + "aaaaaabbbb"
    design = experiment(np.ones((1, 20)), batches=batches)
    in_a = np.array(list(batches)) == "a"
    first, again, other = (np.array(balanced_labels(design, 20, seed)) for seed in (1, 1, 2))
    assert set(first[:, in_a].sum(axis=1)) == {4}
    assert set(first.sum(axis=1)) == {10}
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_taking_out_an_effect_leaves_both_sides_the_noise_of_the_pooled_mean():
    means = np.tile([1000] * 6 + [40] * 6, (2 * GENES, 1))
    means[GENES:] = means[GENES:, ::-1]  # so that the libraries are of one size
    flat = _without_effect(experiment(np.random.default_rng(0).poisson(means)))[:GENES]
    for side in (flat[:, :6], flat[:, 6:]):
        assert side.mean() == pytest.approx(520, rel=0.01)
        assert side.var(axis=1, ddof=1).mean() == pytest.approx(520, rel=0.1)  # as for a Poisson


def test_shared_noise_fails_and_strong_true_signals_do_not():
    verdicts = {"noisy": [], "signals": []}
    for rng in map(np.random.default_rng, range(6)):
        noise = np.where(np.arange(GENES) < 30, 0.8, 0.1)
        verdicts["noisy"].append(check(*(simulated(rng, n, noise=noise) for n in "ab"))["verdict"])
        verdicts["signals"].append(check(*(simulated(rng, n, signals=30) for n in "ab"))["verdict"])
    assert verdicts["noisy"] == ["failed"] * 6
    assert verdicts["signals"].count("failed") <= 1


def test_assays_on_the_same_specimens_are_shuffled_together():
    rng = np.random.default_rng(0)
    shared = 300 * rng.lognormal(0, 0.3, (GENES, 6))
    result = check(*(experiment(rng.poisson(shared), RATIO) for _ in "ab"))
    assert (result["verdict"], len(result["found"])) == ("failed", 9)


@pytest.mark.parametrize(
    ("replicates", "most", "verdict", "words"),
    [
        ((2, 2), 100, "too_few", "in 4 balanced ways"),
        ((1, 1), 100, "too_few", "no labels to shuffle"),
        ((4, 1), 100, "partial", "labels of b can't be shuffled"),
        ((3, 3), 0, "off", "turned off"),
    ],
)
def test_it_says_when_it_cannot_tell(replicates, most, verdict, words):
    rng = np.random.default_rng(0)
    result = check(
        *(simulated(rng, *each) for each in zip("ab", replicates, strict=True)), most=most
    )
    assert result["verdict"] == verdict
    assert words in result["text"]


def test_real_null_replicates_are_warned_of(data):
    files = sorted((data / "yeast_counts").glob("WT_*"))[:12]
    counts = combine_counts({file: read_counts(file, [file.name]).values for file in files})
    result = check(experiment(counts.iloc[:, ::2]), experiment(counts.iloc[:, 1::2]))
    assert result["verdict"] == "failed"
    assert "Don't quote the FDR" in result["text"]


def test_shared_specimens_that_cannot_move_together_never_pass(caplog):
    rng = np.random.default_rng(0)
    result = check(simulated(rng, "s", replicates=4), simulated(rng, "s", replicates=3))
    assert result["verdict"] == "partial"
    assert "a and b have samples of the same names" in caplog.text
