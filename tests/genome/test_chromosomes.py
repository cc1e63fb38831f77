import logging

import pytest

from ssa import InputError
from ssa.genome.chromosomes import check_same_genome, match_chromosomes
from ssa.reads.alignments import read_chromosomes
from ssa.tables.annotation import read_annotation
from tests.messages import mentions
from tests.reads.simulated import annotation_of


def genes_on(folder, *chroms, start=10):
    loci = [(f"g{i}", chrom, start, start + 10, "+") for i, chrom in enumerate(chroms)]
    return annotation_of(folder, loci)


@pytest.mark.parametrize(
    "names", [{"chr1": "1", "chrM": "MT"}, {"1": "chr1", "MT": "chrM"}, {"Chr1": "1", "Mito": "M"}]
)
def test_spellings_are_reconciled_with_a_note(tmp_path, caplog, names):
    caplog.set_level(logging.INFO)
    lengths = dict.fromkeys(names.values(), 100)
    assert match_chromosomes(genes_on(tmp_path, *names), lengths, "a.bam") == names
    assert "a.bam names chromosomes differently" in caplog.text


def test_an_exact_name_wins(tmp_path):
    lengths = {"1": 100, "chr1": 100}
    assert match_chromosomes(genes_on(tmp_path, "chr1"), lengths, "a.bam") == {"chr1": "chr1"}


def test_no_shared_name_stops_and_shows_both(tmp_path):
    with pytest.raises(InputError, match=r"a\.bam and .*genes\.bed .*NC_000067\.6.*chr1"):
        match_chromosomes(genes_on(tmp_path, "chr1"), {"NC_000067.6": 100}, "a.bam")


def test_a_name_shared_by_chance_stops(tmp_path):
    genes = genes_on(tmp_path, "I", "II", "III", "IV", "V", "X")
    with pytest.raises(InputError, match="share only X"):
        match_chromosomes(genes, dict.fromkeys("12345X", 100), "a.bam")


def test_either_file_may_cover_one_chromosome(tmp_path, caplog):
    lengths = dict.fromkeys("123456", 100)
    assert match_chromosomes(genes_on(tmp_path, "6"), lengths, "a.bam") == {"6": "6"}
    assert "WARNING" not in caplog.text
    assert match_chromosomes(genes_on(tmp_path, *lengths), {"6": 100}, "a.bam") == {"6": "6"}
    assert mentions(caplog.messages, "5 of 6 genes", "a.bam", "lacks 1, 2")


def test_few_genes_beyond_the_end_warn_and_many_stop(tmp_path, caplog):
    genes = genes_on(tmp_path, *"1" * 100, *"2" * 4, "3", start=500)
    match_chromosomes(genes, {"1": 1000, "2": 400, "3": 510}, "a.bam")
    assert "4 gene(s) run past the end" in caplog.text
    with pytest.raises(InputError, match=r"5 gene.* different genome builds"):
        match_chromosomes(genes, {"1": 1000, "2": 400, "3": 400}, "a.bam")


def test_mm9_genes_with_mm10_reads_stop(data):
    lengths = read_chromosomes(data / "mouse_h3k27ac" / "SRR925642.bam")
    genes = read_annotation(data / "annotation" / "mm9_refseq.tsv.gz")
    with pytest.raises(InputError, match="different genome builds"):
        match_chromosomes(genes, lengths, "a.bam")


def test_same_genome_in_other_spelling_and_order(caplog):
    check_same_genome({"a": {"chr1": 9, "chrM": 2}, "b": {"MT": 2, "1": 9}})
    check_same_genome({"a": {"chr1": 9, "1": 2}, "b": {"1": 2, "chr1": 9}})
    assert not caplog.text


def test_differing_lengths_stop():
    with pytest.raises(InputError, match=r"Chromosome 2 has 6 bases in c\.bam but 5 in b\.bam"):
        check_same_genome({"a.bam": {"1": 9}, "b.bam": {"1": 9, "chr2": 5}, "c.bam": {"2": 6}})


def test_unrelated_names_stop():
    with pytest.raises(InputError, match="share no chromosome name"):
        check_same_genome({"a.bam": {"1": 9}, "b.bam": {"I": 9}})


def test_a_chromosome_may_be_in_some_files_only():
    check_same_genome({"a.bam": {"1": 9}, "b.bam": {"1": 9, "Y": 5}})
