"""From one file of alignments to a count for each gene."""

from contextlib import suppress
from dataclasses import dataclass

from ssa.errors import InputError
from ssa.genome.annotation import Annotation
from ssa.genome.chromosomes import match_chromosomes
from ssa.genome.overlaps import Integers, Tally, Windows
from ssa.genome.windows import GeneWindow
from ssa.paths import File
from ssa.reads.alignments import file_format, read_chromosomes, read_spans
from ssa.reads.bam import count_bam
from ssa.reads.bgzf import UnusualFileError


@dataclass(frozen=True, eq=False)
class WindowCounts:
    """Counts in the annotation's order. `library_size` of the file's `records` pass the filters."""

    gene_ids: list[str]
    counts: Integers
    library_size: int
    records: int
    chromosomes: dict[str, int]


def count_reads(
    path: File,
    annotation: Annotation,
    *,
    window: int = 100_000,
    anchor: str = "body",
    min_mapq: int = 10,
    threads: int = 1,
) -> WindowCounts:
    """Count the reads within `window` bases of each gene's body or start sites.

    The file is BAM, SAM or CRAM, in any order, and needs no index. CRAM needs no reference, since
    its positions are decoded without its bases.
    """
    GeneWindow(window, anchor).check()
    if not 0 <= min_mapq <= 255:
        raise InputError(f"The least MAPQ must be from 0 to 255, not {min_mapq}.")
    if threads < 1:
        raise InputError(f"The number of threads must be 1 or more, not {threads}.")

    lengths = read_chromosomes(path)
    names = match_chromosomes(annotation, lengths, str(path))
    windows = Windows(annotation, names, lengths, int(window), anchor)
    tally = _tally(path, windows, min_mapq, threads)
    if not tally.records:
        raise InputError(
            f"{path}: holds no reads. Check the alignment, or leave the sample out. If ssa made "
            "the file, delete it to align the sample again."
        )
    if not tally.reads:
        raise InputError(
            f"{path}: none of its {tally.records:,} records counts. Each has a MAPQ under "
            f"{min_mapq}, or is unmapped, secondary, supplementary, failed, a duplicate or a "
            "second mate. Lower the least MAPQ, or check the alignment."
        )
    return WindowCounts(windows.gene_ids, tally.counts, tally.reads, tally.records, lengths)


def _tally(path: File, windows: Windows, min_mapq: int, threads: int) -> Tally:
    if file_format(path) == "BAM":
        with suppress(UnusualFileError):
            return count_bam(path, windows, min_mapq, threads)
    tally = windows.new_tally()
    for spans in read_spans(path, min_mapq, threads):
        windows.count(spans, tally)
    return tally
