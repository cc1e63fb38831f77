"""Users' names stay text in a spreadsheet, and come back whole."""

import csv

import numpy as np
import pandas as pd
import pytest

import ssa
from ssa.cli import main
from ssa.output import read_tsv, tsv_bytes, write_tsv
from ssa.steps.count import match_exons
from ssa.steps.reference import parse_annotation
from ssa.study.sheet import read_sheet
from ssa.tables.table import read_table
from tests.standin import soft_family, soft_sample
from tests.workflow.running import SNAKEMAKE, call, write_config, write_sheet

FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", "-/-"]
HARMLESS = ["-1.5", "+2", "-1e-08", "-", "+", "5'UTR", "'quoted", "a-b", "a, -b", "NA"]
GENES = [*FORMULAS, *(f"Sim{number}" for number in range(400))]


def results(seed, genes=GENES):
    rng = np.random.default_rng(seed)
    p_values = np.append(rng.random(20) / 1e9, rng.random(len(genes) - 20))
    return pd.DataFrame({"gene": genes, "logFC": -1.5, "PValue": p_values})


def formulas_in(file):
    with file.open(newline="") as text:
        cells = [cell for row in csv.reader(text, delimiter="\t") for cell in row]
    signed = pd.Series([cell for cell in cells if cell.startswith(tuple("=+-@"))], dtype=str)
    return signed[pd.to_numeric(signed, errors="coerce").isna()].tolist()


@pytest.mark.parametrize("dtype", [str, object, "category"])
def test_text_is_escaped_and_read_back_whole(tmp_path, dtype):
    names = [*FORMULAS, "'=1+1", "''-x", "A;=1+1", "A;'=1", '"=1"', "a\nb", *HARMLESS]
    table = pd.DataFrame({"gene_id": pd.Series(names, dtype=dtype), "=effect": -1.5})
    write_tsv(table, file := tmp_path / "table.tsv")
    assert formulas_in(file) == ["-", "+"]
    assert "A;'=1+1\t-1.5\n" in file.read_text()
    read = read_tsv(file)
    assert read["gene_id"].tolist() == names and (read["=effect"] == -1.5).all()
    as_input = read_table(file, ["gene_id"])
    assert (as_input.header, as_input.column(0)) == (["gene_id", "=effect"], names)


def test_numbers_and_plain_names_are_written_as_they_are():
    assert tsv_bytes(pd.DataFrame({"name": HARMLESS})).decode().splitlines()[1:] == HARMLESS


def test_a_carriage_return_starts_no_row(tmp_path):
    write_tsv(pd.DataFrame({"gene_id": ["a\r=1+1"], "count": 1}), tmp_path / "table.tsv")
    assert formulas_in(tmp_path / "table.tsv") == []


def test_no_table_or_list_that_python_writes_is_broken_by_a_name(tmp_path):
    genes = ["two\nlines", "two\tcells", *GENES]
    assays = {name: {"kind": "table", "file": results(k, genes)} for k, name in enumerate("ab")}
    published = pd.DataFrame({"gene": FORMULAS})
    sets = {"=2+2": genes[:20]}
    ssa.run({"assays": assays, "gene_sets": [sets], "published": published}).write(tmp_path)
    assert [cell for file in tmp_path.rglob("*.tsv") for cell in formulas_in(file)] == []
    assert set(read_tsv(tmp_path / "groups/all/genes.tsv")["gene_id"]) == set(genes)
    assert set(read_tsv(tmp_path / "enrichment.tsv")["gene_set"]) == {"=2+2"}
    listed = {"two lines", "two cells", *GENES}
    for kind in ("ids", "symbols"):
        lists = tmp_path / "groups/all/lists"
        assert set((lists / f"tested_{kind}.txt").read_text().splitlines()) == listed
        rows = (lists / f"ranked_{kind}.rnk").read_text().splitlines()
        assert {name for name, _ in (row.split("\t") for row in rows)} == listed


def test_one_command_reads_what_another_wrote(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng, samples = np.random.default_rng(0), ["t1", "t2", "t3", "c1", "c2", "c3"]
    counts = rng.poisson(rng.uniform(50, 500, (len(GENES), 1)), (len(GENES), 6))
    pd.DataFrame(counts, GENES, samples).to_csv("counts.csv", index_label="gene")
    write_sheet(tmp_path, [{"sample": name, "condition": name[0]} for name in samples])
    results(0).to_csv("chip.csv", index=False)
    options = ["--samples", "samples.tsv", "--treated", "t", "--control", "c"]
    assert main(["expression", "counts.csv", *options, "-o", "rna.tsv"]) == 0
    assert main(["discover", "rna.tsv", "chip.csv", "-o", "genes.tsv"]) == 0
    assert formulas_in(tmp_path / "rna.tsv") == formulas_in(tmp_path / "genes.tsv") == []
    assert set(read_tsv("genes.tsv")["gene_id"]) == set(GENES)


def test_counts_are_escaped_and_the_exons_for_feature_counts_are_not(write, monkeypatch):
    monkeypatch.chdir(write("genes.bed", "chr1\t100\t900\t=1+1\t0\t-\n").parent)
    write("reads.sam", "@SQ\tSN:chr1\tLN:5000\nr\t0\tchr1\t200\t60\t50M\t*\t0\t0\t*\t*\n")
    counts = write("counts.tsv", "")
    assert main(["count", "reads.sam", "--genes", "genes.bed", "-o", "counts.tsv"]) == 0
    assert formulas_in(counts) == [] and read_tsv(counts)["gene_id"].tolist() == ["=1+1"]
    parse_annotation("genes.bed", False, "genes.npz", "genes.json")
    exons = write("exons.saf", "")
    match_exons("reads.sam", "genes.npz", "exons.saf", "exons.json")
    assert exons.read_text().splitlines()[1] == "=1+1\tchr1\t101\t900\t-"


@pytest.mark.slow
def test_no_table_of_the_workflow_s_starts_a_formula(tmp_path):
    for seed, name in enumerate("ab"):
        results(seed).to_csv(tmp_path / f"{name}.csv", index=False)
    rows = [{"assay": name, "diet": "=3+3", "file": f"{name}.csv"} for name in "ab"]
    (tmp_path / "published.tsv").write_text("diet\tgene\n=3+3\t=1+1\n")
    config = write_config(
        tmp_path,
        samples=write_sheet(tmp_path, rows),
        group_by=["diet"],
        published="published.tsv",
        assays={name: {"kind": "table"} for name in "ab"},
    )
    call(*SNAKEMAKE, "--configfile", config, "--cores", 1, cwd=tmp_path)
    folder = tmp_path / "results/study"
    assert [cell for file in folder.rglob("*.tsv") for cell in formulas_in(file)] == []
    assert "&#39;=" not in (folder / "report.html").read_text()


def test_a_sheet_from_geo_is_escaped_and_read_back(archive, tmp_path):
    archive.add_family("GSE9000000", soft_family("GSE9000000", [soft_sample(1, "=1+1", "RNA-Seq")]))
    sheet = tmp_path / "samples.tsv"
    assert main(["samples", "GSE9000000", "--geo-url", archive.urls["geo"], "-o", str(sheet)]) == 0
    assert formulas_in(sheet) == []
    assert read_sheet(sheet, ["title"])[0].cells["title"] == "=1+1"
