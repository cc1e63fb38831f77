"""Reading one assay's tables in one group: counts as Measurements, and finished ones as Scores."""

import logging
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ssa.analysis.score import Scores, score_finished
from ssa.checks.sample_checks import check_columns
from ssa.errors import InputError, listing
from ssa.formats.counts import counts_table, read_counts
from ssa.formats.name_columns import by_gene, no_names
from ssa.formats.peaks import Peaks, places_of, read_peaks
from ssa.formats.statistics import read_statistics, results_table
from ssa.formats.table import Readable, Table
from ssa.genes.count_files import combine_counts, combine_names
from ssa.genome.annotation import Annotation
from ssa.genome.chromosomes import check_same_genome, match_chromosomes
from ssa.genome.spellings import unversioned
from ssa.genome.windows import Reach, link_peaks
from ssa.models.measurements import Library, Links, Measurements
from ssa.output import read_tsv
from ssa.study.samples import Sample

log = logging.getLogger(__name__)


class Source(NamedTuple):
    """One sample, and the table that holds its counts or results."""

    sample: Sample
    table: Readable
    library: Library | None = None  # where the workflow did the counting


class Context(NamedTuple):
    """What reading one group's samples may need from the rest of the study."""

    settings: Mapping[str, Any]  # the assay's
    others: Sequence[str] = ()  # the names of all the assay's samples
    annotation: Annotation | None = None  # for peaks, and for counts that may be of transcripts
    regions: Readable = ""


def gene_counts(sources: Sequence[Source], context: Context) -> Measurements:
    return _counts(sources, context, lambda table: table.keyed_by(context.settings["gene_column"]))


def window_counts(sources: Sequence[Source], context: Context) -> Measurements:
    """Windows overlap and leave gaps, so their sum is not the number of reads."""
    counts = gene_counts(sources, context)
    sizes = [source.library.counted for source in sources if source.library]
    if len(sizes) == len(sources):
        return replace(counts, library_sizes=np.array(sizes, dtype=float))
    log.info("A table of window counts has no library sizes, so column sums stand in.")
    return counts


def peak_counts(sources: Sequence[Source], context: Context) -> Measurements:
    listed: list[pd.DataFrame | None] = []  # each table's own genes for its peaks

    def keyed(table: Table) -> Table:
        peaks = _peaks(table, context)
        if listed and _pairs(peaks.genes) != _pairs(listed[0]):
            raise InputError(
                f"{table}: its peaks and their genes are not those of the assay's other tables. "
                "Put all the samples in one table, or give each peak its position."
            )
        listed.append(peaks.genes)
        return peaks.table

    counts = _counts(sources, context, keyed, unit="peak")
    if counted := next((each for each in sources if each.library), None):
        assert context.annotation and counted.library
        aligned = counted.sample.file or f"sample {counted.sample.name}"
        match_chromosomes(context.annotation, counted.library.chromosomes, aligned)
        counts, listed = replace(counts, source=str(context.regions)), [None]
    links, names = _linked(counts.values.index, listed[0], context, counts.source)
    return replace(counts, links=links, names=names)


def finished_genes(source: Source, context: Context) -> Scores:
    settings, column = context.settings, _column(source, context)
    table = results_table(source.table, column).keyed_by(settings["gene_column"])
    results = read_statistics(table, column, settings["scale"], settings["effect_column"])
    return score_finished(results, table.source)


def finished_peaks(source: Source, context: Context) -> Scores:
    settings, column = context.settings, _column(source, context)
    peaks = _peaks(results_table(source.table, column), context)
    results = read_statistics(peaks.table, column, settings["scale"], settings["effect_column"])
    links, names = _linked(results.values.index, peaks.genes, context, peaks.table.source)
    return score_finished(replace(results, names=names), peaks.table.source, links)


def files_of(sources: Sequence[Source]) -> str:
    return listing(dict.fromkeys(str(source.table) for source in sources), 1)


def _column(source: Source, context: Context) -> str | None:
    return source.sample.column or context.settings["column"] or None


def _counts(
    sources: Sequence[Source], context: Context, keyed: Callable[[Table], Table], unit: str = "gene"
) -> Measurements:
    """`keyed` settles which column names the rows of a user's table."""
    by_file = defaultdict(list)
    for source in sources:
        by_file[str(source.table)].append(source)
    headers = [source.sample.header for source in sources]
    tables, names, libraries = {}, {}, {}
    for file, own in by_file.items():
        samples = [source.sample for source in own]
        if library := own[0].library:
            values = read_tsv(file, ("gene_id", "peak"))
            values = values.set_index(values.columns[0]).astype(float)
            libraries[samples[0].name] = library
            _repeat_messages(library)
        else:
            read = read_counts(
                keyed(counts_table(own[0].table, [*headers, *context.others])),
                [sample.header for sample in samples],
                others=context.others,
                strandedness=context.settings.get("strandedness", "infer"),
                annotation=context.annotation,
            )
            values, names[file] = read.values, read.names
            for sample in samples:
                strand = read.strands.get(sample.header, "")
                libraries[sample.name] = Library(0, strandedness=strand)
        tables[file] = values.set_axis([sample.name for sample in samples], axis=1)
    check_same_genome(
        {f"sample {n}": each.chromosomes for n, each in libraries.items() if each.chromosomes}
    )
    order = [source.sample.name for source in sources]
    counts = combine_counts(tables, unit)[order]
    check_columns(counts, [str(source.table) for source in sources])
    return Measurements(
        counts,
        files_of(sources),
        assay=sources[0].sample.assay,
        unit=unit,
        libraries=[libraries[name] for name in order],
        names=combine_names(names),
    )


def _repeat_messages(library: Library) -> None:
    for text in library.notes:
        log.info("%s", text)
    for text in library.warnings:
        log.warning("%s", text)


def _peaks(table: Table, context: Context) -> Peaks:
    placeable = context.annotation is not None and context.annotation.has_positions
    return read_peaks(table, context.settings["gene_column"], context.regions, can_place=placeable)


def _pairs(listed: pd.DataFrame | None) -> set[tuple[str, str]]:
    return set() if listed is None else set(zip(listed["peak"], listed["gene_id"], strict=True))


def _linked(
    peaks: pd.Index, listed: pd.DataFrame | None, context: Context, source: str
) -> tuple[Links, pd.DataFrame]:
    """The peaks' genes, and those genes' other names. `listed` is as in `Peaks.genes`."""
    if listed is None:
        assert context.annotation is not None
        reach = Reach(context.settings["window"], context.settings["anchor"])
        pairs = link_peaks(places_of(peaks), context.annotation, reach, source)
        return Links(pairs, f"the peaks {reach}"), no_names()
    genes = listed["gene_id"].groupby(listed["gene_id"].map(unversioned)).transform("first")
    pairs = pd.DataFrame({"gene_id": genes, "peak": peaks.get_indexer(pd.Index(listed["peak"]))})
    pairs = pairs[pairs["peak"] >= 0].drop_duplicates().astype({"gene_id": "category"})
    names = by_gene(listed.drop(columns="peak").set_index("gene_id"))
    return Links(pairs.assign(distance=np.nan), "the peaks that the table gives it"), names
