"""Telling whether a user's file has changed.

Snakemake's own test, a newer date, misses a file that an older one replaced, and takes a copy for
a change.
"""

import hashlib
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from ssa.atomic import write_text
from ssa.errors import InputError
from ssa.layout import STATE
from ssa.paths import digest

_END = 2**16


def sizes_and_dates(files: Iterable[str]) -> list[tuple[int, int]]:
    """Enough to go by, for work that is cheap to redo."""
    return [(stat.st_size, int(stat.st_mtime)) for stat in map(os.stat, files)]


def digest_of_ends(file: str) -> str:
    """A digest of the size and both ends, for reads. A gzip file ends with its own checksum."""
    with Path(file).open("rb") as content:
        start = content.read(_END)
        size = content.seek(0, os.SEEK_END)
        content.seek(max(0, size - _END))
        return hashlib.sha256(b"%d%b%b" % (size, start, content.read())).hexdigest()


def checksum(file: str) -> dict[str, str | int]:
    """A file's entry in provenance.json."""
    return {"path": file, "bytes": Path(file).stat().st_size, "sha256": sha256(file)}


def sha256(file: str) -> str:
    """A digest of every byte."""

    def work(file: str) -> str:
        with Path(file).open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest()

    return remembered(file, "sha256", work)


def remembered(file: str, kind: str, work: Callable[[str], str]) -> str:
    """What `work` says of a file. For a large one it is kept until its size or date changes."""
    stat = Path(file).stat()
    memo = Path(
        STATE, f"{digest(f'{Path(file).resolve()} {stat.st_size} {stat.st_mtime_ns}')}.{kind}"
    )
    with suppress(OSError):
        return memo.read_text()
    result = work(file)
    if stat.st_size > 2**24:
        with suppress(InputError):
            write_text(memo, result)
    return result
