"""The joint bound on arrays, against the formulas of docs/joint.md worked out a gene at a time."""

import math
from itertools import product

import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import beta

from benchmarks.peers import adafilter
from ssa.checks.shared_noise import decoy_correlation
from ssa.methods import joint as joint_bound
from ssa.methods.states import Mixture
from ssa.nulls.decoys import DECOYS
from ssa.nulls.evidence import Evidence
from tests.nulls.sources import nulls_of

SHAPES = 4.0 ** np.arange(2, 9)


def simulated(states, decoys=20, seed=0, shift=4.0, shared=0.0):
    """`states` is genes x assays, of 1, -1, 0, and NaN for a gene that isn't tested."""
    rng = np.random.default_rng(seed)
    common = rng.normal(size=(1 + decoys, len(states)))
    evidence = []
    for own in np.array(states, float).T:
        z = shared**0.5 * common + (1 - shared) ** 0.5 * rng.normal(size=common.shape)
        z[0] += shift * own
        z[:, np.isnan(own)] = np.nan
        evidence.append(Evidence(np.abs(z), np.nan_to_num(np.sign(z)).astype(np.int8)))
    return evidence


def joint(evidence, needed, direction):
    return joint_bound.joint(evidence, nulls_of(evidence, DECOYS), needed, direction)


def rows(*blocks):
    return np.vstack([np.tile(state, (count, 1)) for count, state in blocks])


def by_the_definition(evidence, needed, direction):
    p = np.array([DECOYS.tail([each], 0) for each in evidence], float)
    signs = np.array([each.signs for each in evidence])
    width, labellings, genes = p.shape
    mixture = Mixture.fitted(p[:, 0])
    densities = np.einsum("dbgk,dk->dbg", beta.pdf(p[..., None], 1, SHAPES), mixture.shares)
    ratios = np.where(np.isnan(p), 1, np.where(p <= 0.25, densities - 1e-3 * np.log(p), 0))
    if direction == "opposite":
        signs[1] *= -1
    states = list(product((0, 1), repeat=width))

    def weigh(gene, sources):
        for state in states:
            on = [(d, sources[d], gene) for d in range(width) if state[d]]
            weight = mixture.prior[sum(2**d for d, _, _ in on)] * math.prod(ratios[k] for k in on)
            ways = [1 if direction == "any" else signs[k] for k in on if not np.isnan(p[k])]
            yield state, weight, max(ways.count(1), ways.count(-1)) >= needed

    def odds(gene, sources):
        terms = list(weigh(gene, sources))
        return sum(w for _, w, yes in terms if yes) / sum(w for _, w, yes in terms if not yes)

    real = np.array([odds(gene, [0] * width) for gene in range(genes)])
    false = np.zeros(genes)
    for gene in range(genes):
        terms = list(weigh(gene, [0] * width))
        for (state, weight, claimed), b in product(terms, range(1, labellings)):
            if weight and not claimed:
                passes = odds(gene, [0 if on else b for on in state]) >= real
                false += passes * weight / sum(w for _, w, _ in terms) / (labellings - 1)
    fdp = (false + 0.5 * np.sqrt(false) + 0.25) / (real >= real[:, None]).sum(axis=1)
    return np.array([fdp[(real <= own) & (real > 0)].min(initial=1) for own in real])


THREE = rows(
    (25, [1, 1, 0]), (10, [1, -1, -1]), (10, [1, 1, np.nan]), (10, [0, 0, 1]), (10, [np.nan, 0, 1]),
    (60, [0, 0, 0]),
)  # fmt: skip
TWO = rows((20, [1, 1]), (20, [1, -1]), (15, [1, 0]), (15, [0, 1]), (100, [0, 0]))


@pytest.mark.parametrize(
    ("states", "needed", "direction"),
    [(TWO, 2, "any"), (TWO, 2, "opposite"), (THREE, 2, "any"), (THREE, 2, "same")],
)
def test_the_q_values_follow_the_definition(states, needed, direction):
    evidence = simulated(states, decoys=6, shift=3)
    expected = by_the_definition(evidence, needed, direction)
    assert np.sum(expected < 0.15) > 12
    np.testing.assert_allclose(joint(evidence, needed, direction).qvalues, expected, rtol=1e-3)


