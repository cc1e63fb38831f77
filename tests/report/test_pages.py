"""The page of each kind of study, in a browser."""

import warnings

import pytest

import ssa
from ssa.output import read_tsv
from tests.wiring.design_study import RNA, SHARED, settings


def written(run_once, name, config):
    def write(folder):
        with warnings.catch_warnings(action="ignore"):
            ssa.run(config).write(folder / "results")
        return ""

    return run_once(name, write) / "results"


@pytest.mark.slow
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
    results = written(
        run_once, design, settings(design=design, bound="joint", gene_sets={"a": SHARED})
    )
    page.open(results)
    genes = read_tsv(results / "groups/all/genes.tsv")
    assert page.column(1) == genes["symbol"][:10].tolist()
    assert f"({design})" in page.text("#tested")
    assert page.each("#axes .title text")[1::2] == [axis] * 2
    assert page.text("#up-and-down") == (
        meaning and f"“Up” means {meaning}. “Down” is the reverse."
    )
    assert "The protein assay had 18 samples (" in page.text(".methods")
    assert len(page.each("#set-list option")) == (3 if meaning else 1)
    assert ("separately among those that" in page.text(".methods")) == bool(meaning)
    assert all(f">{mark}<" in page.saved(".assay .save-chart") for mark in marks)
    page.search("Simg299")
    assert page.text("#why") == "Not tested: too few or unvarying values in its protein rows."


@pytest.mark.slow
def test_a_failed_check_is_on_the_page_the_panel_and_a_saved_figure(page, run_once):
    twice = settings(design="~ sex + day")
    twice["assays"]["protein"] = {"kind": "expression", "counts": RNA}
    page.open(written(run_once, "one table twice", twice))
    assert page.text(".verdict.failed").startswith("Don't quote the FDR")
    assert "failed its check" in page.text("#panel .failed")
    assert "which failed its check" in page.saved("#save-scatter")


def test_an_unchecked_fdr_is_said_beside_the_gene_table_and_in_a_saved_figure(page, doses):
    page.open(doses)
    assert "The FDR is only partly checked." in page.text("#gene-table")
    assert "which is only partly checked" in page.saved("#save-scatter")
    assert page.text("#up-and-down").startswith(
        "“Up” means in rna and atac higher in low or high than in none, and in protein that the "
        "supplied table's effect is positive"
    )
    assert page.each("#axes .title text")[1] == "high / none"
    page.select("#group", "low vs none")
    assert page.each("#axes .title text")[1] == "low / none"


def test_published_genes_are_listed_with_their_fate(page, awkward):
    page.open(awkward)
    page.click("nav [href='#published']")
    assert page.in_sight("#published_genes tbody td")
    saved = page.table("[data-save=published_genes]").set_index("Gene")["Result"]
    assert saved[["Sim9", "Sim99"]].tolist() == ["found", "not found"]
