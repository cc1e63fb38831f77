from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ssa.genome.annotation import Annotation
from ssa.messages import Messages, collected
from ssa.reads.counting import WindowCounts, count_reads
from ssa.reads.libraries import Library, add_alignment_report, write_counts


def count_windows(
    alignments: str,
    reports: Sequence[str],
    annotation: str,
    settings: Mapping[str, Any],
    threads: int,
    table: str,
    record: str,
) -> None:
    with collected() as messages:
        found = count_reads(alignments, Annotation.load(annotation), **settings, threads=threads)
    write_read_counts(found, "gene_id", messages, reports, table, record)


def write_read_counts(
    found: WindowCounts,
    key: str,
    messages: Messages,
    reports: Sequence[str],
    table: str,
    record: str,
) -> None:
    library = Library(found.library_size, chromosomes=found.chromosomes, **vars(messages))
    for report in reports:
        add_alignment_report(library, report)
    library.assigned_rate = found.library_size / library.reads if library.reads else None
    write_counts(pd.Series(found.counts, index=found.gene_ids), library, table, record, key)
