import gzip
import random
import subprocess
from collections import Counter

import pysam
import pytest

from ssa import InputError
from ssa.reads.alignments import read_chromosomes
from ssa.reads.counting import count_reads
from ssa.tables.annotation import read_annotation
from tests.messages import mentions, naming
from tests.reads.simulated import (
    LENGTHS,
    Read,
    annotation_of,
    bgzf,
    brute_force,
    inflated,
    random_loci,
    random_reads,
    write_bam,
)

GENE = [("g", "chr1", 1000, 1200, "+")]
SAM_HEADER = "".join(f"@SQ\tSN:{name}\tLN:{length}\n" for name, length in LENGTHS.items())


def by_gene(result):
    return dict(zip(result.gene_ids, result.counts.tolist(), strict=True))


def sam_line(chrom="chr1", position=1001):
    return f"r\t0\t{chrom}\t{position}\t40\t4M\t*\t0\t0\tACGT\tIIII\n"


@pytest.mark.parametrize("seed", range(24))
def test_counts_equal_brute_force(tmp_path, seed):
    rng = random.Random(seed)
    reads, loci = random_reads(rng, 600), random_loci(rng)
    if seed % 2:
        reads.sort(key=lambda read: (read.chrom, read.start))
    options = {
        "window": rng.choice([0, 1, 30, 400, 10**30]),
        "anchor": rng.choice(["body", "tss"]),
        "min_mapq": rng.choice([0, 10, 60]),
    }
    bam = write_bam(tmp_path / "a.bam", reads)
    result = count_reads(bam, annotation_of(tmp_path, loci), **options)
    counts, size = brute_force(reads, loci, **options)
    assert list(by_gene(result).items()) == list(counts.items())
    assert (result.library_size, result.records, result.chromosomes) == (size, 600, LENGTHS)


@pytest.mark.parametrize(("start", "count"), [(890, 0), (891, 1), (1299, 1), (1300, 0)])
def test_one_base_of_overlap_is_enough(tmp_path, start, count):
    bam = write_bam(tmp_path / "a.bam", [Read(start=start)])
    assert by_gene(count_reads(bam, annotation_of(tmp_path, GENE), window=100)) == {"g": count}


def test_a_read_across_two_copies_counts_once_and_one_between_them_never(tmp_path):
    genes = annotation_of(tmp_path, [*GENE, ("g", "chr1", 4000, 4100, "+")])
    reads = [Read(start=1100, cigar=[(5, "M"), (2900, "N"), (5, "M")]), Read(start=2500)]
    assert by_gene(count_reads(write_bam(tmp_path / "a.bam", reads), genes, window=50)) == {"g": 1}


def test_genes_on_absent_chromosomes_count_zero(tmp_path, caplog):
    genes = annotation_of(tmp_path, [("lost", "chrUn", 0, 300, "+"), *GENE])
    result = count_reads(write_bam(tmp_path / "a.bam", [Read(), Read(chrom=2)]), genes)
    assert by_gene(result) == {"lost": 0, "g": 1}
    assert "1 of 2 genes" in caplog.text


def reference_counts(folder, bam, loci, lengths, window):
    """Counts by samtools and bedtools."""

    def run(command, text=None):
        done = subprocess.run(
            command, input=text, cwd=folder, shell=True, capture_output=True, text=True, check=True
        )
        return [line.split("\t") for line in done.stdout.splitlines()]

    (folder / "in.bam").symlink_to(bam)
    run("samtools view -b -F 0xF84 -q 10 -o kept.bam in.bam")
    reads = run("bedtools bamtobed -i kept.bam")
    (folder / "reads.bed").write_text(
        "".join(f"{c}\t{start}\t{end}\t{i}\n" for i, (c, start, end, *_) in enumerate(reads))
    )
    (folder / "genome").write_text("".join(f"{name}\t{n}\n" for name, n in lengths.items()))
    hits = run(
        f"bedtools slop -i - -g genome -b {window} | bedtools intersect -a - -b reads.bed -wb",
        "".join(f"{c}\t{start}\t{end}\t{gene}\n" for gene, c, start, end in loci if c in lengths),
    )
    return Counter(gene for gene, _ in {(hit[3], hit[7]) for hit in hits}), len(reads)


