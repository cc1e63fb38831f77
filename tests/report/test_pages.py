"""The page of each kind of study, in a browser."""

import numpy as np
import pandas as pd
import pytest

from ssa.output import read_tsv
from tests.checks.specimens import sheet, simulated
from tests.messages import mentions
from tests.report.conftest import in_memory
from tests.wiring.design_study import SHARED, settings

pytestmark = pytest.mark.slow


def written(run_once, name, config):
    def write(folder):
        in_memory(config).write(folder / "results")
        return ""

    return run_once(name, write) / "results"


@pytest.mark.parametrize(
    ("design", "axis", "meaning", "marks"),
    [
        ("~ sex + day", "trend with day", "that the gene rises with day", ["0", "2", "6"]),
        ("~ sex + time", "any difference by time", "", ["rest", "mid", "late"]),
        (
            "~ sex * day",
            "interaction sex:day",
            "that the change from female to male rises with day",
            ["0", "2", "6"],
        ),
    ],
)
def test_each_design_s_page_says_what_was_tested(page, run_once, design, axis, meaning, marks):
    baseline = {"time": "rest", "sex": "female"}
    given = settings(design=design, baseline=baseline, bound="joint", gene_sets={"a": SHARED})
    results = written(run_once, design, given)
    page.open(results)
    genes = read_tsv(results / "groups/all/genes.tsv")
    assert page.column("symbol") == genes["symbol"][:25].tolist()
    assert f"({design})" in page.text("#tested")
    assert page.each("#axes .title text")[1::2] == [axis] * 2
    assert page.text("#up-and-down") == (
        meaning and f"“Up” means {meaning}. “Down” is the reverse."
    )
    assert "assays each had 18 samples (" in page.text(".methods")
    assert len(page.each("#set-list option")) == (3 if meaning else 1)
    assert ("separately among those that" in page.text(".methods")) == bool(meaning)
    assert all(f">{mark}<" in page.saved(".assay .save-chart") for mark in marks)
    assert ("direction" in page.table("#save-genes")) == bool(meaning)
    assert "unknown" not in page.text("#explore") + page.saved("#save-scatter")
    assert all(any(page.column(key)) for key in page.each("#genes th", "e.dataset.key"))
    page.click(".assay summary")
    samples = page.table(".assay details button").set_index("Sample")
    sexes = given["samples"].drop_duplicates("sample").set_index("sample")["sex"]
    assert samples["Sex"].to_dict() == sexes.to_dict()
    page.search("Simg299")
    # Only late samples have its protein, which can be tested among levels, but not along a slope.
    why = "Not tested: too few or unvarying values" if meaning else "Not discovered"
    assert page.text("#why").startswith(why)


def test_a_failed_check_is_on_the_page_the_panel_and_a_saved_figure(page, run_once):
    tables, rng = simulated(0, 0, shared=0), np.random.default_rng(1)
    factors = rng.integers(4, 30, 40)
    for table in tables.values():
        table.loc[table.index[:40], "t3"] *= factors
    assays = {name: {"kind": "expression", "counts": table} for name, table in tables.items()}
    samples = pd.concat([sheet().assign(assay=name) for name in tables], ignore_index=True)
    given = {"samples": samples, "assays": assays, "bound": "product", "alpha": 0.1}
    page.open(written(run_once, "an outlier", given))
    assert page.text("#answer .failed").startswith("Don't quote the FDR")
    assert "failed its check" in page.text("#panel .failed")
    assert "which failed its check" in page.saved("#save-scatter")


def test_an_unchecked_fdr_is_said_beside_the_gene_table_and_in_a_saved_figure(page, doses):
    page.open(doses)
    assert "partly checked" in page.text("#gene-table")
    assert "partly checked" in page.saved("#save-scatter")
    assert mentions(page.text("#up-and-down"), "rna and atac", "low or high than", "supplied table")
    assert page.each("#axes .title text")[1] == "high / none"
    page.select("#group", "low vs none")
    assert page.each("#axes .title text")[1] == "low / none"


def test_published_genes_are_listed_with_their_fate(page, awkward):
    page.open(awkward)
    page.click("nav [href='#published']")
    assert page.in_sight("#published_genes tbody td")
    saved = page.table("[data-save=published_genes]").set_index("Gene")["Result"]
    assert saved[["Sim9", "Sim99"]].tolist() == ["found", "not found"]
