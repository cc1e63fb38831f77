"""Simulated tables whose statistic is the gene's number, so that a wrong pair shows."""

import os

import numpy as np
import pandas as pd
import pytest

from ssa import InputError
from ssa.genes.joining import Joiner
from ssa.messages import collected
from ssa.tables.annotation import read_annotation
from ssa.tables.name_columns import with_names
from ssa.tables.statistics import read_statistics
from ssa.tables.table import Table
from tests.messages import mentions, naming

N = 120
GENES = np.arange(N)
SYMBOLS = np.array([f"Sim{i}-b" if i % 7 == 0 else f"Sim{i}x" for i in GENES], object)
IDS = np.array([f"ENSG9{i:010}" for i in GENES], object)
ENTREZ = (700_000 + 3 * GENES).astype(str)
LABELS = np.array([f"XLOC_{i:06}" for i in GENES], object)
NAMES = {
    "ids": (["gene_id", "ENSEMBL", "ens_gene", "Gene stable ID"], [IDS, IDS + ".4", "gene:" + IDS]),
    "symbols": (
        ["symbol", "gene", "gene_name", "ext_gene"],
        [SYMBOLS, SYMBOLS, "gene-" + SYMBOLS, np.char.replace(SYMBOLS.astype(str), "-", ".")],
    ),
    "entrez": (["entrez_id", "ENTREZID"], [ENTREZ]),
    "both": (["", "id"], [IDS + "|" + SYMBOLS, IDS + ".2_" + SYMBOLS, SYMBOLS + " (" + IDS + ")"]),
}


def joined(*tables, annotation=None, named=""):
    """The gene numbers in each table's joined rows, and the warnings."""
    read = {}
    with collected() as messages:
        for k, columns in enumerate(tables):
            table = Table.from_frame(
                pd.DataFrame(columns | {"statistic": GENES} | columns), f"t{k}"
            )
            found = read_statistics(table.keyed_by(named), "statistic")
            read[f"t{k}"] = with_names(found.values, found.names)
        joiner = Joiner(read, {n: n for n in read}, annotation, set(read) if named else set())
        result = joiner.in_all()
    return result.statistics, " ".join(messages.warnings)


def all_right(statistics, count=N):
    return len(statistics) == count and (statistics.nunique(axis=1) == 1).all()


@pytest.fixture(scope="module")
def annotation(tmp_path_factory):
    path = tmp_path_factory.mktemp("map") / "map.csv"
    pd.DataFrame({"gene_id": IDS, "symbol": SYMBOLS, "entrez": ENTREZ}).to_csv(path, index=False)
    return read_annotation(path)


def random_table(rng):
    def one_of(options):
        return options[rng.integers(len(options))]

    rows = rng.permutation(N)[: rng.integers(N - 15, N + 1)]
    kinds = rng.choice(list(NAMES), rng.integers(1, 3), replace=False)
    columns = {one_of(NAMES[kind][0]): one_of(NAMES[kind][1])[rows] for kind in kinds}
    count = np.arange(1, len(rows) + 1)
    decoys = [
        (one_of(["X", "row"]), count),
        (one_of(["gene_id", "id", "test_id"]), [one_of(["XLOC_{:06}", "MSTRG.{}"])] * len(rows)),
        ("peak_id", [f"Interval_{i}" for i in count]),
        ("neighbour", SYMBOLS[(rows + 1) % N]),
        ("partner_id", IDS[(rows + 1) % N]),
        ("length", ENTREZ[(rows + 1) % N]),
        ("description", [f"like {name}" for name in SYMBOLS[rows]]),
    ]
    for header, cells in decoys:
        if rng.random() < 0.35:
            cells = list(map(str.format, cells, count)) if "{" in str(cells[0]) else cells
            columns.setdefault(header, cells)
    if {"symbols", "both"}.intersection(
        kinds
    ) and rng.random() < 0.15:  # one column was sorted alone
        columns["mgi_symbol"] = rng.permutation(SYMBOLS[rows])
        kinds = []
    columns["statistic"] = rows
    order = sorted(rng.permutation(list(columns)), key=lambda header: header != "")
    return {header: columns[header] for header in order}, set(kinds), set(rows)


