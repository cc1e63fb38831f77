import gzip

import pytest

from ssa import InputError
from ssa.formats.annotation import read_annotation
from ssa.reads.fastq import count_records, stage_reads
from ssa.reads.libraries import Library, flags
from ssa.reads.references import write_genome, write_splice_sites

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
    write_genome(str(genome), tmp_path / "plain.fa", tmp_path / "lengths.json")
    write_splice_sites(annotation, tmp_path / "lengths.json", tmp_path / "sites")
    assert (tmp_path / "sites").read_text() == "1\t19\t50\t-\n1\t19\t80\t-\n1\t59\t80\t-\n"


def test_a_genome_that_is_not_fasta_leaves_nothing(write, tmp_path):
    source = write("g.fa", READ)
    with pytest.raises(InputError, match="not FASTA"):
        write_genome(str(source), tmp_path / "plain.fa", tmp_path / "lengths.json")
    assert list(tmp_path.iterdir()) == [source]


def test_bad_libraries_are_flagged():
    good = Library(1e6, 2 * 10**6, 0.9, 0.1, 0.7, "reverse")
    bad = Library(1e5, 2 * 10**6, 0.3, 0.8, 0.2, "unstranded")
    assert list(flags(good, [good, good, bad])) == []
    assert list(flags(bad, [good, good, bad])) == [
        "only 30% of reads align",
        "only 20% of reads are counted",
        "80% of reads are duplicates",
        "100,000 counted reads against a median of 1,000,000",
        "unstranded where most are reverse",
    ]
