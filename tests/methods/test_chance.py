import numpy as np
import pytest

from ssa.methods.chance import passing_genes
from ssa.nulls.evidence import Evidence
from tests.nulls.sources import nulls_of


@pytest.mark.parametrize("direction", ["any", "same"])
def test_the_counts_equal_brute_force(direction):
    rng = np.random.default_rng(0)
    z, p = rng.normal(size=(3, 9, 200)), rng.random(200) ** 4
    z[:, 0, :20] += 3
    shuffled = [Evidence(abs(each), np.sign(each)) for each in z[:2]]
    evidence = [*shuffled, Evidence(-p[None], np.sign(z[2, :1]), p)]
    chance = passing_genes(evidence, nulls_of(evidence), direction)
    assert chance.fixed == [False, False, True]
    for k, counts in enumerate([chance.real, *chance.shuffled]):
        shares = [[np.mean(abs(each[1:]) >= abs(value)) for value in each[k]] for each in z[:2]]
        signs = np.sign([z[0, k], z[1, k], z[2, 0]])
        fits = (signs == signs[0]).all(axis=0) | (direction == "any")
        worst = np.max([*shares, p], axis=0)
        assert counts == [np.sum(fits & (worst <= cutoff)) for cutoff in chance.cutoffs]
    assert len(chance.shuffled) == 8 and chance.real[-1] > 15


def test_there_is_nothing_to_count_without_shuffles():
    evidence = [Evidence(np.ones((1, 5)), np.ones((1, 5)))] * 2
    assert passing_genes(evidence, nulls_of(evidence), "any") is None
