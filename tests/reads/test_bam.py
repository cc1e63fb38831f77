"""The fast path against the pysam path, on simulated files."""

import os
import random
import struct

import pysam
import pytest

from ssa import InputError
from ssa.genome.overlaps import Windows
from ssa.reads import bam
from ssa.reads.alignments import read_chromosomes, read_spans
from ssa.reads.bam import map_forked
from ssa.reads.bam_records import LARGEST_RECORD, Records
from ssa.reads.bgzf import UnusualFileError
from ssa.reads.counting import count_reads
from tests.fuzzing import fuzz
from tests.reads.simulated import (
    LENGTHS,
    Read,
    annotation_of,
    bgzf,
    block,
    byte_array_tag,
    inflated,
    packed_header,
    random_loci,
    random_reads,
    write_bam,
)


@pytest.fixture
def genes(tmp_path):
    return annotation_of(tmp_path, random_loci(random.Random(0)))


@pytest.fixture
def windows(genes):
    return Windows(genes, {name: name for name in LENGTHS}, LENGTHS, 25, "body")


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    monkeypatch.setattr(bam, "SMALLEST_PART", 1)


def totals(tally):
    return tally.counts.tolist(), tally.reads, tally.records


def by_pysam(path, windows):
    tally = windows.new_tally()
    for spans in read_spans(path, 10):
        windows.count(spans, tally)
    return totals(tally)


@pytest.mark.parametrize(
    "seed", [*range(15), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(15, 60))]
)
def test_equals_pysam_wherever_blocks_batches_and_parts_are_cut(
    tmp_path, monkeypatch, windows, seed
):
    rng = random.Random(seed)
    sizes = rng.choice([[65280], [5000, 700], [0, 1, 3, 37, 200], [0, 2, 900, 65280]])
    reads = random_reads(rng, 150 if max(sizes) < 1000 else 1500)
    for read in rng.sample(reads, rng.choice([0, 0, 3])):
        read.tags = byte_array_tag(rng.randbytes(max(sizes) * 3))
    path = write_bam(tmp_path / "a.bam", reads, size=lambda: rng.choice(sizes))
    monkeypatch.setattr(bam, "BATCH_BYTES", rng.choice([1, 3000, 100_000, 2**24]))
    tally = bam.count_bam(path, windows, 10, rng.choice([1, 2, 5]))
    assert totals(tally) == by_pysam(path, windows)
    assert tally.records == len(reads)


@pytest.mark.parametrize("processes", [1, 2, 3, 7])
@pytest.mark.parametrize("decoy", ["records", "blocks"])
def test_tags_that_look_like_records_or_blocks_are_not_counted(tmp_path, windows, processes, decoy):
    records = Read(start=500).packed() * 40
    tag = byte_array_tag(records if decoy == "records" else block(records) * 20)
    path = write_bam(tmp_path / "a.bam", [Read(tags=tag)] * 200, size=lambda: 9001, level=0)
    tally = bam.count_bam(path, windows, 10, processes)
    assert totals(tally) == by_pysam(path, windows)
    assert tally.records == 200


@pytest.mark.parametrize("writer", ["htslib", "cuts records"])
def test_ordinary_files_need_no_slower_route(tmp_path, monkeypatch, genes, writer):
    path = write_bam(tmp_path / "a.bam", random_reads(random.Random(0), 8000))
    if writer == "htslib":
        pysam.view("-b", "-o", str(tmp_path / "b.bam"), str(path), catch_stdout=False)
        path = tmp_path / "b.bam"
    scans, scan = [], bam._Scanner.scan
    monkeypatch.setattr(bam._Scanner, "scan", lambda *given: scans.append(1) or scan(*given))
    monkeypatch.delattr(Records, "_walk_singly")
    monkeypatch.delattr("ssa.reads.counting.read_spans")
    assert count_reads(path, genes, threads=3).records == 8000
    assert len(scans) == 1


