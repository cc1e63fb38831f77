import subprocess

import numpy as np
import pandas as pd
import pytest

from ssa import InputError
from ssa.genome.annotation import Annotation
from ssa.genome.windows import ANCHORS, GeneWindow, anchors, link_peaks
from ssa.reads.counting import count_reads
from ssa.tables.annotation import read_annotation
from ssa.tables.places import places_of
from tests.messages import mentions, naming

COLUMNS = ["chrom", "start", "end"]


def spans(rng, number, length, widths, chromosomes=("chr1", "chr2", "chrX")):
    start = rng.integers(length, size=number)
    chrom = rng.choice(chromosomes, number)
    return pd.DataFrame({"chrom": chrom, "start": start, "end": start + rng.choice(widths, number)})


def genes_in(path, table):
    table.assign(score=0)[[*COLUMNS, "gene", "score", "strand"]].to_csv(
        path, sep="\t", header=False, index=False
    )
    return read_annotation(path)


def by_bedtools(folder, sites, peaks, window):
    sites[[*COLUMNS, "gene_id"]].to_csv(folder / "a.bed", sep="\t", header=False, index=False)
    peaks.assign(row=peaks.index).to_csv(folder / "b.bed", sep="\t", header=False, index=False)
    command = ["bedtools", "window", "-w", str(window), "-a", "a.bed", "-b", "b.bed"]
    lines = subprocess.check_output(command, cwd=folder, text=True).splitlines()
    return {(cells[3], int(cells[7])) for cells in map(str.split, lines)}


@pytest.mark.tools("bedtools")
@pytest.mark.parametrize("anchor", ANCHORS)
@pytest.mark.parametrize("window", [0, 1, 30, 5000])
def test_links_equal_bedtools_window(tmp_path, anchor, window):
    rng = np.random.default_rng(window)
    transcripts = spans(rng, 40, 2000, [1, 50, 200]).assign(gene=[f"Sim{n}" for n in range(40)])
    transcripts["strand"] = rng.choice(["+", "-"], 40)
    inner = transcripts[transcripts["end"] - transcripts["start"] == 200]
    inner = inner.assign(start=inner["start"] + 60, end=inner["end"] - 70)
    annotation = genes_in(tmp_path / "genes.bed", pd.concat([transcripts, inner]))
    peaks = spans(rng, 400, 2200, [1, 1, 8, 20, 900])
    sites = pd.concat([transcripts, *[inner] * (anchor == "promoters")])
    if anchor != "body":
        first = np.where(sites["strand"] == "+", sites["start"], sites["end"] - 1)
        sites = sites.assign(start=first, end=first + 1)

    links = link_peaks(peaks, annotation, GeneWindow(window, anchor), "peaks")
    expected = by_bedtools(tmp_path, sites.rename(columns={"gene": "gene_id"}), peaks, window)
    assert sorted(zip(links["gene_id"], links["peak"], strict=True)) == sorted(expected)
    for gene, peak, distance in links.sample(40, random_state=0).to_numpy():
        of_gene = sites[sites["gene"] == gene]
        bases = np.concatenate(list(map(np.arange, of_gene["start"], of_gene["end"])))
        covered = np.arange(peaks["start"][peak], peaks["end"][peak])
        assert distance == np.abs(bases[:, None] - covered).min()


@pytest.mark.tools("bedtools")
@pytest.mark.slow
def test_real_links_equal_bedtools_and_another_genome_stops(data, tmp_path, caplog):
    names = pd.read_csv(data / "macrophage/countsATAC.75k.tsv.gz", sep="\t", usecols=[0])
    peaks = places_of(names["peakID"])
    annotation = read_annotation(data / "macrophage/genes.tsv.gz")
    links = link_peaks(peaks, annotation, GeneWindow(100_000, "tss"), "peaks")
    expected = by_bedtools(tmp_path, anchors(annotation, "tss"), peaks, 100_000)
    assert set(zip(links["gene_id"], links["peak"], strict=True)) == expected
    assert "WARNING" not in caplog.text
    mouse = read_annotation(data / "annotation/mm9_refseq.tsv.gz")
    with pytest.raises(InputError, match="different genome builds"):
        link_peaks(peaks, mouse, GeneWindow(100_000, "tss"), "peaks")


