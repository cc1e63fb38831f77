"""Counting a sample's aligned reads."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ssa.genome.annotation import Annotation
from ssa.messages import Messages, collected
from ssa.models.measurements import Library
from ssa.output import read_json, write_json
from ssa.paths import File
from ssa.reads.counting import WindowCounts, count_reads
from ssa.reads.libraries import add_alignment_report, read_feature_counts, write_counts
from ssa.reads.references import prepare_counting
from ssa.tables.peaks import read_regions


def count_windows(
    alignments: File,
    reports: Sequence[str],
    annotation: str,
    settings: Mapping[str, Any],
    threads: int,
    table: str,
    record: str,
) -> None:
    with collected() as messages:
        found = count_reads(alignments, Annotation.load(annotation), **settings, threads=threads)
    _write_read_counts(found, "gene_id", messages, reports, table, record)


def count_regions(
    alignments: File,
    reports: Sequence[str],
    regions: File,
    settings: Mapping[str, Any],
    threads: int,
    table: str,
    record: str,
) -> None:
    with collected() as messages:
        peaks = read_regions(regions)
        found = count_reads(alignments, peaks, window=0, **settings, threads=threads)
    _write_read_counts(found, "peak", messages, reports, table, record)


def match_exons(alignments: File, annotation: str, exons: str, record: str) -> None:
    with collected() as messages:
        chromosomes = prepare_counting(Annotation.load(annotation), alignments, exons)
    write_json({"chromosomes": chromosomes, **messages.record}, record)


def pick_strand(
    by_strand: str,
    summary: str,
    matching: str,
    reports: Sequence[str],
    name: str,
    settings: Mapping[str, str],
    table: str,
    record: str,
) -> None:
    with collected() as messages:
        counts, library = read_feature_counts(
            by_strand, summary, settings["strandedness"], f"Sample {name}"
        )
    earlier = read_json(matching)
    library.chromosomes = earlier["chromosomes"]
    library.notes = earlier["notes"] + messages.notes
    library.warnings = earlier["warnings"] + messages.warnings
    for report in reports:
        add_alignment_report(library, report)
    write_counts(counts, library, table, record)


def _write_read_counts(
    found: WindowCounts,
    key: str,
    messages: Messages,
    reports: Sequence[str],
    table: str,
    record: str,
) -> None:
    library = Library(found.library_size, chromosomes=found.chromosomes, **messages.record)
    for report in reports:
        add_alignment_report(library, report)
    library.assigned_rate = found.library_size / library.reads if library.reads else None
    write_counts(pd.Series(found.counts, index=found.gene_ids), library, table, record, key)
