"""Reads that could go uncounted with no sign of it, with real aligners on simulated reads."""

import gzip
import re

import pytest

from ssa.output import read_tsv
from tests.messages import mentions, sentences
from tests.workflow.running import ALIGNERS, run, write_config, write_sheet
from tests.workflow.simulated_reads import NAMES, SPACING, WINDOW, Genome, reverse

pytestmark = [pytest.mark.slow, pytest.mark.tools(*ALIGNERS)]

COVERED = 20  # the first genes, which an alternate haplotype repeats
ALTERNATE = "chr1_SIM000001v1_alt"


def write_study(folder, genome, reads, **settings):
    """Each assay's first sample has `reads(assay, counts)`, and the others have counts."""
    rows, truth = [], {}
    for assay in ("rna", "chip"):
        for n, condition in enumerate(["treated", "control"] * 2):
            counts, name = genome.counts(assay), f"{assay}{n}"
            rows.append({"sample": name, "assay": assay, "condition": condition})
            if n:
                rows[-1]["file"] = f"{name}.txt"
                (folder / f"{name}.txt").write_text("".join(map("{}\t{}\n".format, NAMES, counts)))
                continue
            truth[assay] = counts
            for mate, content in enumerate(reads(assay, counts), 1):
                rows[-1][f"fastq_{mate}"] = f"{name}_{mate}.fastq.gz"
                (folder / f"{name}_{mate}.fastq.gz").write_bytes(content)
    assays = {"rna": {"kind": "expression"}, "chip": {"kind": "windows", "window": WINDOW}}
    write_config(folder, samples=write_sheet(folder, rows), assays=assays, **settings)
    return truth


def shares_counted(folder, truth, genes=slice(None)):
    shares = []
    for assay, expected in truth.items():
        table = read_tsv(folder / f"results/study/counts/{assay}/{assay}0.tsv")
        counts = table.set_index("gene_id")["count"][NAMES].to_numpy()
        shares.append(counts[genes].sum() / expected[genes].sum())
    return shares


def test_genes_under_an_alternate_haplotype_get_their_reads(archive, release, tmp_path):
    genome = Genome()
    genome.publish(archive, "sim1")
    copy = list(genome.bases[: COVERED * SPACING])
    copy[::1000] = map(reverse, copy[::1000])
    folder = "/ucsc/sim1/bigZips"
    del archive.files[f"{folder}/md5sum.txt"]
    archive.files[f"{folder}/sim1.fa.gz"] += gzip.compress(
        f">{ALTERNATE}\n{''.join(copy)}\n".encode()
    )
    exons = gzip.decompress(genome.gtf).decode().splitlines(keepends=True)[: 2 * COVERED]
    archive.files[f"{folder}/genes/sim1.refGene.gtf.gz"] += gzip.compress(
        "".join(exons).replace("chr1", ALTERNATE).replace('.1"', '.1_2"').encode()
    )

    def reads(assay, counts):
        return genome.reads(assay, counts, paired=True).values()

    truth = write_study(tmp_path, genome, reads, reference={"build": "sim1"}, urls=archive.urls)
    wanted = [f"results/study/counts/{assay}/{assay}0.tsv" for assay in truth]
    run(tmp_path / "config.yaml", *wanted, env=release)
    assert max(shares_counted(tmp_path, truth, slice(COVERED))) < 0.5

    # Neither the first release's index nor its BAMs are taken for clean ones.
    printed = run(tmp_path)
    assert min(shares_counted(tmp_path, truth, slice(COVERED))) > 0.95
    assert "alternate haplotypes" not in printed
    report = (tmp_path / "results/study/report.html").read_text()
    assert mentions(sentences(report), "sim1 genome", "alternate haplotypes")
    assert "copies of genes on 1 alternate" in report

    # A BAM of the user's own can't be mended, so it gets a warning.
    old = min(tmp_path.glob("results/study/alignments/chip/*.bam"), key=lambda f: f.stat().st_mtime)
    old.rename(tmp_path / "own.bam")
    sheet = tmp_path / "samples.tsv"
    sheet.write_text(sheet.read_text().replace("chip1.txt", "own.bam"))
    assert mentions(sentences(run(tmp_path)), "chip1", "alternate haplotypes")


def test_short_inserts_are_counted_when_trimmed_and_warned_of_when_not(archive, tmp_path):
    genome = Genome()
    genome.publish(archive, "sim1")

    def reads(assay, counts):
        return genome.short_inserts(assay, counts, {"rna": 165, "chip": 120}[assay])

    truth = write_study(tmp_path, genome, reads, reference={"build": "sim1"}, urls=archive.urls)
    printed = run(tmp_path, "--config", "trim=false")
    assert max(shares_counted(tmp_path, truth)) < 0.8
    assert printed.count("run into adapters") == 2

    printed = run(tmp_path, "--config", "trim=true")
    assert min(shares_counted(tmp_path, truth)) >= 0.95
    assert "adapters" not in printed
    libraries = read_tsv(tmp_path / "results/study/libraries.tsv").set_index("sample")
    # The shares of fragments under 150 bases, by the distribution that they were drawn from.
    rates = libraries["adapter_rate"][["rna0", "chip0"]].tolist()
    assert rates == pytest.approx([0.416, 0.690], abs=0.03)
    assert not list(tmp_path.glob("results/**/*.f*q*"))
    assert re.search(
        r"with fastp \(version \d", (tmp_path / "results/study/report.html").read_text()
    )


def test_an_index_read_and_poly_g_tails_lose_nothing(archive, tmp_path):
    genome = Genome()
    genome.publish(archive, "sim1")

    def reads(assay, counts):
        lines = gzip.decompress(genome.reads(assay, counts, paired=False)[""]).splitlines()
        tailed, index = list(lines), list(lines)
        # fastp cuts a few bases more, and HISAT2 needs all 60 to cross these made-up introns.
        if assay == "chip":
            tailed[1::4] = [bases + b"G" * 40 for bases in lines[1::4]]
            tailed[3::4] = [qualities + b"I" * 40 for qualities in lines[3::4]]
        index[1::2] = [b"ACGTACGT", b"IIIIIIII"] * (len(lines) // 4)
        return [gzip.compress(b"\n".join([*each, b""]), 1) for each in (tailed, index)]

    settings = {"reference": {"build": "sim1"}, "urls": archive.urls}
    truth = write_study(tmp_path, genome, reads, **settings)
    printed = run(tmp_path)
    assert min(shares_counted(tmp_path, truth)) >= 0.95
    assert re.findall(r"such\s+as\s+(\w+)\.fastq\.gz", printed) == ["rna0_2", "chip0_2"]
    assert "poly-G" not in printed
    report = (tmp_path / "results/study/report.html").read_text()
    assert "adapters and poly-G tails were trimmed" in report


def test_samples_with_no_read_left_get_one_message_and_no_bam(archive, tmp_path):
    genome = Genome()
    genome.publish(archive, "sim1")
    settings = {"reference": {"build": "sim1"}, "urls": archive.urls}
    only_tails = gzip.compress(f"@r\n{'G' * 50}\n+\n{'I' * 50}\n".encode() * 10)
    write_study(tmp_path, genome, lambda *_: [only_tails], **settings)
    printed = run(tmp_path, status=2)
    assert printed.count("error: ") == 1
    assert re.search(r"no read is left.* leave it out\.\n  job: align_with.*and 1 more", printed)
    assert not list(tmp_path.glob("results/**/*.bam"))