@pytest.mark.tools("samtools", "bedtools")
@pytest.mark.parametrize("run", ["SRR925642", "SRR925643", "SRR925675", "SRR925682"])
@pytest.mark.slow
def test_real_reads_equal_samtools_and_bedtools(tmp_path, data, mm10, run):
    annotation, loci = mm10
    bam = data / "mouse_h3k27ac" / f"{run}.bam"
    result = count_reads(bam, annotation)
    counts, size = reference_counts(tmp_path, bam, loci, result.chromosomes, 100_000)
    assert {gene: n for gene, n in by_gene(result).items() if n} == counts
    assert result.library_size == size > 1000


@pytest.fixture(scope="module")
def mm10(data):
    """The annotation, and each gene's first and last base on a chromosome, found without it."""
    path, extents = data / "annotation" / "mm10_exons.saf.gz", {}
    for line in gzip.decompress(path.read_bytes()).decode().splitlines()[1:]:
        gene, chrom, start, end, _ = line.split("\t")
        key = gene, "MT" if chrom == "chrM" else chrom.removeprefix("chr")
        low, high = extents.get(key, (int(start) - 1, int(end)))
        extents[key] = min(low, int(start) - 1), max(high, int(end))
    return read_annotation(path), [(*key, *extent) for key, extent in extents.items()]


@pytest.mark.tools("samtools", "bedtools", "bowtie2", "bowtie2-build")
@pytest.mark.slow
def test_real_pairs_equal_samtools_and_bedtools(tmp_path, data):
    yeast, bam = data / "yeast_reads", tmp_path / "pairs.bam"
    mates = ["-1", yeast / "A-1_vii_1.fastq.gz", "-2", yeast / "A-1_vii_2.fastq.gz"]
    for command in (
        ["bowtie2-build", "-q", yeast / "chrVII.fa.gz", "index"],
        ["bowtie2", "--very-fast-local", "-u", "3000", "-x", "index", *mates, "-S", "pairs.sam"],
        ["samtools", "view", "-b", "-o", bam, "pairs.sam"],
    ):
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    lines = [line.split("\t") for line in (yeast / "chrVII.gtf").read_text().splitlines()]
    loci = [(f[8].split('"')[1], f[0], int(f[3]) - 1, int(f[4])) for f in lines if f[2] == "gene"]
    result = count_reads(bam, read_annotation(yeast / "chrVII.gtf"), window=500)
    counts, size = reference_counts(tmp_path, bam, loci, result.chromosomes, 500)
    assert {gene: n for gene, n in by_gene(result).items() if n} == counts
    assert 1000 < result.library_size == size <= result.records / 2


@pytest.fixture
def forms(tmp_path):
    """The same simulated pairs in several forms, in a folder that holds nothing else."""
    rng, folder = random.Random(0), tmp_path / "my $reads é"
    folder.mkdir()
    cigars = [
        [(30, "M")],
        [(4, "S"), (9, "M"), (90, "N"), (8, "M")],
        [(9, "M"), (2, "D"), (9, "M")],
    ]
    reads = [
        Read(rng.randrange(2), rng.randrange(2300), rng.choice(cigars), flag, name=b"r%d" % i)
        for i in range(200)
        for flag in (65, 129)
    ]
    fasta = folder / "genome.fa"
    fasta.write_text("".join(f">{name}\n{'A' * n}\n" for name, n in LENGTHS.items()))
    bam = str(write_bam(folder / "by_name.bam", reads))
    pysam.sort("-o", str(folder / "sorted.bam"), bam)
    for name, options in {
        "a.sam": ["-h"],
        "a.sam.gz": ["-h"],
        "by_name.cram": ["-C", "-T", str(fasta)],
        "3.0.cram": ["-O", "cram,version=3.0,seqs_per_slice=30,slices_per_container=3,no_ref"],
        "old.cram": ["-O", "cram,version=2.1", "-T", str(fasta)],
    }.items():
        pysam.view(*options, "-o", str(folder / name), bam, catch_stdout=False)
    sort = ["-O", "cram", "--reference", str(fasta), "-o", str(folder / "sorted.cram"), bam]
    pysam.sort(*sort)
    (folder / "genome.fa.fai").unlink()
    (folder / "plain.sam.gz").write_bytes(gzip.compress((folder / "a.sam").read_bytes()))
    (folder / "unpacked.bam").write_bytes(inflated(reads))
    return folder, reads


