"""Checking a sample's FASTQ files, and linking to them under names that the aligners can take."""

import math
from collections.abc import Sequence
from pathlib import Path

from ssa.errors import InputError
from ssa.formats.text import read_chunks


def count_records(path: str | Path) -> int:
    """The number of reads. The aligners take a file that is cut short without a word."""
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


def stage_reads(runs: Sequence[Sequence[str]], folder: str | Path) -> tuple[str, int]:
    """Fill a folder with links to the reads. Returns the aligner's arguments and the reads' sum.

    HISAT2 passes file names to a shell unquoted, and both aligners split them at commas.
    Pairs and single reads get a line each, since given both at once with --reorder, they hang.
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    options: dict[str, list[str]] = {"-1": [], "-2": [], "-U": []}
    total = 0
    for number, run in enumerate(runs, 1):
        counts = [count_records(file) for file in run]
        if len(set(counts)) > 1:
            raise InputError(
                f"{run[0]} has {counts[0]:,} reads but its mate {run[1]} has {counts[1]:,}. "
                "Give mates that list the same reads in the same order."
            )
        total += counts[0]
        for option, file in zip(["-1", "-2"] if len(run) == 2 else ["-U"], run, strict=True):
            with Path(file).open("rb") as start:
                suffix = ".fastq.gz" if start.read(2) == b"\x1f\x8b" else ".fastq"
            link = folder / f"run{number}{option}{suffix}"
            link.unlink(missing_ok=True)
            link.symlink_to(Path(file).resolve())
            options[option].append(str(link))
    first, second, single = (",".join(files) for files in options.values())
    lines = [f"-1 {first} -2 {second}\n"] * bool(first) + [f"-U {single}\n"] * bool(single)
    return "".join(lines), total
