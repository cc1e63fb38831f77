"""Tables of peaks and files of regions: where each peak is, and any gene that it is given to."""

import logging
import re
from collections.abc import Collection
from dataclasses import replace
from itertools import islice, zip_longest
from typing import Literal, NamedTuple

import pandas as pd

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.genome.annotation import Annotation
from ssa.genome.spellings import are_serial, are_stable_genes, split_names, unprefixed
from ssa.genome.windows import DEFAULT_GENE_WINDOW
from ssa.paths import File
from ssa.stops import stop
from ssa.tables import gene_columns, roles
from ssa.tables.associations import gwas_layout
from ssa.tables.genes import gene_names, has_many_repeats
from ssa.tables.name_columns import all_names
from ssa.tables.numbers import looks_numeric
from ssa.tables.places import is_placed, place_names, places_of
from ssa.tables.row_names import are_distinct
from ssa.tables.table import Readable, Table, fold, rows_of
from ssa.tables.table_start import TOTAL

log = logging.getLogger(__name__)

_COLUMNS_SEEN = 50  # of a file of regions, whose names and places come first

Reading = Literal["genes", "features", "peaks by column", "peaks"]


class Peaks(NamedTuple):
    table: Table  # its key names each peak, by its place if it has one
    genes: pd.DataFrame | None  # as from `listed_genes`, unless the peaks are linked by position


def reading_of(table: Table, known: Collection[str] | None, asked: bool) -> Reading:
    """Whether a finished table's rows are genes or peaks, where the user gives no `kind`.

    A table that can stand as one of genes does, unless it shows that it is of peaks.

    Args:
        table: The results.
        known: The names in the annotation and the other tables, if there is an annotation.
        asked: Whether a window was asked for.
    """
    if gwas_layout(table):
        return "genes"
    names = gene_names(table)
    repeats = names is not None and not are_distinct(names)
    placed, marked = is_placed(table), roles.has_peak_marks(table)
    many_repeats = names is not None and has_many_repeats(names)
    if not marked and _has_a_gene_id_a_row(table):  # several may have one symbol, or one ortholog
        return "features" if table.key is not None and many_repeats else "genes"
    if table.key is not None:
        return "peaks by column" if many_repeats or (marked and repeats) else "genes"
    linkable = placed and known is not None
    if names is None:  # two tables of the same named peaks are compared peak by peak
        return "peaks" if linkable else "genes"
    if (placed or marked) and many_repeats:
        return "peaks"
    if linkable and marked and asked:
        return "peaks"
    if linkable and not _names_any(table, names, known or ()):
        text = (
            f"{table} has positions, and names that the annotation and the other tables lack "
            f"({listing(names, 3)}), so its rows are taken as peaks, for every gene nearby."
        )
        if marked or asked or (are_serial(names) and not any(map(roles.names_genes, table.header))):
            log.info("%s", text)
        else:
            remedy = "If they are genes, give an annotation that has their names."
            stop("gene_names", text, remedy, "window", str(DEFAULT_GENE_WINDOW.window))
        return "peaks"
    return "peaks by column" if marked and repeats else "genes"


def _has_a_gene_id_a_row(table: Table) -> bool:
    columns = map(table.column, roles.name_columns(table))
    return any(are_stable_genes(ids) and are_distinct(ids) for ids in columns)


def _names_any(table: Table, names: list[str], known: Collection[str]) -> bool:
    ids, symbols = split_names(names)
    spellings = map(unprefixed, [*names, *ids, *symbols, *all_names(table)])
    return not set(map(unprefixed, known)).isdisjoint(spellings)


