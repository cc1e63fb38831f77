import numpy as np
import pandas as pd
import pytest

import ssa

GOOD = np.arange(40.0).reshape(20, 2)


@pytest.mark.parametrize(
    ("statistics", "message"),
    [
        ([1.0, 2.0, 3.0], "at least two columns"),
        ([[1.0], [2.0]], "at least two columns"),
        (np.zeros((3, 2, 2)), r"shape is \(3, 2, 2\)"),
        (np.zeros((0, 2)), "no rows"),
        ([[1, 2], [3]], "different lengths"),
        ([GOOD[:, 0], GOOD[:, 1]], "transposed"),
        ([[1, 2], [3, np.nan]], "Column 1 .* 1 of 2 rows: 1"),
        (np.ma.masked_equal(GOOD, 4), "Column 0 .* rows: 2"),
        (pd.DataFrame({"a": [1, 2], "b": [None, 1]}, index=["Nts", "Penk"]), "'b' .*: Nts"),
        (pd.DataFrame({"a": [1, 2], "b": pd.array([1, None], "Int64")}), "'b' .* missing"),
        (pd.DataFrame({"gene": ["Nts", "Penk"], "a": [1, 2], "b": [1, 2]}), "holds 'Nts'"),
        ([["1", "2"], ["3", "4"]], "real numbers"),
        (GOOD * 1j, "real numbers"),
        ({"a": [1, 2], "b": [1, 2]}, "array or DataFrame"),
        (None, "array or DataFrame"),
    ],
)
def test_bad_statistics(statistics, message):
    with pytest.raises(ssa.InputError, match=message):
        ssa.discover(statistics)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("alpha", [0, 1, 5, -0.1, np.nan, "0.05", None, True]),
        ("rho", [-1e-9, 1, np.inf, np.nan, "0", None]),
        ("bound", ["Product", "", None, 1]),
        ("rank", ["false", None]),
        ("looseness", [2, [1], [1, 2, 3], [1, 0], [1, np.nan], [1, "2"], [1, [2]], {0: 1, 1: 2}]),
    ],
)
def test_bad_settings_are_named(name, values):
    for value in values:
        with pytest.raises(ssa.InputError, match=name):
            ssa.discover(GOOD, **{name: value})


def test_a_misspelt_bound_gets_the_nearest_name():
    with pytest.raises(ssa.InputError, match="Did you mean 'adaptive'"):
        ssa.discover(GOOD, bound="adaptve")


def test_looseness_needs_ranks():
    with pytest.raises(ssa.InputError, match="factor on ranks"):
        ssa.discover(GOOD, rank=False, looseness=[1, 2])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2, 3], [1, 2]), "same length"),
        (([], []), "t1 and t2 .* shapes"),
        ((GOOD, GOOD), "t1 and t2 .* shapes"),
        (([1, 2], [1, np.nan]), "t2 is missing"),
        ((pd.Series([1, 2], ["a", "b"]), pd.Series([1, 2], ["b", "a"])), "different indexes"),
        (([1, 2], [1, 2], 1.0), "alpha"),
        (([1, 2], [1, 2], 0.1, -1), "rho"),
    ],
)
def test_bad_rectangles(arguments, message):
    with pytest.raises(ssa.InputError, match=message):
        ssa.rectangles(*arguments)
