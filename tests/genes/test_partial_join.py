"""Genes that only some of the tables have."""

import numpy as np
import pandas as pd
import pytest

from ssa.errors import InputError
from ssa.genes.joining import Joiner
from ssa.messages import collected
from tests.messages import mentions, naming


def table(numbers, names="symbols"):
    """A gene's statistic is its number, so a wrong match shows."""
    ids, symbols = [f"ENSSIMG{k:011d}" for k in numbers], [f"Sim{k}x" for k in numbers]
    index = symbols if names == "symbols" else ids
    columns = {"symbol": symbols if names == "both" else "", "effect": 1.0, "statistic": numbers}
    return pd.DataFrame(columns, index).astype({"statistic": float})


def joined(needed=2, **tables):
    return Joiner(tables, {name: f"{name}.tsv" for name in tables}).in_enough(needed)


def test_a_gene_is_kept_if_enough_tables_test_it():
    rng = np.random.default_rng(0)
    has = rng.random((4, 200)) < 0.8
    tables = {
        name: table(rng.permutation(np.flatnonzero(own)))
        for name, own in zip("abcd", has, strict=True)
    }
    tables["a"].loc[tables["a"]["statistic"] < 20, "statistic"] = np.nan
    has[0, :20] = False
    found = joined(3, **tables).statistics
    numbers = found.max(axis=1).astype(int)
    assert sorted(numbers) == np.flatnonzero(has.sum(axis=0) >= 3).tolist()
    assert found.min(axis=1).equals(found.max(axis=1))
    assert np.array_equal(found.notna().T, has[:, numbers])
    assert found.index.tolist() == [f"Sim{k}x" for k in numbers]


def test_one_table_can_link_two_that_share_no_names():
    found = joined(a=table(range(60), "ids"), b=table(range(20, 90)), c=table(range(80), "both"))
    assert found.statistics.count(axis=1).tolist() == [2] * 20 + [3] * 40 + [2] * 20
    assert found.symbols.to_dict() == {f"ENSSIMG{k:011d}": f"Sim{k}x" for k in range(80)}


def test_a_table_that_matches_no_other_is_refused():
    with pytest.raises(
        InputError, match=naming("0 of 50", "both", "c.tsv has ENSSIMG", "one kind")
    ):
        joined(a=table(range(50)), b=table(range(50)), c=table(range(50), "ids"))


def test_rows_that_the_tables_link_in_a_circle_are_left_out():
    crossed = table(range(200), "both")
    crossed.iloc[:2, 0] = ["Sim1x", "Sim0x"]
    tables = {"a": table(range(200), "both"), "b": crossed, "c": table(range(200))}
    with collected() as messages:
        found = joined(**tables).statistics
    assert found.min(axis=1).equals(found.max(axis=1))
    assert len(found) == 198
    assert mentions(messages.warnings[-1], "ENSSIMG", "disagree", "one kind")


def test_two_panels_that_share_a_few_genes_keep_them():
    panels = {"b": table([*range(50), 200, 201]), "c": table([*range(50, 100), 200, 201])}
    assert joined(a=table(range(100)), **panels).statistics.loc["Sim200x"].count() == 2
