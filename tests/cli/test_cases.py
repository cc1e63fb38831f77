"""The simulated inputs in cases/. In most, Abc1x to Abc20x respond in both assays."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import ssa
from ssa.output import read_tsv
from tests.messages import mentions, naming
from tests.workflow.running import planned, run

CASES = Path(__file__).parent / "cases"
EXPRESSION = "expression counts.csv --samples samples.csv --treated treated --control control"
TRUE = {f"Abc{i}x" for i in range(1, 21)}


@pytest.fixture
def case(tmp_path):
    return lambda name: shutil.copytree(CASES / name, tmp_path, dirs_exist_ok=True)


@pytest.mark.parametrize(
    ("name", "words", "direction"),
    [
        ("cuffdiff-xloc-ids", "run1.diff run2.diff --alpha 0.1", "up"),
        ("cuffdiff-xloc-ids", "run1.diff chip.tsv", "up"),
        ("headerless-deseq2", "rna.tabular chip.tsv", "up"),
        ("headerless-deseq2", "rna.tabular chip.tsv --column 6 --column pvalue", "up"),
        ("id-to-symbol-map", "rna.tsv chip.tsv --genes mart_export.txt", "up"),
        ("log-p-called-down", "rna.tsv chip.tsv", "unknown"),
        (
            "merged-table-wrong-direction",
            "merged.csv merged.csv --column pvalue --column p.value",
            "mixed",
        ),
        ("peak-ids-drop-genes", "rna.tsv atac.tsv", "up"),
        ("second-id-column", "rna.tsv chip.csv", "up"),
        ("second-id-column", "chip.csv rna.tsv", "up"),
    ],
)
def test_tables(case, command, name, words, direction):
    case(name)
    genes = command("discover", *words.split())
    hits = genes[genes["discovered"]]
    assert (len(genes), set(hits["symbol"])) == (300, TRUE)
    assert set(hits.loc[hits["symbol"].isin(TRUE), "direction"]) == {direction}
    assert genes["gene_id"].str.match("Abc|ENSMUSG").all()
    doubts = [line for line in command.said.splitlines() if line.startswith("warning")]
    assert all("unchecked" in line or "XLOC" in line for line in doubts)


def planted():
    return set(Path("planted.txt").read_text().split())


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "tested"),
    [
        ("affymetrix-gene-assignment", 200),
        ("bismark-coverage", 160),
        ("geo-platform-unigene", 200),
        ("olink-long-table", 140),
        ("site-credited-to-paralog", 200),
        ("tmt-integrator-gene-table", 200),
    ],
)
def test_a_vendors_tables(name, tested):
    genes = ssa.run(CASES / name / "config.yaml").genes()
    true = set((CASES / name / "true_genes.txt").read_text().split())
    assert (len(genes), set(genes.loc[genes["discovered"], "gene_id"])) == (tested, true)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("features", ["", "    features: npx.csv\n"], ids=["alone", "its own map"])
def test_olinks_common_names_stop_the_run_until_uniprot_names_the_genes(case, features):
    folder = case("olink-long-table")
    config, table = (folder / "config.yaml").read_text(), pd.read_csv(folder / "npx.csv", sep=";")
    uniprot = table[["UniProt", "Assay"]].drop_duplicates()
    uniprot.to_csv(folder / "uniprot.csv", header=["Entry", "Gene Names"], index=False)
    table["Assay"] = table["Assay"].str.replace("GX1", "GX-1")
    table.to_csv(folder / "npx.csv", sep=";", index=False)
    (folder / "config.yaml").write_text(config + features)
    with pytest.raises(ssa.InputError, match=naming("npx.csv", "GX-1A", "`gene_column: UniProt`")):
        ssa.run(folder)
    remedy = "    features: uniprot.csv\n    gene_column: UniProt\n"
    (folder / "config.yaml").write_text(config + remedy)
    true = set((folder / "true_genes.txt").read_text().split())
    assert set(ssa.run(folder).discoveries["gene_id"]) == true


def test_homers_genes_are_not_read_as_peaks(case, command):
    case("homer-genes-read-as-peaks")
    genes = command("discover", "rna.txt", "atac.tsv", "--genes", "genes.gtf", "--bound=calibrated")
    assert set(genes.loc[genes["discovered"], "symbol"]) == planted()
    assert "rna_peaks" not in genes


def test_a_volcano_table_from_perseus(case, command):
    case("perseus-volcano-table")
    words = ["discover", "rna.tsv", "proteins.txt", "--bound", "calibrated"]
    genes = command(*words)
    hits = genes[genes["discovered"]]
    assert set(hits["symbol"]) == planted()
    assert hits["direction"].value_counts().to_dict() == {"up": 10, "down": 10}
    named = ["--column", "pvalue", "--column", "-Log(P-value)"]
    scales = ["--scale", "auto", "--scale", "log_p_value"]
    pd.testing.assert_frame_equal(command(*words, *named, *scales), genes)
    given = pd.read_csv("proteins.txt", sep="\t").set_index("Gene names")
    plain = pd.DataFrame({"pvalue": 10 ** -given["-Log(P-value)"], "log2FC": given["Difference"]})
    plain.to_csv("proteins.txt")
    pd.testing.assert_frame_equal(command(*words), genes)


def test_empty_fold_changes_from_scanpy(case, command):
    case("scanpy-empty-fold-changes")
    words = ["discover", "bulk.tsv", "cells.csv", "--bound", "calibrated", "--direction", "same"]
    assert set(command(*words).query("discovered")["symbol"]) == planted()
    assert "is empty for 126 tested genes, so 'scores' gives the direction" in command.said
    pd.read_csv("cells.csv").drop(columns="scores").to_csv("cells.csv", index=False)
    command(*words)
    assert "warning: cells.csv: 'logfoldchanges' is empty for 126 tested genes" in command.said


def test_the_closest_region_from_signac_is_not_the_peak(case, command):
    case("signac-closest-region")
    words = "rna.tsv peaks.csv --genes genes.gtf --anchor tss --window 2000 --bound calibrated"
    genes = command("discover", *words.split())
    assert set(genes.query("discovered")["gene_id"]) == planted()
    assert set(genes["peaks_peaks"]) == {1}
    assert "places are in query_region" in command.said


def test_zeros_in_place_of_tests(case, command):
    case("zero-filled-missing-tests")
    genes = command("discover", "rna.tsv", "proteins.tsv", "--bound", "calibrated")
    assert (len(genes), genes["discovered"].sum()) == (245, 0)
    assert "warning: proteins.tsv: 55 rows have p = 0 and no effect" in command.said


def test_counts_from_deeptools(case, monkeypatch):
    monkeypatch.chdir(case("deeptools-raw-counts"))
    found = ssa.run("config.yaml").discoveries
    assert set(found["gene_id"]) == planted()
    peaks = {f"{c}:{s + 1}-{e}" for c, s, e, *_ in read_tsv("readCounts.tab").to_numpy()}
    assert set(found["atac_best_peak"]) <= peaks


def test_the_columns_and_the_matching_are_said(case, command):
    case("second-id-column")
    command("discover", "rna.tsv", "chip.csv")
    notes = command.said.splitlines()
    assert mentions(notes, "chip.csv", "geneId", "-log10(p.value)", "Fold")
    assert mentions(notes, "gene column in rna", "'ENSEMBL' in chip", "ENSMUSG90000000001")


def test_peaks_are_not_joined_by_row_number(case, command):
    case("diffbind-row-numbers")
    assert "with --genes" in command("discover", "atac.csv", "chip.csv", status=2)


@pytest.mark.parametrize("bound", ["product", "adaptive"])
def test_untested_genes(case, command, bound):
    case("untested-genes-p1")
    genes = command("discover", "rna.csv", "chip.csv", "--alpha", 0.1, "--bound", bound)
    assert (len(genes), genes["discovered"].sum()) == (600, 0)
    assert "1,800 rows have p = 1 and no effect" in command.said
    assert "adaptive" not in command.said


@pytest.mark.parametrize("name", ["r-mangled-summary-rows", "skipped-without-a-note"])
def test_summary_rows(case, command, name):
    case(name)
    genes = command(*EXPRESSION.split()).set_index("gene_id")
    assert (len(genes), genes["z"]["g61"]) == (178, pytest.approx(1.501, abs=5e-4))  # as in edgeR
    assert mentions(command.said.splitlines(), "Summary rows", "ambiguous")


def test_a_gene_with_no_strand(case, command):
    case("unstranded-gene-tss")
    counts = command(
        "count", "reads.sam", "--genes", "genes.gtf", "--anchor", "tss", "--window", 200
    )
    assert counts.to_numpy().tolist() == [["GeneA", 3], ["GeneB", 5]]
    assert "MSTRG.7" in command.said


@pytest.mark.slow
def test_a_prefix_from_gff3(case):
    run((folder := case("gff3-gene-prefix")) / "config.yaml", "results/s/groups/all/genes.tsv")
    genes = read_tsv(folder / "results/s/groups/all/genes.tsv")
    assert set(genes["gene_id"]) == {f"Abc{i}x" for i in range(1, 61)}
    assert genes["gene_start"].notna().all()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_transcripts_are_added_up(case, command):
    genes = ssa.run((folder := case("salmon-transcripts")) / "config.yaml").genes()
    assert len(genes) == 60
    files = {file.stem: pd.read_csv(file, sep="\t")["NumReads"] for file in folder.glob("*.sf")}
    sums = pd.DataFrame(files).groupby(lambda row: f"ENSMUSG9{row // 2 + 1:010}").sum()
    sums.rename_axis("gene_id").to_csv("counts.csv")
    read_tsv(folder / "samples.tsv").to_csv("samples.csv")
    expected = command(*EXPRESSION.split()).set_index("gene_id")["log2_fold_change"]
    found = genes.set_index("gene_id")["rna_effect"]
    assert found.to_dict() == pytest.approx(expected.to_dict(), rel=1e-6)


def test_rows_of_one_sample_are_its_lanes(case):
    assert planned(case("lanes-as-rows") / "config.yaml")["align_with_hisat2"] == 4


@pytest.mark.slow
@pytest.mark.tools("samtools", "featureCounts")
def test_a_bam_whose_pairs_come_last(case):
    run(
        (folder := case("single-then-paired-bam")) / "config.yaml", "results/s/groups/all/genes.tsv"
    )
    assert read_tsv(folder / "results/s/counts/rna/t1.tsv")["count"].tolist() == [3344] * 3


def test_the_user_may_name_the_effect(case, command):
    case("merged-table-wrong-direction")
    words = "merged.csv merged.csv --column pvalue --effect-column Fold --effect-column 6"
    words += " --accept copies"
    assert command("discover", *words.split()).loc[0, "direction"] == "mixed"


def test_symbols_pass_from_one_command_to_the_next(case, command):
    case("gff3-gene-prefix")
    counts = pd.read_csv("counts.csv")
    ids = [f"ENSMUSG9{i:010}" for i in range(1, 61)]
    counts.assign(gene_id=ids, symbol=counts["gene_id"].str[5:]).to_csv("counts.csv", index=False)
    read_tsv("samples.tsv").to_csv("samples.csv")
    command(*EXPRESSION.split(), "--assay", "rna", "-o", "rna.tsv")
    shutil.copy(CASES / "id-to-symbol-map/chip.tsv", ".")
    genes = command("discover", "rna.tsv", "chip.tsv").set_index("gene_id")
    assert genes["symbol"].to_dict() == {gene: f"Abc{i}x" for i, gene in enumerate(ids, 1)}
    Path("genes.csv").write_text("gene_id,symbol,chr,start,end\nSIMG1,Abc1x,chr1,101,600\n")
    assert command("count", "t.sam", "--genes", "genes.csv")["symbol"].tolist() == ["Abc1x"]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_study_goes_by_other_columns_and_by_the_chosen_one():
    chip = pd.read_csv(CASES / "second-id-column/chip.csv")
    chip["SYMBOL"] = chip["ENSEMBL"].to_numpy()[::-1]
    assays = {
        "rna": {"kind": "table", "file": CASES / "second-id-column/rna.tsv"},
        "chip": {"kind": "table", "file": chip},
    }
    with pytest.raises(ssa.InputError, match=naming("disagree", "gene_column")):
        ssa.run({"assays": assays})
    assays["chip"]["gene_column"] = "ENSEMBL"
    assert len(ssa.run({"assays": assays}).discoveries) == len(TRUE)
