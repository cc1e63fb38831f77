from collections.abc import Sequence
from itertools import islice

from ssa.reads.fastq import stage_reads


def check_reads(fastq: Sequence[str], mates: Sequence[int], folder: str) -> None:
    """`mates` says how many of the files belong to each run."""
    files = iter(fastq)
    stage_reads([list(islice(files, count)) for count in mates], folder)
