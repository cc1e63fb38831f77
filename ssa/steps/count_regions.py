from collections.abc import Mapping, Sequence
from typing import Any

from ssa.formats.peaks import read_regions
from ssa.messages import collected
from ssa.reads.counting import count_reads
from ssa.steps.count_windows import write_read_counts


def count_regions(
    alignments: str,
    reports: Sequence[str],
    regions: str,
    settings: Mapping[str, Any],
    threads: int,
    table: str,
    record: str,
) -> None:
    with collected() as messages:
        peaks = read_regions(regions)
        found = count_reads(alignments, peaks, window=0, **settings, threads=threads)
    write_read_counts(found, "peak", messages, reports, table, record)
