"""Reading one assay's tables in one group: samples as Measurements, finished ones as Scores."""

import logging
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ssa.analysis.score import Scores, score_finished
from ssa.checks.sample_checks import check_columns
from ssa.errors import InputError, listing
from ssa.genes.count_files import combine_counts, combine_names
from ssa.genes.linking import by_list, by_place
from ssa.genes.namings import annotated_symbols
from ssa.genome.annotation import Annotation
from ssa.genome.chromosomes import (
    absent_chromosomes,
    check_gene_starts,
    check_same_genome,
    match_chromosomes,
)
from ssa.genome.spellings import split_names, unprefixed
from ssa.genome.windows import GeneWindow
from ssa.models.linear.transform import prepared
from ssa.models.measurements import Library, Links, Measurements
from ssa.output import read_tsv
from ssa.paths import file_name
from ssa.plan.assay import Assay
from ssa.study.samples import Sample
from ssa.tables.associations import gwas_layout
from ssa.tables.cells import refuse_cells
from ssa.tables.count_scale import check_count_scale
from ssa.tables.counts import counts_table, read_counts
from ssa.tables.feature_map import FeatureMap
from ssa.tables.genes import use_features
from ssa.tables.name_columns import no_names
from ssa.tables.peaks import Peaks, read_peaks
from ssa.tables.places import keyed_by_site
from ssa.tables.row_names import unit_of
from ssa.tables.shapes import with_samples_as_columns
from ssa.tables.statistics import ResultTable, read_statistics, results_table
from ssa.tables.table import Readable, Table
from ssa.tables.tool_tables import check_olink_names, without_protein_decoys
from ssa.tables.values import read_values, values_table

log = logging.getLogger(__name__)


class Source(NamedTuple):
    """One sample, and the table that holds its counts or results."""

    sample: Sample
    table: Readable
    library: Library | None = None  # where the workflow did the counting


class Context(NamedTuple):
    """What reading one group's samples may need from the rest of the study."""

    assay: Assay
    others: Sequence[str] = ()  # the names of all the assay's samples
    annotation: Annotation | None = None  # for peaks, and for counts that may be of transcripts
    regions: Readable = ""
    features: FeatureMap | None = None
    known_genes: Collection[str] = frozenset()  # see `gene_names_in`

    @property
    def reach(self) -> GeneWindow:
        return GeneWindow(self.assay.window, self.assay.anchor)


def gene_names_in(scores: Iterable[Scores], annotation: Annotation | None = None) -> set[str]:
    """The IDs and symbols of these assays' genes, by which another's column of genes is chosen."""
    names: set[str] = set()
    for assay in scores:
        ids, symbols = split_names(assay.table.index.tolist())
        names.update(ids, symbols, assay.table["symbol"], annotated_symbols(ids, annotation))
        names.update(map(unprefixed, annotation.genes_of(ids)) if annotation else ())
    return names - {""}


def gene_counts(sources: Sequence[Source], context: Context) -> Measurements:
    """The samples' counts of genes, or of rows that `features` gives genes."""
    counts = _counts(sources, context, lambda table: _keyed(table, context))
    return _with_features(counts, context)


def continuous_values(sources: Sequence[Source], context: Context) -> Measurements:
    """The samples' values. A row that one file lacks is missing in that file's samples."""
    headers = [source.sample.header for source in sources]
    tables, names, unit = [], {}, "gene"
    places: dict[str, str] = {}
    for file, in_file in _by_file(sources).items():
        samples = [source.sample for source in in_file]
        table = _keyed(values_table(in_file[0].table, [*headers, *context.others]), context)
        if context.assay.features in ("", samples[0].file):
            check_olink_names(table)
        if table.key is None and (sites := keyed_by_site(table)):
            table, unit = sites[0], sites[0].unit
            places |= sites[1]
        given = [sample.column for sample in samples]
        read = read_values(table, [sample.header for sample in samples], context.others, given)
        tables.append(read.values.set_axis([sample.name for sample in samples], axis=1))
        names[file] = read.names
    values = pd.concat(tables, axis=1)[[source.sample.name for source in sources]]
    check_columns(values, [str(source.table) for source in sources], "values")
    source, assay = files_of(sources), context.assay
    refuse_cells(source, headers, values=values.to_numpy())
    normalize = assay.normalize or ""
    if assay.steady_genes:  # they centre the samples later, once rows have their genes
        normalize = "none"
    of_proteins = unit_of(values.index.tolist()) in ("protein", "site")
    values, scale = prepared(values, assay.transform, normalize, source, of_proteins=of_proteins)
    measurements = Measurements(
        values, source, sources[0].sample.assay, names=combine_names(names), scale=scale
    )
    if places:
        located = [places[name] for name in values.index]
        links = by_place(located, context.annotation, context.reach, source, unit)
        return replace(measurements, links=links, names=no_names())
    if not context.features:
        _warn_of_shared_rows(measurements)
    return _with_features(measurements, context)


