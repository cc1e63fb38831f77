from collections.abc import Sequence
from itertools import islice

from ssa.atomic import write_text
from ssa.reads.fastq import stage_reads


def check_reads(
    fastq: Sequence[str], mates: Sequence[int], links: str, arguments: str, total: str
) -> None:
    """`mates` says how many of the files belong to each run."""
    files = iter(fastq)
    lines, reads = stage_reads([list(islice(files, count)) for count in mates], links)
    write_text(arguments, lines)
    write_text(total, str(reads))
