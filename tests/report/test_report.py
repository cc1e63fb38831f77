"""The files that say what a study found."""

import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import ssa
from ssa.output import read_tsv
from ssa.report import page as report_page
from ssa.report.lists import write_lists
from tests.messages import mentions
from tests.report.awkward_study import GROUP, NAMES, PLANTED
from tests.report.conftest import in_memory
from tests.wiring import design_study


def test_a_reader_can_use_each_part_of_the_page(page, days):
    """The one quick test in a browser. The slow ones look at each part closely."""
    page.open(days)
    assert page.text("h1") in " ".join((days / "answer.txt").read_text().split())
    genes = read_tsv(days / "groups/5/genes.tsv").set_index("symbol")
    saved = page.table("#save-genes").set_index("symbol")
    assert saved.index.equals(genes.index)
    assert saved["rna_log2_fold_change"].tolist() == pytest.approx(genes["rna_effect"], rel=1e-5)
    assert (saved["result"] == "discovered").equals(genes["discovered"])

    page.search("Sim381")
    assert mentions(page.text("#why"), "Not tested", "atac peak")
    assert page.search("sim025") == ["Sim025"] * 3
    page.click("#panel .assay summary")
    reads = page.table("#panel .assay details button").set_index("Sample")["Reads"]
    counts = pd.read_csv(days.parents[2] / "private inputs/rna.csv", index_col=0).loc["SIMG025"]
    assert reads.to_dict() == counts.filter(like="day5").to_dict()

    page.click("[data-in='5,8']")
    shared = read_tsv(days / "shared_genes.tsv").query("`5_result` == `8_result` in ('up', 'down')")
    assert set(page.table("#save-genes")["symbol"]) == set(shared["symbol"])
    page.select("#set-list", "up in both")
    assert page.each("#set-rows td.gene") == ["RISING"]
    _, pdf = page.download("[data-pdf='groups/5/effects']")
    assert pdf == (days / "groups/5/effects.pdf").read_bytes()


def test_counts_give_way_so_that_the_page_keeps_to_its_room(tmp_path):
    rng = np.random.default_rng(0)
    samples = pd.DataFrame({"sample": [f"s{k}" for k in range(16)]})
    samples["condition"] = ["treated", "control"] * 8
    genes = pd.Index([f"Sim{k}" for k in range(5000)], name="gene")
    tables = [pd.DataFrame(rng.poisson(500, (5000, 16)), genes, samples["sample"]) for _ in "ab"]
    assays = {
        name: {"kind": "expression", "counts": t} for name, t in zip("ab", tables, strict=True)
    }
    sheet = pd.concat([samples.assign(assay=name) for name in assays], ignore_index=True)
    findings = in_memory({"samples": sheet, "assays": assays})._findings

    def packed(room):
        data, blobs = report_page._data(findings, None, tmp_path, [], room)
        return data["groups"][0]["withCounts"], blobs.size

    (fewest, least), (every, most) = packed(0), packed(10**8)
    some, size = packed((least + most) // 2)
    assert (fewest, every) == (1000, 5000) and 2500 < some < 3500
    assert size <= (least + most) // 2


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
    assert mentions(sentences, "treated with control", "protein.csv", f"({GROUP})", "of 0.05")
    assert mentions(sentences, f"{len(found)} of the 1,200", f"{len(found)} in mixed", "partly")
    rows = [re.split("  +", line) for line in table.splitlines()[2:]]
    assert [row[0] for row in rows] == found["symbol"].tolist() != sorted(found["symbol"])
    assert [float(row[1]) for row in rows] == pytest.approx(found["rna_effect"], abs=0.005)
    assert {row[3] for row in rows} == {"+1.44"}  # Seurat's avg_logFC is a natural log


def test_several_groups_answer_counts_each_gene_once(doses):
    sentences, table, *_ = (doses / "answer.txt").read_text().split("\n\n")
    found, sentences = read_tsv(doses / "discoveries.tsv"), " ".join(sentences.split())
    assert mentions(sentences, "low and high with none", "in rna and atac,")
    assert f", {found['gene_id'].nunique()} genes respond" in sentences
    assert mentions(sentences, f" {len(found)} discoveries", "in 2 contrasts")
    best = found.groupby("contrast", sort=False)["symbol"].first()
    assert table.splitlines()[3].split() == best.tolist()


def test_each_group_has_its_lists(days):
    for folder in days.glob("groups/*"):
        genes = read_tsv(folder / "genes.tsv")
        found = genes[genes["discovered"]]
        lists = {way: found[found["direction"] == way] for way in ("up", "down")}
        for end, column in [("ids", "gene_id"), ("symbols", "symbol")]:
            for start, table in (lists | {"tested": genes, "discovered": found}).items():
                listed = (folder / f"lists/{start}_{end}.txt").read_text().splitlines()
                assert listed == table[column].tolist()


def test_the_ranked_list_runs_from_the_best_rise_to_the_best_fall(days):
    genes = read_tsv(days / "groups/5/genes.tsv").set_index("symbol")
    scores = pd.read_csv(days / "groups/5/lists/ranked_symbols.rnk", sep="\t", header=None)
    names, scores = scores[0].tolist(), scores.set_index(0)[1]
    assert sorted(names) == sorted(genes.index)
    assert scores.is_monotonic_decreasing and scores.is_unique
    up, down = (genes.index[genes["direction"] == way].tolist() for way in ("up", "down"))
    assert names[: len(up)] == up and names[::-1][: len(down)] == down
    assert ((scores > 0) == (genes["rna_effect"][names] > 0)).all()


def test_lists_have_no_versions_and_no_repeats(doses_result, tmp_path):
    result = next(iter(doses_result._findings.results.values()))
    ids = [f"ENSG{k:011}" for k in range(result.tested)]
    genes = result.genes.assign(gene_id=[f"{gene}.7" for gene in ids], symbol="A.1")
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
    assert mentions((days / "warnings.txt").read_text().splitlines(), "gene_table.tex", "肝1")


@pytest.mark.filterwarnings("error:Glyph", "ignore:(?!Glyph):UserWarning")
def test_no_figure_draws_a_box_and_each_says_if_its_fdr_is_unchecked():
    given = design_study.settings(
        design="~ sex + numeric(日)", name="研究", bound="product", shuffles=0
    )
    given["samples"] = given["samples"].rename(columns={"day": "日"}).replace("male", "雄")
    given["assays"]["蛋白"] = given["assays"].pop("protein")
    given["samples"]["assay"] = given["samples"]["assay"].replace("protein", "蛋白")
    result = ssa.run(given | {"baseline": {}, "gene_sets": {"集": design_study.SHARED}})
    assert mentions(result.warnings[-2], "figures' font", "of 蛋白, 研究", "use Latin")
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