def window_counts(sources: Sequence[Source], context: Context) -> Measurements:
    """Windows overlap and leave gaps, so their sum is not the number of reads."""
    counts = gene_counts(sources, context)
    sizes = [source.library.counted for source in sources if source.library]
    if len(sizes) == len(sources):
        return replace(counts, library_sizes=np.array(sizes, dtype=float))
    log.info("A table of window counts has no library sizes, so column sums stand in.")
    return counts


def peak_counts(sources: Sequence[Source], context: Context) -> Measurements:
    """The samples' counts of peaks, with each peak's genes."""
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
    counted = next((source for source in sources if source.library), None)
    if counted and not context.features:
        assert context.annotation and counted.library
        aligned = file_name(counted.sample.file) or f"sample {counted.sample.name}"
        match_chromosomes(context.annotation, counted.library.chromosomes, aligned)
        counts = replace(counts, source=str(context.regions))
    genes = None if counted else listed[0]
    links, names = _peak_links(counts.values.index, genes, context, counts.source)
    return replace(counts, links=links, names=names)


def finished_genes(source: Source, context: Context) -> Scores:
    """The scores in a table of tests of genes, or of rows that `features` gives genes."""
    table = _keyed(results_table(source.table, _column(source, context)), context)
    results = _results(without_protein_decoys(table), source, context)
    if not context.features:
        return score_finished(results, table.source)
    links, names = _mapped(results.values.index, context, table.source)
    is_gwas = gwas_layout(table) is not None  # the positions of sites and probes say nothing
    return score_finished(replace(results, names=names, is_gwas=is_gwas), table.source, links)


def finished_peaks(source: Source, context: Context) -> Scores:
    """The scores in a table of tests of peaks."""
    peaks = _peaks(results_table(source.table, _column(source, context)), context)
    results = _results(peaks.table, source, context)
    links, names = _peak_links(results.values.index, peaks.genes, context, peaks.table.source)
    return score_finished(replace(results, names=names), peaks.table.source, links)


def files_of(sources: Sequence[Source]) -> str:
    """What to call these samples' tables in a message."""
    return listing(dict.fromkeys(str(source.table) for source in sources), 1)


def _results(table: Table, source: Source, context: Context) -> ResultTable:
    assay, column = context.assay, _column(source, context)
    return read_statistics(table, column, assay.scale, assay.effect_column)


def _keyed(table: Table, context: Context) -> Table:
    """With the column that names its rows, if a setting tells which that is."""
    if not context.features:
        return table.keyed_by(context.assay.gene_column)
    if (keyed := context.features.keyed(table)) is None:
        raise context.features.mismatch(table.source, table.head(0))
    return keyed


def _peaks(table: Table, context: Context) -> Peaks:
    """`features` may know the peaks by their own names, or by their places."""
    if context.features:
        keyed = context.features.keyed(table) or read_peaks(table, regions=context.regions).table
        return Peaks(replace(keyed, unit="peak"), None)
    has_positions = context.annotation is not None and context.annotation.has_positions
    return read_peaks(
        table,
        context.assay.gene_column,
        context.regions,
        can_place=has_positions and context.assay.by_position,
        known=context.known_genes,
    )


def _with_features(measurements: Measurements, context: Context) -> Measurements:
    if not context.features:
        return measurements
    links, names = _mapped(measurements.values.index, context, measurements.source)
    return replace(measurements, links=links, names=names)


def _mapped(
    rows: pd.Index, context: Context, source: str, unit: str = ""
) -> tuple[Links, pd.DataFrame]:
    """The rows' genes by the assay's `features`, and those genes' other names."""
    assert context.features
    found = context.features.of_rows(rows.tolist(), source, context.known_genes)
    unit = unit or found.unit
    if found.genes is not None:
        return by_list(rows, found.genes, f"the {unit}s that a supplied table gives it", unit)
    return by_place(found.places, context.annotation, context.reach, source, unit), no_names()


