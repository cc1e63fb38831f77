"""What makes a step run again: a change in ssa's code, or in the content of a user's file.

Snakemake watches a rule's own text, but not what that imports. And it goes by a file's date, so it
misses one that an older file replaced.
"""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from ssa.atomic import write_text
from ssa.errors import InputError
from ssa.layout import STATE, package_digest
from ssa.paths import digest, sha256

# The steps that parse an annotation or open reads, or that make what those open. They are slow, so
# each runs again only when its number is raised. tests/pipeline/test_revisions.py says when.
REVISIONS = {
    "check_reads": 2,
    "checksum_inputs": 1,
    "count_regions": 2,
    "count_windows": 2,
    "list_splice_sites": 1,
    "match_exons": 1,
    "parse_annotation": 1,
    "pick_strand": 2,
    "simulate_example": 1,
}

_END = 2**16
_LARGE = 2**24


def code_of(step: str) -> str:
    """A parameter for the step's rule. The later steps hand each other NumPy and pandas objects."""
    if step in REVISIONS:
        return f"revision {REVISIONS[step]}"
    return f"ssa {package_digest()}, numpy {np.__version__}, pandas {pd.__version__}"


def digest_of_ends(file: str) -> str:
    """A digest of the size and both ends, for reads. A gzip file ends with its own checksum."""
    with Path(file).open("rb") as content:
        start = content.read(_END)
        size = content.seek(0, os.SEEK_END)
        content.seek(max(0, size - _END))
        return hashlib.sha256(b"%d%b%b" % (size, start, content.read())).hexdigest()


def digest_of_content(file: str) -> str:
    """The SHA-256 of every byte."""
    return remembered(file, "sha256", sha256)


def remembered(file: str, kind: str, work: Callable[[str], str]) -> str:
    """What `work` says of a file, which is worked out again only if the file has been written to.

    `cp -p` and `rsync -t` can keep a file's size and date, but not the time of its last change.
    """
    stat = Path(file).stat()
    state = f"{Path(file).resolve()} {stat.st_size} {stat.st_mtime_ns} {stat.st_ctime_ns}"
    if stat.st_size <= _LARGE:
        return _kept_in_memory(state, file, work)
    memo = Path(STATE, f"{digest(state)}.{kind}")
    with suppress(OSError):
        return memo.read_text()
    result = work(file)
    with suppress(InputError):
        write_text(memo, result)
    return result


@cache
def _kept_in_memory(state: str, file: str, work: Callable[[str], str]) -> str:
    return work(file)