@pytest.mark.parametrize("threads", [1, 2])
def test_every_form_gives_the_same_counts_and_nothing_is_written(tmp_path, forms, threads):
    folder, reads = forms
    loci, before = random_loci(random.Random(1)), sorted(folder.iterdir())
    genes, expected = annotation_of(tmp_path, loci), brute_force(reads, loci, 20)
    for path in set(before) - {folder / "genome.fa"}:
        result = count_reads(path, genes, window=20, threads=threads)
        assert (by_gene(result), result.library_size) == expected, path.name
    assert sorted(folder.iterdir()) == before


def test_cram_needs_no_reference(tmp_path, forms, monkeypatch):
    folder, _ = forms
    (folder / "genome.fa").unlink()
    # An empty folder as the only place to look keeps a failure of this test off the network.
    monkeypatch.setenv("REF_PATH", str(tmp_path / "none" / "%s"))
    monkeypatch.setenv("REF_CACHE", str(tmp_path / "none" / "%s"))
    for name in ("sorted.cram", "by_name.cram", "old.cram"):
        assert count_reads(folder / name, annotation_of(tmp_path, GENE)).library_size == 200


@pytest.mark.parametrize(
    ("name", "cut"),
    [("sorted.bam", 28), ("sorted.bam", 99), ("sorted.cram", 38), ("old.cram", 30), ("a.sam", 3)],
)
def test_a_file_cut_short_stops(tmp_path, forms, capfd, name, cut):
    path = forms[0] / name
    path.write_bytes(path.read_bytes()[:-cut])
    with pytest.raises(InputError, match=f"{name}: truncated"):
        count_reads(path, annotation_of(tmp_path, GENE))
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("@r1\nACGT\n+\nIIII\n", "not BAM"),
        (sam_line(), "samtools view -h"),
        ("@HD\tVN:1.6\n", "lists no chromosomes"),
        (SAM_HEADER, "holds no reads"),
        (SAM_HEADER + sam_line() + sam_line(position="x"), "at record 2"),
        (SAM_HEADER + sam_line().replace("\t40\t", "\t9\t"), "MAPQ under 10"),
    ],
)
def test_unusable_files_stop_quietly_and_are_named(tmp_path, capfd, content, message):
    (tmp_path / "a.sam").write_text(content)
    with pytest.raises(InputError, match=f"a.sam: .*{message}"):
        count_reads(tmp_path / "a.sam", annotation_of(tmp_path, GENE))
    assert capfd.readouterr().err == ""


def test_cram_damage_that_htslib_overlooks_stops(tmp_path, forms):
    path = forms[0] / "by_name.cram"
    data = path.read_bytes()
    # The key that says whether positions are stored as differences.
    path.write_bytes(data.replace(b"AP\0", b"XP\0", 1))
    with pytest.raises(InputError, match=r"by_name\.cram: corrupt .* container at byte"):
        count_reads(path, annotation_of(tmp_path, GENE))


def test_a_corrupt_header_stops_quietly(tmp_path, capfd):
    data = bytearray(bgzf(inflated([Read()]), lambda: 40, level=0))
    data[100] ^= 1
    (tmp_path / "a.bam").write_bytes(data)
    with pytest.raises(InputError, match=naming("a.bam", "header", "Copy")):
        read_chromosomes(tmp_path / "a.bam")
    assert capfd.readouterr().err == ""


def test_sam_reads_on_an_undeclared_chromosome_are_reported(tmp_path, caplog):
    (tmp_path / "a.sam").write_text(SAM_HEADER + sam_line() + sam_line("chr9"))
    assert count_reads(tmp_path / "a.sam", annotation_of(tmp_path, GENE)).library_size == 1
    assert mentions(caplog.messages, "a.sam", "1 read(s)", "header")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"anchor": "TSS"}, "Did you mean 'tss'"),
        ({"anchor": "tss"}, "needs strands"),
        ({"window": -1}, "window"),
        ({"min_mapq": 256}, "MAPQ"),
        ({"threads": 0}, "threads"),
    ],
)
def test_bad_settings_stop(tmp_path, options, message):
    genes = annotation_of(tmp_path, [("g", "chr1", 10, 20, ".")])
    with pytest.raises(InputError, match=message):
        count_reads(write_bam(tmp_path / "a.bam", [Read()]), genes, **options)


def test_header(tmp_path):
    assert read_chromosomes(write_bam(tmp_path / "a.bam", [Read()])) == LENGTHS
    with pytest.raises(InputError, match=r"c\.bam: can't be read"):
        read_chromosomes(tmp_path / "c.bam")
