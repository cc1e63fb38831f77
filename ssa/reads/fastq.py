"""Checking a sample's FASTQ files, and linking to them under names that the aligners can take."""

import math
from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ssa.errors import InputError
from ssa.tables.text import read_chunks

RUN_RECORD = "run.json"  # in a downloaded run's folder, it lists the FASTQ files
LONGEST_INDEX = 20  # two indexes of 10 bases. Even CUT&RUN's short reads have 25.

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
_TAIL = b"G" * 10  # the shortest that fastp cuts
_SHORTEST_READ = 15  # that fastp keeps


class Survey(NamedTuple):
    """What a file's first reads show."""

    adapter: str  # TruSeq's, if none is there
    adapter_rate: float
    poly_g_rate: float  # of reads that cutting a tail would save, and cutting adapters would not
    longest: int


def survey(path: str | Path) -> Survey:
    """Look for adapters, poly-G tails and the longest read among a FASTQ file's first reads."""
    head, lines = [], 0
    for chunk in read_chunks(path, math.inf):
        head.append(chunk)
        if (lines := lines + chunk.count(b"\n")) >= 4 * _READS_SEEN:
            break
    reads = [read.rstrip() for read in islice(b"".join(head).split(b"\n"), 1, 4 * _READS_SEEN, 4)]
    starts = {adapter: adapter[:_SOUGHT].encode() for adapter in _ADAPTERS}
    hits = {adapter: sum(start in read for read in reads) for adapter, start in starts.items()}
    best = max(hits, key=hits.__getitem__)
    share = hits[best] / len(reads)
    tailed = (read for read in reads if read.endswith(_TAIL) and starts[best] not in read)
    tails = sum(len(read.rstrip(b"G")) >= _SHORTEST_READ for read in tailed)
    adapter = best if share >= _LEAST_SHARE else _ADAPTERS[0]
    return Survey(adapter, share, tails / len(reads), max(map(len, reads)))


def index_reads(surveys: Mapping[str, Survey]) -> list[str]:
    """Those of a library's files that hold only barcodes, if others hold its fragments.

    fastp drops a pair if either mate is too short, and an aligner places a short one anywhere.
    """
    short = [file for file in surveys if surveys[file].longest <= LONGEST_INDEX]
    return short if len(short) < len(surveys) else []


class Staged(NamedTuple):
    passes: str  # a line of arguments for each pass: fastp's when trimming, or else the aligner's
    total: int  # reads or pairs
    adapter_rate: float  # the share of them that run into a known adapter
    poly_g_rate: float  # and of those that otherwise end in a poly-G tail
    indexes: list[str]  # the files that were left out


def count_records(path: str | Path) -> int:
    """The number of reads. A file that is cut short is refused, as the aligners would take it."""
    lines, start, tail = 0, b"", b""
    for chunk in read_chunks(path, math.inf):
        lines += chunk.count(b"\n")
        start, tail = start or chunk, (tail + chunk)[-(2**21) :]
    if not start.strip():
        raise InputError(f"{path}: holds no reads. Remove it from the sheet, or copy it again.")
    head = start.split(b"\n", 3)
    if not (start.startswith(b"@") and len(head) > 2 and head[2].startswith(b"+")):
        raise InputError(f"{path}, line 1: not FASTQ with four lines a read, plain or gzipped.")
    body = tail.rstrip()
    lines += 1 - tail[len(body) :].count(b"\n")
    last = body.split(b"\n")[-4:]
    if lines % 4 or not last[0].startswith(b"@") or len(last[1].strip()) != len(last[3].strip()):
        raise InputError(f"{path}, line {lines}: the last read is cut short. Copy the file again.")
    return lines // 4


def stage_reads(runs: Sequence[Sequence[str]], folder: str | Path, trim: bool = False) -> Staged:
    """Fill a folder with links to the reads, and say how they are to be given to the aligner.

    HISAT2 passes file names to a shell unquoted, and both aligners split them at commas.
    Pairs and single reads get a line each, since given both at once with --reorder, they hang.
    When trimming, each run gets a line, since fastp takes one at a time.
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    options: dict[str, list[str]] = {"-1": [], "-2": [], "-U": []}
    sizes = {file: count_records(file) for run in runs for file in run}
    surveys = {file: survey(file) for file in sizes}
    indexes = index_reads(surveys)
    total, with_adapter, with_tail, trimming = 0, 0.0, 0.0, []
    for number, given in enumerate(runs, 1):
        run = [file for file in given if file not in indexes]
        if not run:
            continue
        counts, mates = [sizes[file] for file in run], [surveys[file] for file in run]
        if len(set(counts)) > 1:
            raise InputError(
                f"{run[0]} has {counts[0]:,} reads but its mate {run[1]} has {counts[1]:,}. "
                "Give mates that list the same reads in the same order."
            )
        total += counts[0]
        with_adapter += counts[0] * max(mate.adapter_rate for mate in mates)
        with_tail += counts[0] * max(mate.poly_g_rate for mate in mates)
        links = []
        for option, file in zip(["-1", "-2"] if len(run) == 2 else ["-U"], run, strict=True):
            with Path(file).open("rb") as start:
                suffix = ".fastq.gz" if start.read(2) == b"\x1f\x8b" else ".fastq"
            link = folder / f"run{number}{option}{suffix}"
            link.unlink(missing_ok=True)
            link.symlink_to(Path(file).resolve())
            options[option].append(str(link))
            links.append(link)
        words = [f"--in{mate} {link}" for mate, link in enumerate(links, 1)]
        # Left to look for an adapter itself, fastp can take an abundant transcript for one.
        named = zip(["--adapter_sequence", "--adapter_sequence_r2"], mates, strict=False)
        words += [f"{option} {mate.adapter}" for option, mate in named]
        trimming.append(" ".join(words) + "\n")
    first, second, single = (",".join(files) for files in options.values())
    lines = [f"-1 {first} -2 {second}\n"] if first else []
    if single:
        lines.append(f"-U {single}\n")
    passes = "".join(trimming if trim else lines)
    return Staged(passes, total, with_adapter / total, with_tail / total, indexes)