def test_fuzz_the_pairing_is_right_or_refused(annotation):
    outcomes = []
    for seed in range(80 * int(os.environ.get("SSA_FUZZ_ROUNDS", "1"))):
        rng = np.random.default_rng(seed)
        tables, kinds, rows = zip(
            *(random_table(rng) for _ in range(rng.integers(2, 4))), strict=True
        )
        known = annotation if seed % 3 == 0 else None
        try:
            statistics, _ = joined(*tables, annotation=known)
        except InputError:
            outcomes.append((False, all(kinds) and bool(set.intersection(*kinds))))
        else:
            assert (statistics.nunique(axis=1) == 1).all(), seed
            assert len(statistics) >= 0.8 * len(set.intersection(*rows)), seed
            outcomes.append((True, True))
    assert sum(done for done, _ in outcomes) > len(outcomes) / 2
    assert [seed for seed, (done, shared) in enumerate(outcomes) if shared and not done] == []


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"gene": SYMBOLS}, {"": np.char.replace(SYMBOLS.astype(str), "-", ".")}),
        ({"gene": SYMBOLS}, {"gene": "mouse_" + SYMBOLS}),
        ({"gene": IDS}, {"gene": "hg38_" + IDS}),
        ({"gene": IDS, "symbol": SYMBOLS}, {"gene": IDS, "GENENAME": "protein " + SYMBOLS}),
        ({"gene": SYMBOLS}, {"gene": SYMBOLS + "|" + ENTREZ.astype(object)}),
        ({"gene": ENTREZ}, {"gene": "GeneID:" + ENTREZ.astype(object)}),
        ({"gene": IDS}, {"gene": np.repeat(SYMBOLS, 2)[:N][GENES // 3 * 3 % 100], "ensembl": IDS}),
        ({"gene": IDS}, {"baseMean": 1.5, "mine": IDS}),
        ({"gene_id": LABELS, "gene": SYMBOLS}, {"gene_id": LABELS, "gene": SYMBOLS}),
    ],
)
def test_spellings_that_match_without_a_warning(first, second):
    statistics, warnings = joined(first, second)
    assert (all_right(statistics), warnings) == (True, "")


def test_a_table_with_both_names_links_two_others():
    assert all_right(joined({"gene": IDS}, {"gene": ENTREZ}, {"gene": IDS, "entrez": ENTREZ})[0])


def test_an_annotation_links_any_of_its_ids(annotation):
    assert all_right(
        joined({"gene": ENTREZ}, {"gene": IDS}, {"gene": SYMBOLS}, annotation=annotation)[0]
    )


def test_labels_of_other_runs_do_not_stand_in_for_missing_symbols():
    symbols = np.where(GENES < 80, SYMBOLS, "-")
    runs = [{"gene_id": np.roll(LABELS, k), "gene": symbols} for k in (0, 1)]
    statistics, warnings = joined(*runs)
    assert all_right(statistics, 80)
    assert mentions(warnings, "t0 and t1", "same labels", "XLOC_")


@pytest.mark.parametrize("label", ["XLOC_{:06}", "Interval_{}"])
def test_labels_are_checked_by_position_or_else_doubted(label):
    names = list(map(label.format, GENES))
    places = [
        {"id": names, "chr": "1", "start": 100 * GENES + k, "end": 100 * GENES + 50 + k}
        for k in (1, 9)
    ]
    assert joined(places[0], places[0])[1] == ""
    with pytest.raises(InputError, match=naming("t0 and t1", "same labels", "1:51", "1:59")):
        joined(*places)
    with pytest.raises(InputError, match=naming("t0 and t1", names[0], "`gene_column`")):
        joined({"id": names}, {"id": names})
    assert joined({"id": names}, {"id": names}, named="id")[1] == ""


@pytest.mark.parametrize("header", ["symbol", "entrez", "mine"])
def test_names_that_disagree_stop_the_run_unless_a_column_is_chosen(header):
    keys, names = (
        [f"f{i}" for i in GENES],
        ENTREZ if header == "entrez" else IDS if header == "mine" else SYMBOLS,
    )
    shifted = [*keys[:90], *np.roll(keys[90:], 1)]
    tables = {"id": keys, header: names}, {"id": shifted, header: names}
    with pytest.raises(InputError, match=r"30 of 120 genes.*disagree.*gene_column"):
        joined(*tables)
    assert all_right(joined(*tables, named=header)[0])


def test_a_few_genes_whose_names_disagree_are_left_out():
    swapped = IDS[np.r_[1, 0, 2:N]]
    statistics, warnings = joined(
        {"gene": SYMBOLS, "ensembl": IDS}, {"gene": SYMBOLS, "ensembl": swapped}
    )
    assert all_right(statistics, N - 2)
    assert "for 2 of 120 genes" in warnings


@pytest.mark.parametrize("mark", ".-_")
def test_names_made_unique_are_repeats(mark):
    def table(copies):
        return {"": [*SYMBOLS[:-copies], *(f"{name}{mark}1" for name in SYMBOLS[:copies])]}

    statistics, warnings = joined({"gene": SYMBOLS}, table(3))
    assert all_right(statistics, N - 3 if mark == "-" else N - 6)  # as real symbols may have
    assert mentions(warnings, "3 genes", "several rows", "features") == (mark != "-")
    with pytest.raises(InputError, match=naming("t0", "30 genes", "several rows", "features")):
        joined(table(30), table(30))


def test_numbered_labels_between_names_with_nothing_in_common_are_doubted():
    keys = [f"g{i}" for i in GENES]
    with pytest.raises(InputError, match="no other name confirms"):
        joined({"id": keys, "symbol": SYMBOLS}, {"id": keys, "gene_id": IDS})


def test_a_twin_with_no_statistic_costs_no_gene():
    twins = {"gene": [*IDS, "ENSG80000000000", IDS[1]], "symbol": [*SYMBOLS, *SYMBOLS[:2]]}
    assert all_right(joined({"gene": SYMBOLS}, twins | {"statistic": [*GENES, None, None]})[0])


@pytest.mark.parametrize("header", ["PG.Genes", "symbol.x", "HGNC gene symbol"])
def test_a_databases_header_is_no_guess(header):
    statistics, warnings = joined({"gene": SYMBOLS}, {"gene": IDS, header: SYMBOLS})
    assert all_right(statistics)
    assert not warnings


def test_an_annotation_that_was_given_is_not_asked_for(annotation):
    with pytest.raises(
        InputError, match=r"map.csv, in which ENSG\d+ is Sim0-b, doesn't link"
    ) as caught:
        joined({"gene": IDS}, {"gene": "Other" + SYMBOLS}, annotation=annotation)
    assert "--genes" not in str(caught.value)
