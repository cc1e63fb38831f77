"""The files that say what a study found."""

import re
from types import SimpleNamespace

import pandas as pd
import pytest

from ssa.output import read_tsv
from ssa.report.folder import write_lists
from tests.report.awkward_study import GROUP, NAMES, PLANTED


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


def test_each_group_has_its_lists(doses):
    for folder in (doses / "groups/low_vs_none", doses / "groups/high_vs_none"):
        genes = read_tsv(folder / "genes.tsv")
        for start, own in [("tested", genes), ("discovered", genes[genes["discovered"]])]:
            for end, column in [("ids", "gene_id"), ("symbols", "symbol")]:
                listed = (folder / f"lists/{start}_{end}.txt").read_text().splitlines()
                assert listed == own[column].tolist()


def test_lists_have_no_versions_and_no_repeats(tmp_path):
    genes = pd.DataFrame({"gene_id": ["ENSG00000000001.7", "ENSG00000000002"], "symbol": "A.1"})
    write_lists(SimpleNamespace(genes=genes, discoveries=genes), tmp_path)
    assert (tmp_path / "tested_ids.txt").read_text() == "ENSG00000000001\nENSG00000000002\n"
    assert (tmp_path / "discovered_symbols.txt").read_text() == "A.1\n"
