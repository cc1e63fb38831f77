"""The calibrated bound against its definition in docs/calibrated.md, read one gene at a time."""

import math
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations, permutations, product

import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import false_discovery_control, rankdata

from ssa.methods.calibrated import benjamini_hochberg, calibrated, expected_false
from ssa.nulls.evidence import Evidence
from tests.nulls.sources import nulls_of


class Definition:
    def __init__(self, evidence, direction):
        self.evidence, self.direction = evidence, direction
        self.assays, self.genes = range(len(evidence)), range(evidence[0].statistics.shape[1])
        self.shuffled = [d for d in self.assays if len(evidence[d].statistics) > 1]
        self.B = max(len(each.statistics) for each in evidence) - 1
        self.u = [
            [[self.share(d, value, g) for g, value in enumerate(row)] for row in each.statistics]
            for d, each in enumerate(evidence)
        ]

    def share(self, d, value, g):
        statistics, p_values = self.evidence[d].statistics, self.evidence[d].p_values
        if d in self.shuffled:
            return np.mean(statistics[1:] >= value)
        if p_values is not None:
            return p_values[g]
        ranks = [rankdata(-self.evidence[e].statistics[0]) for e in self.assays if e != d]
        low = [h for h in self.genes if any(rank[h] >= len(rank) / 2 + 1 for rank in ranks)]
        return (1 + sum(statistics[0, h] >= value for h in low)) / (1 + len(low))

    def passes(self, g, t, rows=None):
        """`rows` has the shuffle that an assay takes in place of its real labels."""
        taken = [(rows or {}).get(d, 0) for d in self.assays]
        signs = tuple(self.evidence[d].signs[k, g] for d, k in enumerate(taken))
        fits = {
            "any": True,
            "same": set(signs) in ({1}, {-1}),
            "opposite": signs in ((1, -1), (-1, 1)),
        }
        return fits[self.direction] and all(self.u[d][k][g] <= t[d] for d, k in enumerate(taken))

    def doubted(self, d, g):
        real, *others = self.evidence[d].statistics[:, g]
        return any(other >= real for other in others)

    def count(self, t, rows):
        doubted = [g for g in self.genes if all(self.doubted(d, g) for d in rows)]
        return sum(self.passes(g, t, rows) for g in doubted)

    def under_shuffles(self, t):
        """The estimate, and the margin."""
        B, shuffles = self.B, range(1, self.B + 1)
        H = {d: sum(self.count(t, {d: k}) for k in range(B + 1)) for d in self.shuffled}
        twice, E, by_shuffle = 0, 0, dict.fromkeys(shuffles, 0)
        sets = [N for size in range(2, 5) for N in combinations(self.shuffled, size)]
        for N in sets:
            apart = [
                self.count(t, dict.fromkeys(N, k) | {odd: other})
                for odd, (k, other) in product(N, permutations(shuffles, 2))
            ]
            X = Fraction(sum(apart), len(apart))
            S = {k: self.count(t, dict.fromkeys(N, k)) for k in shuffles}
            E += max(0, sum(S.values()) - B * X)
            by_shuffle = {k: by_shuffle[k] + S[k] - X for k in shuffles}
            if len(N) == 2:
                twice = max(twice, min(B * X, H[N[0]], H[N[1]]))
        W = max(1, (1 + (4 * self.r) ** 4 * (B < 19)) * max(by_shuffle.values()))
        return Fraction(sum(H.values()) - twice + E) / B, W / B

    @cached_property
    def r(self):
        agreements = [0]
        for d, e in combinations(self.shuffled, 2):
            genes = [g for g in self.genes if self.doubted(d, g) and self.doubted(e, g)]
            products = self.evidence[d].signs[1:, genes] * self.evidence[e].signs[1:, genes]
            agreements.append(abs(products.mean()) if genes else 0)
        return max(agreements)

    def false(self, t):
        total = sum(self.under_shuffles([t] * len(self.assays))) if self.shuffled else 0
        total += 0.5 * (len(self.shuffled) < len(self.assays))
        for d in set(self.assays) - set(self.shuffled):
            worst = [max(self.u[e][0][g] for e in self.assays if e != d) for g in self.genes]
            if (p := self.evidence[d].p_values) is None:
                total += t * sum(share <= t for share in worst)
            else:
                nulls = sum(worst[g] <= max(t, 0.02) and p[g] > 0.02 for g in self.genes)
                total += t * (1 + nulls) / 0.98
        return total

    def q_values(self):
        q = np.ones(len(self.genes))
        for candidate in self.genes:
            t = max(self.u[d][0][candidate] for d in self.assays)
            found = [g for g in self.genes if self.passes(g, [t] * len(self.assays))]
            if candidate in found:
                q[found] = np.minimum(q[found], float(self.false(t) / len(found)))
        if not self.shuffled and all(each.p_values is not None for each in self.evidence):
            own = [false_discovery_control(each.p_values) for each in self.evidence]
            return np.max([q, *own], axis=0)
        return q


