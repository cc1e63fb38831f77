"""A study gives the same genes from R's objects as from the text that R writes of them."""

from functools import cache

import pandas as pd
import pytest
import yaml

import ssa
from ssa.output import read_tsv
from tests.workflow.running import SSA, call

pytestmark = [pytest.mark.slow, pytest.mark.tools("Rscript")]

CONTAINERS = ["dge", "eset", "se", "se_of_frame", "ranged", "exons", "dds", "sce"]
BARE = ["matrix", "frame", "dframe", "tibble", "datatable", "sparseC"]
KEYS = {"expression": "counts", "continuous": "values", "table": "file"}


def config(folder, first, second, kind="expression", sheet=None):
    assays = {
        "a": {"kind": kind, KEYS[kind]: str(folder / first)},
        "b": {"kind": "expression", "counts": str(folder / second)},
    }
    study = {"name": "study", "design": "~ sex + condition", "assays": assays}
    if sheet:  # without one, the baseline must come from the order of R's levels
        study |= {"samples": str(folder / sheet), "baseline": {"condition": "wild"}}
    return study


@cache
def from_text(folder, name, kind):
    genes = ssa.run(config(folder, f"{name}.csv", "second.csv", kind, "sheet.csv")).genes()
    assert genes["discovered"].sum() >= 35  # of the 40 that were made to respond
    return genes


def assert_same(genes, expected):
    """The objects have their genes' symbols too, which the text lacks."""
    columns = [column for column in expected if column != "symbol"]
    tables = [table[columns].set_index("gene_id").sort_index() for table in (genes, expected)]
    pd.testing.assert_frame_equal(*tables, check_dtype=False, rtol=1e-7, atol=0)


@pytest.mark.parametrize(
    ("name", "sheet"),
    [(name, None) for name in CONTAINERS] + [(name, "sheet.rds") for name in CONTAINERS + BARE],
)
def test_counts(r_classes, name, sheet):
    genes = ssa.run(config(r_classes, f"{name}.rds", "second.rds", sheet=sheet)).genes()
    assert_same(genes, from_text(r_classes, "counts", "expression"))


@pytest.mark.parametrize("sheet", [None, "sheet.csv"])
@pytest.mark.parametrize(("name", "text"), [("elist", "voom"), ("vst", "vst")])
def test_logarithms(r_classes, name, text, sheet):
    genes = ssa.run(config(r_classes, f"{name}.rds", "second.rds", "continuous", sheet)).genes()
    assert_same(genes, from_text(r_classes, text, "continuous"))


def test_an_object_can_be_its_own_features(r_classes):
    study = config(r_classes, "dge.rds", "second.rds")
    study["assays"]["a"]["features"] = study["assays"]["a"]["counts"]
    genes = ssa.run(study).genes().set_index("gene_id")
    expected = from_text(r_classes, "counts", "expression").set_index("gene_id")
    assert "a_features" in genes
    pd.testing.assert_series_equal(genes["a_effect"], expected["a_effect"], check_like=True)


def test_finished_results(r_classes):
    def genes(suffix):
        files = {name: str(r_classes / f"{name}.{suffix}") for name in ("results", "tags")}
        assays = {name: {"kind": "table", "file": file} for name, file in files.items()}
        return ssa.run({"assays": assays, "accept": ["copies"]}).genes()

    assert_same(genes("rds"), genes("csv"))


@pytest.mark.parametrize("sheet", [None, "sheet.rds"])
def test_the_workflow(r_classes, tmp_path, sheet):
    study = config(r_classes, "dds.rds", "second.rds", sheet=sheet)
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(study))
    call(*SSA, "run", "config.yaml", cwd=tmp_path)
    (genes,) = tmp_path.glob("results/study/groups/*/genes.tsv")
    assert_same(read_tsv(genes), from_text(r_classes, "counts", "expression"))
