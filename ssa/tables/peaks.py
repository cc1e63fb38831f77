"""Tables of peaks and files of regions: where each peak is, and any gene that it is given to."""

import logging
import re
from collections.abc import Collection
from dataclasses import replace
from itertools import islice, zip_longest
from typing import NamedTuple

import pandas as pd

from ssa.entrance import setting
from ssa.errors import InputError
from ssa.genome.annotation import Annotation
from ssa.paths import File
from ssa.tables.gene_columns import gene_columns, listed_genes
from ssa.tables.numbers import looks_numeric
from ssa.tables.places import place_names, places_of
from ssa.tables.roles import POSITION_HEADERS, gene_role, label_column
from ssa.tables.table import TOTAL, Readable, Table, fold, rows_of

log = logging.getLogger(__name__)

_COLUMNS_SEEN = 50  # of a file of regions, whose names and places come first


class Peaks(NamedTuple):
    table: Table  # its key names each peak, by its place if it has one
    genes: pd.DataFrame | None  # as from `listed_genes`, unless the peaks are linked by position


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
    labels = label_column(table)
    places = place_names(table) or (_looked_up(table, labels or 0, regions) if regions else None)
    if places and can_place and not gene_column:
        if any(gene_role(table, i) for i in range(len(table.header))):
            log.info(
                "%s: peaks are linked to genes by position. To go by a column of its genes, name "
                f"it as {setting('gene_column')}.",
                table,
            )
        return Peaks(_keyed(table, places), None)
    columns = gene_columns(table, None, table.require(gene_column) if gene_column else None, known)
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
    are_names = column != 0 and len(set(names)) == len(names) and not looks_numeric(names[0])
    if not places and labels is None and not are_names:
        names = [f"line {line}" for line in table.lines]
    log.info("%s: each peak's gene is taken from column '%s'.", table, table.title(column))
    genes = listed_genes(table, columns, [(name, row) for row, name in enumerate(names)])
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
    """Its rows may differ in length, and lie among a genome browser's own lines."""
    rows = {n: row for n, row in rows_of(path) if not re.match(r"(track|browser)\b", row[0])}
    known = set(map(fold, POSITION_HEADERS))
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