def test_a_p_value_is_the_share_of_the_decoys_that_are_as_large():
    evidence = simulated(THREE, decoys=100)[2]
    statistics, p = evidence.statistics, DECOYS.tail([evidence], 0)
    pooled = np.sort(statistics[1:][~np.isnan(statistics[1:])])
    shares = (len(pooled) - np.searchsorted(pooled, statistics)) / (len(pooled) + 1)
    counted, beyond = statistics <= pooled[-10], statistics > pooled[-10]
    np.testing.assert_allclose(p[counted], shares[counted], rtol=0.01, atol=2 / len(pooled))
    tail = 10 / (len(pooled) + 1) * (pooled[-10] / statistics[beyond]) ** 4
    np.testing.assert_allclose(p[beyond], tail, rtol=1e-5)
    assert np.array_equal(np.isnan(p), np.isnan(statistics))


def test_the_mixture_recovers_its_own_model():
    rng = np.random.default_rng(0)
    state = rng.choice(4, 20_000, p=[0.6, 0.2, 0.05, 0.15])
    responding = rng.beta(1, [[64], [4096]], (2, len(state)))
    p = np.where([state & 1, state & 2], responding, rng.random(responding.shape))
    mixture = Mixture.fitted(p)
    np.testing.assert_allclose(mixture.prior, [0.6, 0.2, 0.05, 0.15], atol=0.015)
    assert SHAPES[mixture.shares.argmax(axis=1)].tolist() == [64, 4096]


@pytest.mark.parametrize("shared", [0, 0.3])
def test_the_fdr_holds_beside_genes_that_respond_in_too_few(shared):
    states = rows((100, [1, 1, 0]), (300, [1, 0, 0]), (300, [0, 0, 1]), (800, [0, 0, 0]))
    shares = []
    for seed in range(12):
        found = joint(simulated(states, 10, seed, shared=shared), 2, "any").qvalues <= 0.1
        assert found[:100].sum() > 70
        shares.append(found[100:].sum() / found.sum())
    assert 0.04 < np.mean(shares) < 0.1


def as_tables(evidence, width=1.0):
    """Their p-values take the z-scores to be `width` times narrower than they are."""
    return [
        assay.under(0)._replace(p_values=2 * ndtr(-width * assay.statistics[0]))
        for assay in evidence
    ]


def test_p_values_stand_in_for_decoys_with_more_care():
    first, second = simulated(rows((150, [1, 1]), (300, [1, 0]), (1500, [0, 0])), 100)
    with_decoys, with_table = (
        joint([first, other], 2, "any").qvalues <= 0.1 for other in (second, *as_tables([second]))
    )
    assert not np.any(with_table & ~with_decoys)
    assert 0.85 * with_decoys.sum() < with_table.sum() < with_decoys.sum()


@pytest.mark.parametrize("width", [1, 1.2])
def test_the_fdr_holds_on_tables_whose_p_values_run_small(width):
    states = rows((60, [1, 1, 0]), (400, [1, 0, 0]), (1500, [0, 0, 0]))
    shares = []
    for seed in range(8):
        found = joint(as_tables(simulated(states, 0, seed), width), 2, "any").qvalues <= 0.1
        assert found[:60].sum() > 35
        shares.append(found[60:].sum() / found.sum())
    assert np.mean(shares) < 0.1 + 2 * np.std(shares) / np.sqrt(len(shares))


def test_a_discovery_is_said_to_respond_where_it_does():
    found = joint(simulated(THREE, shift=6), 2, "any")
    right = ((np.nan_to_num(THREE) != 0) == found.responds.T).all(axis=1)
    assert (found.qvalues[:45] <= 0.1).all()
    assert right[:45].mean() > 0.9
    assert not found.responds.T[np.isnan(THREE)].any()


@pytest.mark.parametrize("shared", [0, 0.5])
def test_shared_noise_is_the_correlation_of_the_decoys(shared):
    evidence = simulated(np.ones((2000, 2)), shared=shared)
    assert decoy_correlation(*evidence) == pytest.approx(shared, abs=0.02)


def test_adafilter_rejects_at_the_largest_threshold_that_its_paper_allows():
    p = np.random.default_rng(0).random((3, 300)) ** [[6], [4], [1]]
    filtering, selecting = 2 * np.sort(p, axis=0)[:2]
    allowed = [t for t in selecting if t * np.sum(filtering <= t) <= 0.2 * np.sum(selecting <= t)]
    assert np.array_equal(adafilter(p, 2) <= 0.2, selecting <= max(allowed))