def _peak_links(
    peaks: pd.Index, listed: pd.DataFrame | None, context: Context, source: str
) -> tuple[Links, pd.DataFrame]:
    """As `_mapped`, or else by the genes that their table has `listed`, or by their places."""
    if context.features:
        return _mapped(peaks, context, source, "peak")
    if listed is not None:
        return by_list(peaks, listed, "the peaks that the table gives it", "peak")
    return by_place(peaks.tolist(), context.annotation, context.reach, source, "peak"), no_names()


def _warn_of_shared_rows(measurements: Measurements) -> None:
    assert measurements.names is not None
    symbols = measurements.names["symbol"].dropna().tolist()
    if not any(symbols) and unit_of(rows := measurements.values.index.tolist()) == "row":
        symbols = rows
    if lists := [cell for cell in symbols if len(set(cell.split(";")) - {""}) > 1]:
        log.warning(
            "%s: %s rows name several genes (%s), and so match none by its symbol. %s",
            measurements.source,
            f"{len(lists):,}",
            listing(lists, 3),
            use_features(),
        )


def _by_file(sources: Sequence[Source]) -> dict[str, list[Source]]:
    by_file = defaultdict(list)
    for source in sources:
        by_file[str(source.table)].append(source)
    return by_file


def _column(source: Source, context: Context) -> str | None:
    return source.sample.column or context.assay.column or None


def _counts(
    sources: Sequence[Source], context: Context, keyed: Callable[[Table], Table], unit: str = "gene"
) -> Measurements:
    """`keyed` settles which column names the rows of a user's table."""
    headers = [*(source.sample.header for source in sources), *context.others]
    tables, names, libraries = {}, {}, {}
    for file, in_file in _by_file(sources).items():
        samples = [source.sample for source in in_file]
        if library := in_file[0].library:
            values = read_tsv(file, ("gene_id", "peak"))
            values = values.set_index(values.columns[0]).astype(float)
            libraries[samples[0].name] = library
            _repeat_messages(library)
        else:
            table = with_samples_as_columns(counts_table(in_file[0].table, headers), headers)
            read = read_counts(
                without_protein_decoys(keyed(table)),
                [sample.header for sample in samples],
                others=context.others,
                given=[sample.column for sample in samples],
                strandedness=context.assay.strandedness,
                annotation=context.annotation,
            )
            values, names[file] = read.values, read.names
            for sample in samples:
                strand = read.strands.get(sample.header, "")
                libraries[sample.name] = Library(0, strandedness=strand)
        tables[file] = values.set_axis([sample.name for sample in samples], axis=1)
    genomes = {
        f"sample {name}": library.chromosomes
        for name, library in libraries.items()
        if library.chromosomes
    }
    check_same_genome(genomes)
    order = [source.sample.name for source in sources]
    counts = combine_counts(tables, unit)[order]
    check_columns(counts, [str(source.table) for source in sources])
    if names:  # some of the tables are the user's
        if not context.assay.cell_counts:
            source, compared = files_of(sources), headers[: len(sources)]
            refuse_cells(source, compared, values=counts.to_numpy(), are_counts=True)
        check_count_scale(counts, files_of(sources))
    if genomes and context.annotation and context.annotation.has_positions:
        first = next(iter(genomes))
        check_gene_starts(context.annotation, genomes[first], first)
        counts = _on_shared_chromosomes(counts, genomes, context.annotation, unit)
    return Measurements(
        counts,
        files_of(sources),
        assay=sources[0].sample.assay,
        unit=unit,
        libraries=[libraries[name] for name in order],
        names=combine_names(names),
    )


def _on_shared_chromosomes(
    counts: pd.DataFrame, genomes: dict[str, dict[str, int]], annotation: Annotation, unit: str
) -> pd.DataFrame:
    """A sample counts 0 on a chromosome that its genome lacks, which would look like a change."""
    chromosomes = annotation.loci.set_index("gene_id")["chrom"]
    if unit == "peak":
        chromosomes = counts.index.to_series().str.rpartition(":")[0]
    for sample, absent in absent_chromosomes(chromosomes, genomes).items():
        if (left_out := counts.index.isin(absent.index)).any():
            log.warning(
                "%s lacks chromosomes that other samples have (%s), so the %s %ss there are left "
                "out. To test them, align all samples to the same genome.",
                sample,
                listing(absent.unique(), 4),
                f"{left_out.sum():,}",
                unit,
            )
            counts = counts[~left_out]
    return counts


def _repeat_messages(library: Library) -> None:
    for text in library.notes:
        log.info("%s", text)
    for text in library.warnings:
        log.warning("%s", text)


def _pairs(listed: pd.DataFrame | None) -> set[tuple[str, str]]:
    return set() if listed is None else set(zip(listed["peak"], listed["gene_id"], strict=True))
