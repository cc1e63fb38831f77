"""Finding the adapter that a FASTQ file's reads run into when their fragment is short."""

from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ssa.formats.text import read_chunks

# The starts of Illumina's TruSeq, Nextera and small RNA adapters, and of MGI's two.
_ADAPTERS = [
    "AGATCGGAAGAGC",
    "CTGTCTCTTATACACATCT",
    "TGGAATTCTCGGGTGCCAAGG",
    "AAGTCGGAGGCCAAGCGGTCTTAGG",
    "AAGTCGGATCGTAGCCATGTCGTTC",
]
_SOUGHT = 13  # bases of an adapter, which about one read in 500,000 has by chance
_READS_SEEN = 200_000
_LEAST_SHARE = 0.001


class Adapter(NamedTuple):
    sequence: str  # TruSeq's, if none is there
    share: float  # of the file's first reads


def find_adapter(path: str | Path) -> Adapter:
    head, lines = [], 0
    for chunk in read_chunks(path, float("inf")):
        head.append(chunk)
        if (lines := lines + chunk.count(b"\n")) >= 4 * _READS_SEEN:
            break
    reads = list(islice(b"".join(head).split(b"\n"), 1, 4 * _READS_SEEN, 4))
    starts = {adapter: adapter[:_SOUGHT].encode() for adapter in _ADAPTERS}
    hits = {adapter: sum(start in read for read in reads) for adapter, start in starts.items()}
    best = max(hits, key=hits.__getitem__)
    share = hits[best] / len(reads)
    return Adapter(best if share >= _LEAST_SHARE else _ADAPTERS[0], share)
