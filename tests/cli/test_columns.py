"""Columns reach the commands and the Python functions alike."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ssa
from tests.messages import mentions

CASES = Path(__file__).parent / "cases"
GENES = pd.Index([f"g{i}" for i in range(200)], name="gene")


@pytest.mark.filterwarnings("ignore:The FDR rests")
def test_logged_p_values_of_peaks_in_a_config():
    folder = CASES / "signac-closest-region"
    peaks = pd.read_csv(folder / "peaks.csv")

    def genes(table, **settings):
        assays = {
            "rna": {"kind": "table", "file": folder / "rna.tsv"},
            "atac": {"kind": "peaks", "file": table, "anchor": "tss", "window": 2000, **settings},
        }
        reference = {"annotation": folder / "genes.gtf"}
        return ssa.run({"assays": assays, "bound": "calibrated", "reference": reference}).genes()

    logged = peaks.assign(evidence=-np.log10(peaks["p_val"])).drop(columns="p_val")
    found = genes(logged, column="evidence", scale="log_p_value")
    pd.testing.assert_frame_equal(found, genes(peaks))


@pytest.mark.parametrize("kind", ["expression", "continuous"])
def test_a_table_with_no_header_by_its_columns_numbers(command, kind):
    counts = pd.read_csv(CASES / "deeptools-raw-counts/rna.tsv", sep="\t")
    counts.to_csv("headed.csv", index=False)
    counts.to_csv("bare.csv", index=False, header=False)
    sheet = pd.DataFrame({"sample": counts.columns[1:], "condition": [*"aaabbb"]})
    sheet.to_csv("names.csv", index=False)
    sheet.assign(column=range(2, 8)).to_csv("numbers.csv", index=False)
    words = ["expression", "--treated", "b", "--control", "a", "--kind", kind, "--samples"]
    expected = command(*words, "names.csv", "headed.csv")
    pd.testing.assert_frame_equal(command(*words, "numbers.csv", "bare.csv"), expected)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_columns_by_number_in_analyse():
    counts = pd.read_csv(CASES / "deeptools-raw-counts/rna.tsv", sep="\t")
    finished = pd.read_csv(CASES / "signac-closest-region/rna.tsv", sep="\t")
    assays = {"a": counts, "b": finished}
    conditions = ["control"] * 3 + ["treated"] * 3
    sheet = pd.DataFrame({"sample": counts.columns[1:], "condition": conditions})
    numbered = sheet.assign(sample=[*"uvwxyz"], column=range(2, 8))
    pd.testing.assert_frame_equal(ssa.analyse(assays, numbered), ssa.analyse(assays, sheet))


def test_discoveries_beyond_the_overlap_are_explained(command):
    p = np.concatenate([np.linspace(1e-3, 8e-3, 40), np.linspace(0.1, 1, 160)])
    pd.DataFrame({"p": p}, GENES).to_csv("rna.csv")
    pd.DataFrame({"p": p[:100] / 2}, GENES[:100]).to_csv("protein.csv")
    words = [
        "discover",
        "rna.csv",
        "protein.csv",
        "--accept=copies",
        "--bound=calibrated",
        "--alpha",
    ]
    assert command(*words, 0.03)["discovered"].sum() == 40
    assert np.sum(stats.false_discovery_control(p) <= 0.03) == 0
    assert "; 0 overlap" in command.said
    assert mentions(command.said.splitlines(), "the 100 genes", ", 40 overlap")
    command(*words, 0.05)
    assert "; 40 overlap" in command.said
    assert "the 100 genes" not in command.said


def test_genes_that_share_many_symbols_are_combined_and_not_called_peaks(command):
    p_values = np.random.default_rng(0).random(200)
    ids = [f"ENSG{k:011d}" for k in range(200)]
    pairs = pd.DataFrame({"id": ids, "symbol": GENES[:100].repeat(2), "PValue": p_values})
    pairs.to_csv("rna.csv", index=False)
    pd.DataFrame({"symbol": GENES, "PValue": p_values}).to_csv("chip.csv", index=False)
    genes = command("discover", "rna.csv", "chip.csv", "--gene-column", "symbol")
    assert "peak" not in command.said
    simes = (np.sort(p_values.reshape(100, 2)) * [2, 1]).min(axis=1)
    found = genes.set_index("gene_id").loc[GENES[:100], "rna_statistic"]
    np.testing.assert_allclose(found, -np.log10(simes), rtol=1e-5)


def test_contaminants_in_a_finished_table_are_not_combined_with_the_protein(command):
    p_values = np.linspace(0.001, 1, 200)
    pd.DataFrame({"PValue": p_values[::-1]}, GENES).to_csv("rna.csv")
    ids = [f"Q9{k:04}" for k in range(200)]
    proteins = pd.DataFrame({"Protein.Group": ids, "Genes": GENES, "P.Value": p_values})
    proteins.loc[200] = ["sp|Cont_Q99999|X_SIM", "g199", 1e-9]
    proteins.to_csv("p.csv", index=False)
    genes = command("discover", "rna.csv", "p.csv", "--features", "", "--features", "p.csv")
    assert genes.set_index("gene_id").loc["g199", "p_statistic"] == 0


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("shape", ["long", "turned"])
def test_counts_with_their_samples_in_rows(shape):
    folder = CASES / "tmt-integrator-gene-table"
    counts = pd.read_csv(folder / "rna.tsv", sep="\t", index_col=0)
    long = counts.reset_index().melt("gene", var_name="sample", value_name="count")

    def genes(table):
        protein = {"kind": "continuous", "values": folder / "abundance_gene_MD.tsv"}
        assays = {"rna": {"kind": "expression", "counts": table}, "protein": protein}
        return ssa.run({"samples": folder / "samples.tsv", "assays": assays}).genes()

    pd.testing.assert_frame_equal(genes(long if shape == "long" else counts.T), genes(counts))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_other_assay_chooses_among_a_maps_species():
    folder = CASES / "geo-platform-unigene"
    platform = pd.read_csv(folder / "platform.annot", sep="\t")
    symbols = platform["Gene symbol"]
    orthologs = platform[["ID"]].assign(mouse_symbol=symbols.str.title(), human_symbol=symbols)
    assays = {
        "array": {"kind": "continuous", "values": folder / "values.tsv", "features": orthologs},
        "rna": {"kind": "expression", "counts": folder / "rna.tsv"},
    }
    found = ssa.run({"samples": folder / "samples.tsv", "assays": assays}).discoveries
    assert set(found["gene_id"]) == set((folder / "true_genes.txt").read_text().split())
