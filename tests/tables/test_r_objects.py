"""Files that R itself writes, of simulated data."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from ssa.errors import InputError
from ssa.tables.gene_sets import read_gene_sets
from ssa.tables.places import place_names
from ssa.tables.r_objects import read_r_file
from ssa.tables.table import Table, read_table, rows_of
from tests.messages import naming

pytestmark = pytest.mark.tools("Rscript")

GENES, SAMPLES = ["g1", "g2", "g3"], ["s1", "s2"]
MATRIX = pd.DataFrame({"s1": [1, 2, 3], "s2": [4, 5, 6]}, GENES)


def r(folder, script):
    subprocess.run(["Rscript", "-e", script], cwd=folder, check=True)
    return folder


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """What base R writes, which is quick."""
    script = Path(__file__).with_name("r_base.R")
    return r(tmp_path_factory.mktemp("r"), f'source("{script}")')


def cells(column):
    return [None if pd.isna(cell) else cell for cell in column]


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("compression", ["gzip", "xz", "bzip2", "none"])
def test_each_compression_and_version(plain, compression, version):
    for suffix, name in [("rds", ""), ("RData", "m")]:
        tables = read_r_file(plain / f"{compression}{version}.{suffix}")
        assert list(tables) == [name]
        pd.testing.assert_frame_equal(tables[name], MATRIX, check_dtype=False)


@pytest.mark.parametrize("version", [2, 3])
def test_each_type_of_column_with_its_gaps(plain, version):
    frame = read_r_file(plain / f"types{version}.rds")[""]
    assert {name: cells(column) for name, column in frame.items()} == {
        "integer": [7157, None, 3],
        "double": [0.5, None, np.inf],
        "logical": ["TRUE", None, "FALSE"],
        "text": ["NA", None, ""],
        "factor": ["high", None, "low"],
        "date": ["2020-02-29", None, "1970-01-01"],
        "rising": [1, 2, 3],
        "falling": [3, 2, 1],
        "ids": ["100001", None, "90245017702"],
        "größe": ["β", "é", "日本"],
    }
    assert list(frame["factor"].cat.categories) == ["low", "high"]
    assert isinstance(frame.index, pd.RangeIndex)
    assert read_table(plain / f"types{version}.rds").column(0) == ["7157", "", "3"]


def test_a_matrix_keeps_its_gaps_and_its_repeated_or_missing_names(plain):
    tables = read_r_file(plain / "odd.rds")
    assert list(tables) == ["repeated", "unnamed"]
    assert list(tables["repeated"].index) == ["g1", "g1", ""]
    assert cells(tables["repeated"]["s1"]) == [1, None, 3]
    assert isinstance(tables["unnamed"].index, pd.RangeIndex)
    assert list(tables["unnamed"]) == ["V1", "V2"]


def test_a_workspace_gives_its_tables_and_runs_none_of_its_code(plain, monkeypatch):
    monkeypatch.chdir(plain)
    tables = read_r_file("workspace.rda")
    assert list(tables) == ["both$rna", "both$2", "m"]
    assert tables["both$2"].equals(tables["m"] * 2)
    assert not Path("ran").exists()


def test_a_data_frame_serves_as_any_table(plain):
    rows = [row for _, row in rows_of(plain / "gzip3.RData")]
    assert rows == [["", "s1", "s2"], ["g1", "1", "4"], ["g2", "2", "5"], ["g3", "3", "6"]]
    with pytest.raises(InputError, match=naming("odd.rds", "repeated, unnamed", "saveRDS(")):
        read_table(plain / "odd.rds")


def test_a_named_list_is_gene_sets(plain):
    sets = read_gene_sets(plain / "sets.rda")
    assert [(s.name, s.genes) for s in sets] == [("first", ["g1", "g2"]), ("second", ["g3"])]


def test_a_model_is_refused_with_its_class(plain):
    with pytest.raises(InputError, match=naming("model.rds", "class lm", "saveRDS(")):
        read_r_file(plain / "model.rds")


@pytest.mark.parametrize("name", ["gzip3.rds", "xz3.rds", "bzip23.RData", "none3.rds"])
def test_a_file_that_was_cut_anywhere_is_refused(plain, write, name):
    content = (plain / name).read_bytes()
    for length in range(len(content)):
        with pytest.raises(InputError, match=naming("cut.rds", "cut short", "saveRDS(")):
            read_r_file(write("cut.rds", content[:length]))


def test_without_the_extra_it_says_what_to_install(plain, monkeypatch):
    monkeypatch.delitem(sys.modules, "ssa.tables.r_parser", raising=False)
    monkeypatch.setitem(sys.modules, "rdata.parser", None)
    with pytest.raises(InputError, match=naming("gzip3.rds", 'pip install ".[r]"')):
        read_r_file(plain / "gzip3.rds")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "layers", "values"),
    [
        ("dge", ["counts"], "counts"),
        ("elist", ["E"], "voom"),
        ("eset", ["exprs", "errors"], "counts"),
        ("se", ["counts", "doubled"], "counts"),
        ("se_of_frame", ["1"], "counts"),
        ("ranged", ["counts"], "counts"),
        ("exons", ["counts"], "counts"),
        ("dds", ["counts"], "counts"),
        ("dds_local", ["counts"], "counts"),
        ("vst", ["1"], "vst"),
        ("sce", ["counts", "logcounts"], "counts"),
    ],
)
def test_a_container_equals_the_text_that_r_writes_of_it(r_classes, name, layers, values):
    dataset = read_r_file(r_classes / f"{name}.rds")[""]
    assert list(dataset.layers) == layers
    matrix, features = dataset.layers[layers[0]]
    assert sparse.issparse(matrix) == (name == "sce")
    expected = pd.read_csv(r_classes / f"{values}.csv", index_col=0)
    np.testing.assert_allclose(matrix.toarray() if name == "sce" else matrix, expected.T, 1e-12)
    assert list(features.index) == list(expected.index)
    assert list(features["symbol"]) == [gene.upper() for gene in expected.index]
    assert list(features) == ["chr", "start", "end"] * (name == "ranged") + ["symbol"]
    sheet = pd.read_csv(r_classes / "samples.csv", index_col=0)
    assert dataset.samples.astype(object).to_dict() == sheet.to_dict()
    assert list(dataset.samples.index) == list(expected.columns)
    assert list(dataset.samples["condition"].cat.categories) == ["wild", "mutant"]


@pytest.mark.slow
def test_ranges_are_placed_where_r_prints_them(r_classes):
    expected = (r_classes / "places.txt").read_text().split()
    features = read_r_file(r_classes / "ranged.rds")[""].layers["counts"].features
    assert place_names(Table.from_frame(features, "ranged")) == expected
    assert place_names(read_table(r_classes / "granges.rds")) == expected
    assert list(read_r_file(r_classes / "unnamed.rds")[""].layers["1"].features.index) == expected


@pytest.mark.slow
@pytest.mark.parametrize("name", ["results", "tags", "dframe", "tibble", "datatable"])
def test_a_table_equals_the_text_that_r_writes_of_it(r_classes, name):
    frame = read_r_file(r_classes / f"{name}.rds")[""]
    expected = pd.read_csv(r_classes / f"{name}.csv", index_col=0)
    if name in ("tibble", "datatable"):
        expected = expected.reset_index(drop=True)
    pd.testing.assert_frame_equal(frame, expected, check_dtype=False, rtol=1e-12, atol=0)


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["C", "R", "T"])
def test_a_sparse_matrix_stays_sparse(r_classes, layout):
    matrix = read_r_file(r_classes / f"sparse{layout}.rds")[""].layers["counts"].matrix
    assert sparse.issparse(matrix)
    assert (pd.read_csv(r_classes / "counts.csv", index_col=0) == matrix.toarray().T).all(axis=None)


@pytest.mark.slow
def test_the_line_of_r_in_each_refusal_saves_a_file_that_can_be_read(r_classes):
    script = "suppressMessages({library(edgeR); library(SummarizedExperiment)})"
    names = {"fit": "MArrayLM", "glm": "DGEGLM", "exact": "DGEExact", "delayed": "DelayedMatrix"}
    for name, kind in names.items():
        with pytest.raises(InputError, match=naming(f"{name}.rds", kind)) as refusal:
            read_r_file(r_classes / f"{name}.rds")
        line = str(refusal.value).rpartition(": ")[2]
        (r_classes / name).mkdir()
        script += f'; x <- readRDS("{name}.rds"); setwd("{name}"); {line}; setwd("..")'
    r(r_classes, script)
    for name in names:
        (saved,) = (r_classes / name).iterdir()
        table = read_r_file(saved)[""]
        assert len(table.layers["counts"].features if name == "delayed" else table) == 300
