"""The files that say what a study found."""

import io
import re
from dataclasses import replace

import pandas as pd
import pytest
from matplotlib.text import Text

import ssa
from ssa.analysis.result import Result
from ssa.output import read_tsv
from ssa.report.lists import write_lists
from tests.report.awkward_study import GROUP, NAMES, PLANTED
from tests.wiring import design_study


def test_three_assays_with_covariates_and_modelled_windows(awkward):
    found = read_tsv(awkward / "discoveries.tsv")
    assert set(found["gene_id"]) >= set(NAMES[:PLANTED])
    assert set(found["site"]) == {GROUP}
    assert set(found["direction"][:PLANTED]) == {"mixed"}
    assert read_tsv(awkward / "published.tsv")["status"][:2].tolist() == ["found", "not found"]


def test_names_stay_text_in_latex_and_markdown(awkward):
    latex, markdown = ((awkward / f"gene_table.{form}").read_text() for form in ("tex", "md"))
    assert r"\$x\_1\$ \& 5\%" in latex
    assert r"\textless{}script\textgreater{}" in latex
    assert r"a\|b é" in markdown
    assert "<script" not in markdown


def test_one_group_s_answer_has_the_best_genes_first_in_log2(awkward):
    sentences, table, *_ = (awkward / "answer.txt").read_text().split("\n\n")
    found = read_tsv(awkward / "discoveries.tsv")
    assert " ".join(sentences.split()).startswith(
        f"Comparing treated with control in rna and chip $1, and the results of protein.csv, "
        f"{len(found)} of the 1,200 tested genes respond in rna, chip $1 and protein ({GROUP}), "
        f"at a false discovery rate (FDR) of 0.05: {len(found)} in mixed directions. "
        "The FDR was only partly checked"
    )
    rows = [re.split("  +", line) for line in table.splitlines()[2:]]
    assert [row[0] for row in rows] == found["symbol"].tolist() != sorted(found["symbol"])
    assert [float(row[1]) for row in rows] == pytest.approx(found["rna_effect"], abs=0.005)
    assert {row[3] for row in rows} == {"+1.44"}  # Seurat's avg_logFC is a natural log


def test_several_groups_answer_counts_each_gene_once(doses):
    sentences, table, *_ = (doses / "answer.txt").read_text().split("\n\n")
    found, sentences = read_tsv(doses / "discoveries.tsv"), " ".join(sentences.split())
    assert sentences.startswith("Comparing low and high with none in rna and atac, and the results")
    assert f", {found['gene_id'].nunique()} genes respond" in sentences
    assert f"That is {len(found)} discoveries in 2 contrasts" in sentences
    best = found.groupby("contrast", sort=False)["symbol"].first()
    assert table.splitlines()[3].split() == best.tolist()


def test_each_group_has_its_lists(days):
    for folder in days.glob("groups/*"):
        genes = read_tsv(folder / "genes.tsv")
        found = genes[genes["discovered"]]
        lists = {way: found[found["direction"] == way] for way in ("up", "down")}
        for end, column in [("ids", "gene_id"), ("symbols", "symbol")]:
            for start, own in (lists | {"tested": genes, "discovered": found}).items():
                listed = (folder / f"lists/{start}_{end}.txt").read_text().splitlines()
                assert listed == own[column].tolist()


def test_the_ranked_list_runs_from_the_best_rise_to_the_best_fall(days):
    genes = read_tsv(days / "groups/5/genes.tsv").set_index("symbol")
    scores = pd.read_csv(days / "groups/5/lists/ranked_symbols.rnk", sep="\t", header=None)
    names, scores = scores[0].tolist(), scores.set_index(0)[1]
    assert sorted(names) == sorted(genes.index)
    assert scores.is_monotonic_decreasing and scores.is_unique
    up, down = (genes.index[genes["direction"] == way].tolist() for way in ("up", "down"))
    assert names[: len(up)] == up and names[::-1][: len(down)] == down
    assert ((scores > 0) == (genes["rna_effect"][names] > 0)).all()


def test_lists_have_no_versions_and_no_repeats(days, tmp_path):
    result = Result.load(days / "work/results/5.pickle")
    ids = [f"ENSG{k:011}" for k in range(result.tested)]
    genes = result.genes.assign(gene_id=[f"{each}.7" for each in ids], symbol="A.1")
    write_lists(replace(result, genes=genes), tmp_path)
    assert (tmp_path / "tested_ids.txt").read_text().split() == ids
    assert (tmp_path / "discovered_symbols.txt").read_text() == "A.1\n"
    assert (tmp_path / "ranked_symbols.rnk").read_text().split()[::2] == ["A.1"]


def test_each_assay_s_statistics_have_the_annotation_s_symbols(doses):
    for assay in ("rna", "atac", "protein"):
        table = read_tsv(doses / f"groups/low_vs_none/statistics/{assay}.tsv")
        assert table["symbol"].tolist() == table["gene_id"].str.title().tolist()


def test_the_gene_table_names_its_days_and_spells_out_what_latex_lacks(days):
    assert (days / "gene_table.md").read_text().startswith("| day 5 ")
    assert r"\ssaletter{809D}{肝}1" in (days / "gene_table.tex").read_text()
    assert "LaTeX's usual fonts lack letters of 肝1" in (days / "warnings.txt").read_text()


@pytest.mark.filterwarnings("error:Glyph", "ignore:(?!Glyph):UserWarning")
def test_no_figure_draws_a_box_and_each_says_if_its_fdr_is_unchecked():
    given = design_study.settings(
        design="~ sex + numeric(日)", name="研究", bound="product", shuffles=0
    )
    given["samples"] = given["samples"].rename(columns={"day": "日"}).replace("male", "雄")
    given["assays"]["蛋白"] = given["assays"].pop("protein")
    given["samples"]["assay"] = given["samples"]["assay"].replace("protein", "蛋白")
    result = ssa.run(given | {"baseline": {}, "gene_sets": {"集": design_study.SHARED}})
    assert "font lacks letters of 蛋白, 研究" in result.warnings[-2]
    for name in (
        "effects",
        "heatmap",
        "region",
        "fdp",
        "gene_table",
        "enrichment",
        "pca",
        "checks",
    ):
        drawing = result.figure(name)
        drawing.savefig(io.BytesIO(), format="png", dpi=20)
        words = " ".join(" ".join(t.get_text() for t in drawing.findobj(Text)).split())
        assert "[U+" in words
        assert ("is unchecked" in words) == (name not in ("pca", "checks")), name