def test_a_cigar_too_long_for_its_field(tmp_path, windows):
    real = struct.pack("<II", 1 << 4 | 0, 1 << 4 | 1) * 900 + struct.pack("<I", 1 << 4 | 6) * 66_000
    tag = b"CGBI" + struct.pack("<I", len(real) // 4) + real
    path = write_bam(tmp_path / "a.bam", [Read(cigar=[(1800, "S"), (900, "N")], tags=tag)])
    (spans,) = read_spans(path, 10)
    assert spans.end.tolist() == [1000]
    assert totals(bam.count_bam(path, windows, 10, 1)) == by_pysam(path, windows)


def test_a_giant_record_is_left_to_pysam(tmp_path, genes, windows):
    reads = [Read(), Read(tags=byte_array_tag(bytes(LARGEST_RECORD + 2**20))), Read()]
    path = write_bam(tmp_path / "a.bam", reads)
    with pytest.raises(UnusualFileError):
        bam.count_bam(path, windows, 10, 1)
    assert count_reads(path, genes).library_size == 3


def spoiled(offset, value):
    record = Read().packed()
    return record[:offset] + value + record[offset + len(value) :]


GOOD = block(Read().packed() * 50, level=0)
FAULTS = {
    "content": GOOD[:60] + b"!" + GOOD[61:],
    "checksum": GOOD[:-8] + bytes(4) + GOOD[-4:],
    "inflated size 0": GOOD[:-4] + bytes(4),
    "inflated size too small": GOOD[:-4] + struct.pack("<I", 100),
    "inflated size too large": GOOD[:-4] + struct.pack("<I", 60_000),
    "inflated size huge": GOOD[:-4] + b"\xff" * 4,
    "block size": GOOD[:16] + bytes(2) + GOOD[18:],
    "lost bytes": GOOD[:100] + GOOD[200:],
    "zeros on disk": bytes(4096),
    "zeros for records": block(bytes(60_000)),
    "record size": block(spoiled(0, struct.pack("<I", 31))),
    "record size huge": block(spoiled(0, struct.pack("<I", 2**23))),
    "chromosome": block(spoiled(4, struct.pack("<i", 3))),
    "negative chromosome": block(spoiled(4, struct.pack("<i", -2))),
    "mate's chromosome": block(spoiled(24, struct.pack("<i", 3))),
    "name length": block(spoiled(12, b"\0")),
    "CIGAR count": block(spoiled(16, b"\xff\xff")),
    "CIGAR against bases": block(spoiled(41, struct.pack("<I", 11 << 4))),
    "two files joined": block(b"") + block(packed_header()),
}


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_deep_in_the_file_stops(tmp_path, genes, capfd, fault, threads):
    path = tmp_path / "a.bam"
    path.write_bytes(block(packed_header()) + GOOD * 210 + FAULTS[fault] + GOOD + block(b""))
    assert read_chromosomes(path) == LENGTHS
    with pytest.raises(InputError, match=r"a\.bam: corrupt"):
        count_reads(path, genes, threads=threads)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("cut", [1, 20, 57])
def test_an_unfinished_last_record_stops(tmp_path, windows, cut):
    path = tmp_path / "a.bam"
    path.write_bytes(bgzf(inflated([Read()] * 9)[:-cut]))
    with pytest.raises(InputError, match="in its last record"):
        bam.count_bam(path, windows, 10, 1)


def test_a_child_that_dies_gives_no_answer():
    here, child, dead = map_forked([os.getpid, os.getppid, lambda: os._exit(1)])
    assert (here, child, dead) == (os.getpid(), os.getpid(), None)


def test_fuzz_bam_records(tmp_path, monkeypatch, genes):
    monkeypatch.setattr(bam, "BATCH_BYTES", 3000)
    path, valid = tmp_path / "a.bam", inflated(random_reads(random.Random(0), 60))

    def answer(count):
        try:
            result = count()
        except InputError as error:
            assert path.name in str(error)
            return None
        return result.counts.tolist(), result.library_size, result.records

    def unusual(*_):
        raise UnusualFileError

    def both(path):
        fast = answer(lambda: count_reads(path, genes, window=25))
        with monkeypatch.context() as patch:
            patch.setattr("ssa.reads.counting.count_bam", unusual)
            assert fast == answer(lambda: count_reads(path, genes, window=25))
        return fast

    assert any(list(fuzz(valid, path, both, wrap=lambda data: bgzf(data, lambda: 700))))


def test_fuzz_bam_blocks(tmp_path, genes):
    path = write_bam(tmp_path / "a.bam", random_reads(random.Random(0), 60), size=lambda: 700)
    expected = count_reads(path, genes, window=25).counts.tolist()
    answers = fuzz(path.read_bytes(), path, lambda path: count_reads(path, genes, window=25), 300)
    assert all(result.counts.tolist() == expected for result in answers)


@pytest.mark.parametrize("form", ["sam", "cram"])
def test_fuzz_sam_and_cram(tmp_path, genes, form):
    source = write_bam(tmp_path / "a.bam", [Read(i % 2, 40 * i) for i in range(40)])
    path, option = tmp_path / f"a.{form}", "cram,no_ref" if form == "cram" else "sam"
    pysam.view("-h", "--no-PG", "-O", option, "-o", str(path), str(source), catch_stdout=False)
    expected = count_reads(source, genes, window=25).counts.tolist()
    for result in fuzz(path.read_bytes(), path, lambda path: count_reads(path, genes, window=25)):
        assert result.counts.max() <= result.library_size <= result.records
        # SAM has no checksums, so a changed line may be a valid other line.
        assert form == "sam" or result.counts.tolist() == expected
