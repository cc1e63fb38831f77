"""`ssa discover` on simulated tables of peaks."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control

from tests.messages import mentions
from tests.wiring.peak_study import GENES, PEAKS, write_inputs


@pytest.fixture
def peaks(tmp_path):
    write_inputs(tmp_path)
    rng = np.random.default_rng(0)
    rna = pd.DataFrame({"logFC": 1, "PValue": rng.random(len(GENES))}, GENES)
    rna.iloc[:20, 1] *= 1e-9
    rna.to_csv(tmp_path / "rna.csv")
    table = PEAKS.rename(columns={"chrom": "seqnames"}).assign(start=PEAKS["start"] + 1)
    table = table.assign(Fold=rng.normal(size=len(table)), p=rng.random(len(table)))
    table.iloc[2:76:4, -1] *= 1e-9
    table.drop(columns="owner").reset_index(drop=True).to_csv(tmp_path / "atac.csv")
    return table


def test_peaks_are_linked_by_the_window_and_anchor(command, peaks):
    common = ["discover", "rna.csv", "atac.csv", "--genes", "genes.tsv", "--bound", "calibrated"]
    genes = command(*common, "--window", 3000, "--anchor", "tss").set_index("gene_id")
    assert set(genes.index[genes["discovered"]]) == set(GENES[:20])
    assert "The 20 genes lie in 19 separate loci" in command.said
    assert genes.loc["SIMG002", "atac_effect"] == pytest.approx(peaks["Fold"].iloc[6])
    assert genes.loc["SIMG002", "symbol"] == "Simg002"
    assert not command(*common, "--window", 2999, "--anchor", "tss")["discovered"].sum() > 1


@pytest.mark.parametrize(
    ("header", "labels", "options"),
    [
        ("Gene Name", "Interval_{}", []),
        ("SYMBOL", "chr1:{0}000-{0}500", []),
        ("mine", "x{}", ["--gene-column", "", "--gene-column", "mine"]),
    ],
)
def test_a_gene_column_with_several_peaks_a_gene_is_combined(
    command, peaks, header, labels, options
):
    table = peaks[["Fold", "p", "owner"]].rename(columns={"owner": header})
    table.set_axis(list(map(labels.format, range(1, len(table) + 1)))).to_csv("atac.csv")
    genes = command("discover", "rna.csv", "atac.csv", *options).set_index("gene_id").sort_index()
    expected = peaks.groupby("owner")["p"].agg(lambda p: false_discovery_control(p).min())
    np.testing.assert_allclose(10 ** -genes["atac_statistic"], expected, rtol=1e-5)
    assert set(genes["atac_peaks"]) == {4}


def test_peaks_with_no_genes_say_what_to_do(command, peaks):
    assert "an annotation with --genes" in command("discover", "rna.csv", "atac.csv", status=2)
    peaks[["Fold", "p"]].to_csv("named.csv")
    message = command("discover", "rna.csv", "named.csv", status=2)
    assert mentions(message, "named.csv", "peaks (chr1:91001-91200", "--genes")


def test_two_tables_of_the_same_peaks_are_compared_peak_by_peak(command, peaks):
    peaks[["Fold", "p"]].to_csv("named.csv")
    assert set(command("discover", "named.csv", "named.csv", "--accept=copies")["gene_id"]) == set(
        peaks.index
    )


def test_genes_with_their_own_positions_are_still_genes(command, peaks):
    table = peaks.drop_duplicates("owner").rename(columns={"owner": "gene"})
    table.iloc[:30, 3] = ["", "NA", "SIMG100"] * 10
    table.assign(locus=table.index).to_csv("chip.csv", index=False)
    genes = command("discover", "rna.csv", "chip.csv", "--genes", "genes.tsv", "--window", 5)
    assert (len(genes), "chip_peaks" in genes) == (268, False)
    assert "--window and --anchor do nothing" in command.said


@pytest.mark.parametrize("label", ["1-{}", "chr1.{}", "ATAC_{}"])
def test_placed_rows_whose_names_nobody_knows_are_peaks(command, peaks, label):
    names = pd.Index(map(label.format, range(len(peaks))), name="id")
    peaks.drop(columns="owner").set_axis(names).to_csv("atac.csv")
    assert "atac_peaks" in command("discover", "rna.csv", "atac.csv", "--genes", "genes.tsv")
    assert mentions(command.said.splitlines(), "atac.csv", names[0], "as peaks")


def test_annotated_peaks_with_few_repeats_keep_their_genes_unless_a_window_is_given(command, peaks):
    table = peaks.iloc[np.r_[1, 2 : len(peaks) : 4]].rename(columns={"owner": "SYMBOL"})
    table.assign(distanceToTSS=3000).to_csv("atac.csv", index=False)
    words = ["discover", "rna.csv", "atac.csv", "--genes", "genes.tsv"]
    genes = command(*words).set_index("gene_id")
    assert (genes["atac_peaks"]["SIMG000"], genes["atac_distance"].count()) == (2, 0)
    assert command(*words, "--anchor", "tss", "--window", 3000)["atac_distance"].max() == 3000


@pytest.mark.parametrize("name", ["evm.TU.scaffold_1.{}", "contig_7_{}", "Cluster-{}.1"])
def test_genes_whose_ids_end_in_two_numbers_are_no_peaks(command, peaks, name):
    names = pd.Index(map(name.format, range(len(peaks))), name="gene_id")
    peaks[["p"]].set_axis(names).assign(gene_name="").to_csv("a.csv")
    genes = command(
        "discover",
        "a.csv",
        "a.csv",
        "--genes",
        "genes.tsv",
        "--accept",
        "gene_names",
        "--accept=copies",
    )
    assert set(genes["gene_id"]) == set(names)


def test_peaks_need_p_values(command, peaks):
    words = [
        "rna.csv",
        "atac.csv",
        "--genes",
        "genes.tsv",
        "--column",
        "PValue",
        "--column",
        "Fold",
    ]
    assert "combined by their p-values" in command("discover", *words, status=2)


def test_a_bigwig_file_is_known_whatever_its_name(command, peaks, write):
    write("signal", bytes.fromhex("26fc8f880400") + bytes(100))
    for words in (["discover", "rna.csv", "signal"], ["count", "signal", "--genes", "genes.tsv"]):
        assert mentions(command(*words, status=2), "signal:", "bigWig", "BAM")
