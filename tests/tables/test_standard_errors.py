"""Which of a finished table's columns give its standard errors and its raw p-values."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import false_discovery_control, norm

from ssa.tables.statistics import read_statistics

RNG = np.random.default_rng(0)
SE = RNG.uniform(0.1, 0.5, 200)
Z = RNG.choice([-1, 1], 200) * RNG.uniform(0.03, 4, 200)
EFFECT, P = Z * SE, 2 * norm.sf(np.abs(Z))
ADJUSTED = false_discovery_control(P)


@pytest.fixture
def read(write):
    def values(columns, column=None):
        table = pd.DataFrame(columns, pd.Index([f"Sim{k}" for k in range(200)], name="gene"))
        return read_statistics(write("t.csv", table.to_csv()), column).values

    return values


@pytest.mark.parametrize(
    ("columns", "chosen"),
    [
        ({"log2FoldChange": EFFECT, "lfcSE": SE, "stat": 3 * Z, "pvalue": P}, None),
        ({"log2FoldChange": EFFECT, "stat": Z, "pvalue": P}, None),
        ({"logFC": EFFECT, "t": Z, "P.Value": P, "B": Z**2 - 4}, None),
        ({"logFC": EFFECT, "t": Z, "P.Value": P}, "t"),
        ({"logFC": EFFECT, "F": Z**2, "PValue": P}, None),
        ({"logFC": EFFECT, "LR": Z**2, "PValue": P, "FDR": ADJUSTED}, "FDR"),
        ({"pval": P, "b": EFFECT, "se_b": SE}, None),
        ({"Estimate": EFFECT, "Std. Error": SE, "p": P}, None),
        ({"Estimate": EFFECT, "t value": Z, "p": P}, None),
        ({"a_logFC": EFFECT[::-1], "a_se": SE[::-1], "a_p": P[::-1]}
         | {"KO_logFC": EFFECT, "KO_se": SE, "KO_p": P}, "KO_p"),
        # DESeq2's errors, merged with limma's test.
        ({"log2FoldChange": 2 * EFFECT, "lfcSE": 2 * SE, "logFC": EFFECT, "t": Z, "P.Value": P},
         "P.Value"),
    ],
    ids=lambda given: " ".join(given) if isinstance(given, dict) else given,
)  # fmt: skip
def test_the_error_and_the_p_value_are_those_of_the_chosen_test(read, columns, chosen):
    assert_allclose(read(columns, chosen)[["effect", "se", "p_value"]].T, [EFFECT, SE, P])


@pytest.mark.parametrize(
    "columns",
    [
        {"logFC": EFFECT, "PValue": P},
        {"logfoldchanges": EFFECT, "z": Z + RNG.normal(0, 0.3, 200), "pvals": P},  # of ranks
        {"logFC": EFFECT, "t": np.where(abs(EFFECT) > 0.5, Z, 0), "P.Value": P},  # limma's treat
        {"logFC": EFFECT, "control_se": SE, "PValue": P},
        {"t": Z, "se": SE, "P.Value": P},
    ],
    ids=" ".join,
)
def test_no_error_is_made_up(read, columns):
    assert "se" not in read(columns)


def test_an_adjusted_p_value_is_no_raw_one(read):
    assert "p_value" not in read({"logFC": EFFECT, "FDR": ADJUSTED})


def test_a_ratio_of_two_tiny_numbers_gives_no_error(read):
    squares = np.r_[1e-6, 0, Z[2:] ** 2]
    errors = read({"logFC": EFFECT, "LR": squares, "PValue": P})["se"]
    assert errors.isna().tolist() == [True, True] + [False] * 198