def tied(nulls, rng):
    """Whole numbers, with noise that the assays share and a few signals."""
    n, B = rng.integers(8, 16), rng.integers(2, 5)
    shared, sign = rng.integers(0, 5, (B + 1, n)), rng.choice([-1, 1], (B + 1, n))
    evidence = []
    for null in nulls:
        values = shared + rng.integers(0, 4, (B + 1, n))
        values[0, : n // 2] += rng.integers(0, 3 * len(nulls) + 3, n // 2)
        signs = sign * rng.choice([1, -1, 0], (B + 1, n), p=[0.7, 0.25, 0.05])
        rows = slice(None if null == "s" else 1)
        p_values = 0.6 ** values[0] if null == "p" else None
        evidence.append(Evidence(values[rows].astype(float), signs[rows], p_values))
    return evidence


@pytest.mark.parametrize("nulls", ["ss", "sp", "rs", "pp", "pr", "rr", "sss", "sps", "ppp", "ssss"])
def test_q_values_equal_the_definition(nulls):
    informative = 0
    for seed, direction in enumerate(["any", "same", "any", "same", "opposite", "opposite"]):
        if direction == "opposite" and len(nulls) > 2:
            continue
        evidence = tied(nulls, np.random.default_rng(seed))
        expected, found = (
            Definition(evidence, direction).q_values(),
            calibrated(evidence, nulls_of(evidence), 0.41, direction),
        )
        np.testing.assert_allclose(found.qvalues, expected, rtol=1e-12)
        assert found.rejected.tolist() == (expected <= 0.41).tolist()
        informative += np.sum(expected < 1)
        if direction == "any" and found.thresholds:
            real = np.array([each.statistics[0] for each in evidence]).T
            assert (real >= found.thresholds).all(axis=1).tolist() == found.rejected.tolist()
    assert informative > 5


@pytest.mark.parametrize(("nulls", "direction"), [("ss", "any"), ("ssp", "same"), ("rs", "any")])
def test_the_expected_false_of_another_bound_s_list(nulls, direction):
    totals = []
    for rng in map(np.random.default_rng, range(5)):
        evidence, passing = tied(nulls, rng), rng.integers(5, 9, len(nulls))
        definition = Definition(evidence, direction)
        cuts = [sorted(shares[0])[k - 1] for shares, k in zip(definition.u, passing, strict=True)]
        for d in definition.shuffled:
            real, *rows = definition.u[d]
            m = min(
                passing[d], math.ceil(np.mean([sum(u <= cuts[d] for u in row) for row in rows]))
            )
            tops = [[0 if sum(v < u for v in row) < m else 2 for u in row] for row in rows]
            definition.u[d] = [real, *tops]
        totals.append(float(definition.under_shuffles(cuts)[0]))
        assert expected_false(evidence, passing, direction) == pytest.approx(totals[-1])
    assert any(totals)


def test_a_direction_that_no_gene_fits():
    first, second = tied("ss", np.random.default_rng(0))
    evidence = [first, second._replace(signs=-first.signs)]
    found = calibrated(evidence, nulls_of(evidence), 0.9, "same")
    assert (found.qvalues.min(), found.thresholds, len(found.curve.fdp)) == (1, None, 0)


def test_benjamini_hochberg_passes_over_missing_values():
    p = np.array([0.04, np.nan, 0.001, 0.5, 0.04])
    assert np.delete(benjamini_hochberg(p), 1) == pytest.approx(
        false_discovery_control(np.delete(p, 1))
    )
    assert np.isnan(benjamini_hochberg(p)[1])


USUAL = [("ss", 0), ("ss", 0.4), ("sss", 0.4), ("sp", 0)]
NEAR_DUPLICATES = [("ss", 0.8), ("sss", 0.8)]
CAUTIOUS = pytest.mark.xfail(strict=True, reason="the factor c leaves under a third of the signals")


@cache
def with_noisy_genes(nulls, sharing):
    """Simulated: 150 shared signals, and 150 in the first assay alone, among 1,500 genes."""
    n, shares, hits = 1500, [], []
    for rng in map(np.random.default_rng, range(40)):
        noise, common = np.where(rng.random(n) < 0.1, 2.5, 1), rng.normal(size=(10, n))
        evidence = []
        for d, null in enumerate(nulls):
            z = np.sqrt(sharing) * common + np.sqrt(1 - sharing) * rng.normal(size=(10, n))
            z = z * noise if null == "s" else z[:1]
            z[0, : 150 if d else 300] += 6
            p_values = 2 * ndtr(-abs(z[0])) if null == "p" else None
            evidence.append(Evidence(abs(z), np.sign(z), p_values))
        found = calibrated(evidence, nulls_of(evidence), 0.1).rejected
        shares.append(found[150:].sum() / max(found.sum(), 1))
        hits.append(found[:150].sum())
    return shares, hits


@pytest.mark.parametrize(("nulls", "sharing"), USUAL + NEAR_DUPLICATES)
def test_the_fdr_holds_when_the_same_genes_are_noisy_in_every_assay(nulls, sharing):
    shares, _ = with_noisy_genes(nulls, sharing)
    assert np.mean(shares) <= 0.1 + 2 * np.std(shares) / np.sqrt(len(shares))


@pytest.mark.parametrize(
    ("nulls", "sharing"), USUAL + [pytest.param(*each, marks=CAUTIOUS) for each in NEAR_DUPLICATES]
)
def test_most_signals_are_found_among_noisy_genes(nulls, sharing):
    _, hits = with_noisy_genes(nulls, sharing)
    assert np.mean(hits) > 120
