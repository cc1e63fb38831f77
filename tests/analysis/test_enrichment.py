"""The test of gene sets, on simulated lists."""

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.stats import false_discovery_control, fisher_exact

from ssa.analysis.enrichment import over_representation


def random_sets(rng, count, genes):
    shares = np.geomspace(1 / genes, 0.9, count)[:, None]
    return rng.random((count, genes)) < shares


def analysed(members, listed, loci=None):
    loci = np.arange(len(listed)) if loci is None else loci
    return over_representation(csr_array(np.array(members, int)), listed, loci, 0.05)


@pytest.mark.parametrize(("genes", "length"), [(12, 1), (40, 40), (300, 30), (20_000, 3000)])
def test_p_and_q_values_are_scipy_s(genes, length):
    rng = np.random.default_rng(genes)
    members, listed = random_sets(rng, 60, genes), np.arange(genes) < length
    members[::5, : length // 4] = True
    table = analysed(members, listed)
    assert sorted(table.index) == np.flatnonzero(members.sum(axis=1) >= 3).tolist()
    expected = [
        fisher_exact(
            [[np.sum(a & b) for b in (listed, ~listed)] for a in (own, ~own)], "greater"
        ).pvalue
        for own in members[table.index]
    ]
    np.testing.assert_allclose(table["p_value"], expected, rtol=1e-8, atol=1e-300)
    np.testing.assert_allclose(
        table["q_value"], false_discovery_control(expected), rtol=1e-8, atol=1e-300
    )
    assert table["p_value"].is_monotonic_increasing
    shares = members[table.index][:, listed].mean(axis=1) / members[table.index].mean(axis=1)
    np.testing.assert_allclose(table["fold_enrichment"], shares)


@pytest.mark.parametrize("clustered", [False, True], ids=["scattered sets", "clustered sets"])
@pytest.mark.parametrize("neighbours", [1, 5])
def test_random_lists_give_no_sets(neighbours, clustered):
    """Whole loci are drawn. At an FDR of 0.05, 5 lists in 100 may have a set."""
    rng, loci = np.random.default_rng(0), np.arange(2000) // neighbours
    members = random_sets(rng, 150, 2000)
    if clustered:
        members = members[:, loci]
    lists = [np.isin(loci, rng.choice(loci, 150 // neighbours)) for _ in range(100)]
    assert sum(analysed(members, listed, loci)["enriched"].any() for listed in lists) <= 5
    if clustered and neighbours > 1:
        assert sum(analysed(members, listed)["enriched"].any() for listed in lists[:10]) > 5


def test_a_set_s_neighbours_count_as_one():
    genes = np.arange(100)
    row = analysed([genes < 8], (genes < 6) | (genes > 89), np.maximum(genes, 3)).iloc[0]
    assert (row["overlap"], row["overlap_loci"]) == (6, 3)
    assert row["p_value"] == pytest.approx(fisher_exact([[3, 2], [10, 82]], "greater").pvalue)


def test_only_near_duplicates_are_folded_and_only_into_a_set_that_is_shown():
    genes = np.arange(1000)
    spans = [(8, 30), (0, 30), (14, 34), (40, 45), (40, 45), (500, 600), (500, 600)]
    table = analysed([(genes >= a) & (genes < b) for a, b in spans], genes < 50)
    assert table["folded_into"].sort_index().tolist() == [1, -1, -1, -1, 3, -1, -1]


def test_families_of_neighbours_are_not_enriched_in_linked_loci_by_chance():
    rng, genes = np.random.default_rng(0), 6000
    loci = np.arange(genes) // 30
    listed = (loci % 2 == 0) & (rng.random(genes) < 0.4)
    starts = rng.integers(genes, size=(1000, 12, 1))
    members = np.zeros((1000, genes), int)
    np.put_along_axis(members, (starts + np.arange(10)).reshape(1000, -1) % genes, 1, axis=1)
    by_locus = over_representation(csr_array(members), listed, loci, 0.05, np.arange(genes))
    assert (by_locus["p_value"] < 0.01).mean() <= 0.01
    assert (analysed(members, listed)["p_value"] < 0.01).mean() > 0.03
