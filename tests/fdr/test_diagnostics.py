from itertools import permutations

import numpy as np
import pytest

from ssa.fdr import discover
from ssa.methods.procedures import Method


def least_qvalue(table, **settings):
    return Method(0.05, **{"bound": "product", **settings}).least_q_value(table)


def test_least_qvalue_of_untied_columns_is_the_number_of_pairs_over_n():
    table = np.random.default_rng(1).random((50, 3))
    assert least_qvalue(table[:, :2]) == 1 / 50
    assert least_qvalue(table) == 3 / 50


def test_least_qvalue_of_a_tied_top_is_its_share():
    table = np.column_stack([np.arange(100) < 30, np.arange(100) >= 70])
    assert least_qvalue(table) == 0.3


@pytest.mark.parametrize("settings", [{}, {"rho": 0.02}, {"rank": False}, {"looseness": [1, 2]}])
def test_least_qvalue_is_the_least_over_every_pairing(settings):
    first, second = [5, 5, 3, 2, 1], [9, 4, 4, 2, 0]
    least = min(
        discover(np.column_stack([first, order]), **settings).qvalues.min()
        for order in permutations(second)
    )
    assert least_qvalue(np.column_stack([first, second[::-1]]), **settings) == least < 1