@pytest.fixture
def promoter_peaks(tmp_path):
    """Simulated genes, and peaks of which a fifth lie on their start sites."""
    rng = np.random.default_rng(0)
    genes = spans(rng, 3000, 50_000_000, [20_000]).assign(strand="+")
    annotation = genes_in(
        tmp_path / "genes.bed", genes.assign(gene="Sim" + genes.index.astype(str))
    )
    on_sites = genes[:2000].assign(end=genes["start"] + 300)[COLUMNS]
    return annotation, pd.concat([on_sites, spans(rng, 8000, 50_000_000, [300])], ignore_index=True)


def test_peaks_of_another_build_are_noticed(promoter_peaks, caplog):
    annotation, peaks = promoter_peaks
    link_peaks(peaks, annotation, GeneWindow(1000, "body"), "peaks.tsv")
    assert not caplog.text
    moved = peaks.assign(start=peaks["start"] + 70_000, end=peaks["end"] + 70_000)
    with pytest.raises(InputError, match=naming("peaks.tsv", "start sites", "genome_build")):
        link_peaks(moved, annotation, GeneWindow(1000, "body"), "peaks.tsv")
    stretched = peaks.assign(start=peaks["start"] * 2, end=peaks["start"] * 2 + 300)
    with pytest.raises(InputError, match=naming("peaks.tsv", "far beyond", "Use the annotation")):
        link_peaks(stretched, annotation, GeneWindow(1000, "body"), "peaks.tsv")


def test_chromosome_names_are_reconciled_or_shown(promoter_peaks, caplog):
    annotation, peaks = promoter_peaks

    def linked(names):
        renamed = peaks.assign(chrom=peaks["chrom"].replace(names))
        return link_peaks(renamed, annotation, GeneWindow(1000, "tss"), "peaks.tsv")

    assert linked({"chr1": "1", "chr2": "2", "chrX": "X"}).equals(linked({}))
    linked({"chrX": "23"})
    assert mentions(caplog.messages, "peaks of peaks.tsv", "lacks 23")
    with pytest.raises(InputError, match=r"share no chromosome name.*NC_1"):
        linked({"chr1": "NC_1", "chr2": "NC_2", "chrX": "NC_3"})


def test_a_window_that_would_exhaust_memory_is_refused(promoter_peaks):
    annotation, peaks = promoter_peaks
    many = pd.concat([peaks] * 4, ignore_index=True)
    with pytest.raises(InputError, match="Choose a smaller one"):
        link_peaks(many, annotation, GeneWindow(10**9, "body"), "peaks.tsv")


def test_promoters_count_reads_at_every_start_and_pass_over_a_gene_with_no_strand(write, caplog):
    rows = [(1001, 9000, "-", "A.1"), (1001, 5000, "-", "A.2"), (1001, 5020, "-", "A.3")]
    gtf = [
        f'1\tx\texon\t{start}\t{end}\t.\t{strand}\t.\tgene_id "{n[0]}"; transcript_id "{n}";\n'
        for start, end, strand, n in [*rows, (101, 300, ".", "B.1")]
    ]
    genes = write("genes.gtf", "".join(gtf))
    read_annotation(genes).save(genes.with_suffix(".npz"))
    annotation = Annotation.load(genes.with_suffix(".npz"))
    reads = [
        f"r\t0\t1\t{at}\t40\t50M\t*\t0\t0\t*\t*\n" for at in (100, 1000, 4990, 5100, 7000, 9000)
    ]
    sam = write("a.sam", "@SQ\tSN:1\tLN:10000\n" + "".join(reads))
    for anchor, count in [("tss", 1), ("promoters", 3)]:
        found = count_reads(sam, annotation, window=100, anchor=anchor)
        assert (found.gene_ids, found.counts.tolist()) == (["A"], [count])
    assert "1 gene(s) have none (B). They are left out" in caplog.text