def read_peaks(
    table: Table,
    gene_column: str = "",
    regions: Readable = "",
    *,
    can_place: bool = True,
    known: Collection[str] = (),
) -> Peaks:
    """Name a table's rows, and read its genes unless they can be found by their position.

    Args:
        table: Counts or tests of peaks.
        gene_column: The column of genes that the user named, if any.
        regions: A file in which to look up peaks that have names alone.
        can_place: Whether the study has an annotation with positions.
        known: The names of the other assays' genes.
    """
    labels = roles.label_column(table)
    places = place_names(table) or (_looked_up(table, labels or 0, regions) if regions else None)
    if places and can_place and not gene_column:
        if any(roles.gene_role(table, i) for i in range(len(table.header))):
            log.info(
                "%s: peaks are linked to genes by position. To go by a column of its genes, name "
                f"it as {setting('gene_column')}.",
                table,
            )
        return Peaks(_keyed(table, places), None)
    named = table.require(gene_column) if gene_column else None
    columns = gene_columns.choose(table, None, named, known)
    if not columns and places:
        raise InputError(
            f"{table}: its rows are peaks, and no column names their genes. Give an annotation "
            f"with positions in the same genome build ({setting('reference.annotation')})."
        )
    if not columns:
        raise InputError(
            f"{table}: can't tell where its peaks are; the first row starts '{table.cell(0, 0)}'. "
            "Add columns chr, start and end, or name the peaks like chr1:100-200. Or give a file "
            f"of {setting('regions')} with the same names, or a {setting('gene_column')}."
        )
    column, names = columns[0].column, places or table.column(labels or 0)
    are_names = column != 0 and are_distinct(names) and not looks_numeric(names[0])
    if not places and labels is None and not are_names:
        names = [f"line {line}" for line in table.lines]
    log.info("%s: each peak's gene is taken from column '%s'.", table, table.title(column))
    genes = gene_columns.listed_genes(
        table, columns, [(name, row) for row, name in enumerate(names)]
    )
    if genes.empty:
        raise InputError(f"{table.place(0, column)}: names no genes. Choose another column.")
    if unlinked := len(set(names)) - genes["peak"].nunique():
        log.info("%s: %s peaks have no gene there, and are left out.", table, f"{unlinked:,}")
    if not places and genes["gene_id"].is_unique:
        log.warning(
            "%s has one row for each gene, so there are no peaks to combine. If its rows are "
            f"genes, give the assay another {setting('kind')}.",
            table,
        )
    return Peaks(_keyed(table, names), genes)


def _keyed(table: Table, names: list[str]) -> Table:
    return replace(table.with_column("", names), key=len(table.header), unit="peak")


def read_regions(path: File) -> Annotation:
    """The distinct peaks of a BED, narrowPeak, broadPeak or SAF file, to count reads in."""
    names = place_names(table := _regions_table(path))
    if names is None:
        raise InputError(
            f"{path}, line {table.lines[0]}: not a region. Give a BED, narrowPeak or broadPeak "
            "file, whose rows start with a chromosome, a start and an end."
        )
    distinct = list(dict.fromkeys(names))
    if repeats := len(names) - len(distinct):
        log.info("%s: %d rows repeat another's region, which counts once.", path, repeats)
    loci = places_of(distinct).assign(gene_id=distinct, strand=".")
    return Annotation(str(path), loci, loci[:0], loci[:0], {}, unit="peak")


def _regions_table(path: Readable) -> Table:
    """A file of regions, whose rows may differ in length and lie among a browser's own lines."""
    rows = {n: row for n, row in rows_of(path) if not re.match(r"(track|browser)\b", row[0])}
    known = set(map(fold, roles.POSITION_HEADERS))
    headers = (row for row in islice(rows.values(), 100) if len(known & set(map(fold, row))) >= 3)
    header = next(headers, [""])
    rows = {n: row for n, row in rows.items() if row != header and not row[0].startswith("#")}
    rows = {n: row for n, row in rows.items() if not TOTAL.fullmatch(row[0])}
    if not rows:
        raise InputError(f"{path}: holds no regions. Check that it is the right file.")
    columns = list(islice(zip_longest(header, *rows.values(), fillvalue=""), _COLUMNS_SEEN))
    header, cells = [column[0] for column in columns], [list(column[1:]) for column in columns]
    table = Table.from_columns(str(path), header, cells, list(rows))
    return replace(table, commented=header[0].startswith("#"))


def _looked_up(table: Table, column: int, regions: Readable) -> list[str]:
    """The place of each peak that this column names, among the `regions`."""
    known, wanted = _regions_table(regions), table.column(column)
    columns = map(known.column, range(len(known.header)))
    labels = max(columns, key=lambda cells: len(set(cells).intersection(wanted)))
    places: dict[str, set[str]] = {}
    for label, place in zip(labels, place_names(known) or [], strict=False):
        places.setdefault(label, set()).add(place)
    for row, name in enumerate(wanted):
        if len(places.get(name, ())) != 1:
            raise InputError(
                f"{table.place(row, column)}: {regions} has {len(places.get(name, ()))} regions "
                f"named '{name}'. Give the regions that the table was made from."
            )
    return [min(places[name]) for name in wanted]
