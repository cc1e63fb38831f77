import numpy as np
import pandas as pd
import pytest

from ssa import InputError
from ssa.genes.count_files import combine_counts
from ssa.genes.joining import Joiner
from ssa.tables.annotation import read_annotation

IDS = [f"ENSG0000000000{i}" for i in range(4)]
SYMBOLS = ["Sim0", "Sim1", "Sim2", "Sim3"]
SOURCES = {"a": "a.tsv", "b": "b.tsv"}


def table(genes, statistics=(1, 2, 3, 4), symbols=""):
    return pd.DataFrame({"symbol": symbols, "effect": 1.0, "statistic": statistics}, index=genes)


def rows(first, second, annotation=None):
    joined = Joiner({"a": first, "b": second}, SOURCES, annotation).in_all()
    return list(joined.statistics.assign(symbol=joined.symbols).itertuples(name=None))


def test_versions_are_ignored_and_missing_genes_left_out():
    versioned = table([f"{gene}.7" for gene in IDS], [1, np.nan, 3, 4])
    assert rows(versioned, table(IDS[2::-1], [30, 20, 10])) == [
        (IDS[0], 1, 10, IDS[0]),
        (IDS[2], 3, 30, IDS[2]),
    ]


@pytest.mark.parametrize("through", ["annotation", "column"])
def test_symbols_meet_ids(write, through):
    by_id = table(IDS, symbols=SYMBOLS if through == "column" else "")
    lines = [f"{gene}.1,{name}\n" for gene, name in zip(IDS, SYMBOLS, strict=True)]
    annotation = read_annotation(write("map.csv", "".join(lines)))
    found = rows(table(SYMBOLS[::-1]), by_id, annotation if through == "annotation" else None)
    assert found == [(IDS[i], 4 - i, i + 1, SYMBOLS[i]) for i in range(4)]


def test_a_symbol_with_two_ids_is_left_out():
    found = rows(table(SYMBOLS[:3], [1, 2, 3]), table(IDS, symbols=[*SYMBOLS[:3], "Sim0"]))
    assert [row[3] for row in found] == ["Sim1", "Sim2"]


def test_few_matches_stop_with_examples_of_each():
    with pytest.raises(InputError, match=r"a.tsv has Sim0.*b.tsv has ENSG00000000000"):
        rows(table(SYMBOLS), table(IDS))


def test_count_files_are_combined_by_gene(caplog):
    first = pd.DataFrame({"s1": [1, 2, 3]}, index=["a", "b", "c"])
    combined = combine_counts(
        {"one": first, "two": pd.DataFrame({"s2": [20, 10]}, index=["b", "a"])}
    )
    assert combined.to_dict("index") == {"a": {"s1": 1, "s2": 10}, "b": {"s1": 2, "s2": 20}}
    assert "two lacks 1 genes of one (c)" in caplog.text
    with pytest.raises(InputError, match="against one annotation"):
        combine_counts({"one": first, "two": pd.DataFrame({"s2": [1]}, index=["z"])})


def test_ids_that_mean_other_genes_in_another_table_are_refused():
    numbers, symbols = list("12345678"), [f"Sim{i}" for i in range(8)]
    with pytest.raises(InputError, match="1 is Sim0 in one and Sim7 in the other"):
        rows(table(numbers, range(8), symbols), table(numbers, range(8), symbols[::-1]))
