import gzip
import json
import re
import shutil

import pytest

from ssa import InputError
from ssa.genome.chromosomes import is_alternate
from ssa.output import read_json
from ssa.pipeline.releases import genome_folder
from ssa.reads.fastq import count_records, stage_reads
from ssa.reads.libraries import Library, flags
from ssa.steps.reference import list_splice_sites, unpack_genome
from ssa.tables.annotation import read_annotation

READ = "@r\nACGT\n+\n@III\n"


@pytest.mark.parametrize(
    "content", [READ * 3, (READ * 3).strip(), READ * 3 + "\n", gzip.compress((READ * 3).encode())]
)
def test_reads_are_counted(write, content):
    assert count_records(write("a.fq", content)) == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no reads"),
        (">r\nACGT\n", "not FASTQ"),
        (READ + "@r\nAC", "cut short"),
        (READ + READ[:-3], "cut short"),
    ],
)
def test_bad_fastq_is_refused(write, content, message):
    with pytest.raises(InputError, match=f"a.fq.*{message}"):
        count_records(write("a.fq", content))


def test_mates_must_match(write, tmp_path):
    with pytest.raises(InputError, match=r"a.fq has 2 reads but its mate .*b.fq has 1"):
        stage_reads([[write("a.fq", READ * 2), write("b.fq", READ)]], tmp_path / "staged")


def test_splice_sites_are_the_exon_bases_beside_each_intron(write, tmp_path):
    exons = [("t1", 11, 20), ("t1", 51, 60), ("t1", 81, 90), ("t2", 11, 20), ("t2", 81, 90)]
    line = 'chr1\tx\texon\t{1}\t{2}\t.\t-\t.\tgene_id "g"; transcript_id "{0}";\n'
    annotation = read_annotation(write("a.gtf", "".join(line.format(*exon) for exon in exons)))
    genome = write("g.fa", ">1 first\n" + "ACGTA\n" * 20)
    unpack_genome(str(genome), tmp_path / "plain.fa", tmp_path / "lengths.json")
    annotation.save(tmp_path / "genes.npz")
    list_splice_sites(tmp_path / "genes.npz", tmp_path / "lengths.json", tmp_path / "sites")
    assert (tmp_path / "sites").read_text() == "1\t19\t50\t-\n1\t19\t80\t-\n1\t59\t80\t-\n"


def test_a_genome_that_is_not_fasta_leaves_nothing(write, tmp_path):
    source = write("g.fa", READ)
    with pytest.raises(InputError, match="not FASTA"):
        unpack_genome(str(source), tmp_path / "plain.fa", tmp_path / "lengths.json")
    assert list(tmp_path.iterdir()) == [source]


def test_bad_libraries_are_flagged():
    good = Library(1e6, 2 * 10**6, 0.9, 0.1, 0.7, "reverse")
    bad = Library(1e5, 2 * 10**6, 0.3, 0.8, 0.2, "unstranded")
    assert list(flags(good, [good, good, bad])) == []
    expected = ["30%.*align", "20%.*counted", "80%.*duplicates", "100,000.*1,000,000"]
    expected.append("unstranded.*reverse")
    for flag, pattern in zip(flags(bad, [good, good, bad]), expected, strict=True):
        assert re.search(pattern, flag)


ALTERNATES = [
    "chr6_GL000250v2_alt",
    "chr1_KN196472v1_fix",
    "chr6_cox_hap2",
    "GL000251.2",
    "NT_167244.2",
    "HLA-A*01:01:01:01",
    "CHR_HSCHR6_MHC_COX_CTG1 dna:chromosome",
    "HG1362_PATCH",
    "HG142_HG150_NOVEL_TEST",
    "CHR_HG151_NOVEL_TEST dna:chromosome",
    "JH159136.1 HG142_HG150_NOVEL_TEST",
    "KI270762.1 HSCHR1_1_CTG3",
    "NT_167244.2 Homo sapiens chromosome 6 genomic scaffold, GRCh38.p14 alternate locus group",
]
PRIMARY = [
    "chr6",
    "chr1_KI270706v1_random",
    "chrUn_GL000195v1",
    "chrEBV",
    "KI270706.1 HSCHR1_CTG1_UNLOCALIZED",
    "NT_187361.1 Homo sapiens chromosome 1 unlocalized genomic scaffold, Primary Assembly",
    "chr1_hap1",  # a phased assembly's own chromosome
    "chr1_mat_hap1",
    "GL000220.1",
    "scaffold_alt",
    "HG002_chr1",  # a person's assembly
    "HG00733#1#JAHEPQ010000001.1",
    "novel_test",
]


def test_alternates_are_left_out_of_the_genome(write, tmp_path):
    headers = [header for pair in zip(PRIMARY, ALTERNATES, strict=True) for header in pair]
    assert list(filter(is_alternate, headers)) == ALTERNATES
    records = {
        header: f">{header}\n" + "ACGT\n" * 30_000 * n for n, header in enumerate(headers, 1)
    }
    source = write("g.fa.gz", gzip.compress("".join(records.values()).encode(), 0))
    unpack_genome(str(source), tmp_path / "plain.fa", tmp_path / "lengths.json")
    assert (tmp_path / "plain.fa").read_text() == "".join(map(records.get, PRIMARY))
    assert read_json(tmp_path / "lengths.json")["lengths"] == {
        header.split()[0]: 4 * records[header].count("ACGT") for header in PRIMARY
    }


@pytest.mark.parametrize(
    ("header", "folder"),
    [("chr2", "g"), (ALTERNATES[0], "g-primary"), (ALTERNATES[-1], "g-primary")],
)
def test_a_genome_that_format_1_unpacked_is_reused_only_if_clean(write, tmp_path, header, folder):
    write("resources/g/genome.fa", f">chr1\nAC\n>{header}\nGT\n")
    write("resources/g/lengths.json", json.dumps({"lengths": {"chr1": 2, header.split()[0]: 2}}))
    places = str(tmp_path / "resources"), "g", str(tmp_path / "results")
    assert genome_folder(*places, known_to_have_alternates=False) == folder
    shutil.rmtree(tmp_path / "resources")
    assert genome_folder(*places, known_to_have_alternates=False) == folder


def test_the_adapter_is_measured_and_named_to_fastp(write, tmp_path):
    nextera = "CTGTCTCTTATACACATCT"
    fastq = write("a.fq", READ * 3 + f"@r\nA{nextera}\n+\n{'I' * 20}\n")
    staged = stage_reads([[fastq]], tmp_path / "staged", trim=True)
    assert staged.adapter_rate == 0.25
    assert staged.passes.split()[::2] == ["--in1", "--adapter_sequence"]
    assert staged.passes.split()[-1] == nextera


def test_fastp_is_not_left_to_guess_an_adapter(write, tmp_path):
    reads = write("a.fq", READ * 3)
    staged = stage_reads([[reads]], tmp_path / "links", trim=True)
    assert staged.passes.split()[2:] == ["--adapter_sequence", "AGATCGGAAGAGC"]
    assert staged.adapter_rate == 0
