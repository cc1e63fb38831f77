"""Counting a sample's aligned reads."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ssa.genome.annotation import Annotation
from ssa.genome.chromosomes import match_chromosomes
from ssa.messages import Messages, collected
from ssa.models.measurements import Library
from ssa.output import read_json, write_json, write_tsv
from ssa.paths import File
from ssa.reads.alignments import read_chromosomes
from ssa.reads.counting import WindowCounts, count_reads
from ssa.reads.libraries import add_alignment_report, read_feature_counts
from ssa.tables.peaks import read_regions

log = logging.getLogger(__name__)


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
        reads = count_reads(alignments, Annotation.load(annotation), **settings, threads=threads)
    _write_read_counts(reads, "gene_id", messages, reports, table, record)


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
        reads = count_reads(alignments, peaks, window=0, **settings, threads=threads)
    _write_read_counts(reads, "peak", messages, reports, table, record)


def match_exons(alignments: File, annotation: str, exons: str, record: str) -> None:
    """Write featureCounts' exons, under the names that the alignments give their chromosomes."""
    with collected() as messages:
        genes, lengths = Annotation.load(annotation), read_chromosomes(alignments)
        names = match_chromosomes(genes, lengths, str(alignments))
        if genes.exons.empty:
            log.warning(
                f"{genes.source} has no exons, so reads count over whole genes, introns too."
            )
    exonless = genes.loci[~genes.loci["gene_id"].isin(genes.exons["gene_id"])]
    features = pd.concat([genes.exons, exonless])
    saf = {
        "GeneID": features["gene_id"].to_numpy(),
        "Chr": [names.get(name, name) for name in features["chrom"]],
        "Start": features["start"].to_numpy() + 1,
        "End": features["end"].to_numpy(),
        "Strand": features["strand"].to_numpy(),
    }
    write_tsv(pd.DataFrame(saf).drop_duplicates(), exons, escape=False)
    write_json({"chromosomes": lengths, **messages.record}, record)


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
    write_tsv(pd.DataFrame({"gene_id": counts.index, "count": counts.to_numpy()}), table)
    write_json(library, record)


def _write_read_counts(
    reads: WindowCounts,
    key: str,
    messages: Messages,
    reports: Sequence[str],
    table: str,
    record: str,
) -> None:
    library = Library(reads.library_size, chromosomes=reads.chromosomes, **messages.record)
    for report in reports:
        add_alignment_report(library, report)
    library.assigned_rate = reads.library_size / library.reads if library.reads else None
    write_tsv(pd.DataFrame({key: reads.gene_ids, "count": reads.counts}), table)
    write_json(library, record)
