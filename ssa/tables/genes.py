"""The gene column of a table: which it is, and what is wrong with the names in it."""

import logging
import re
from collections import Counter

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.entrance import has_setting, setting
from ssa.errors import InputError, listing
from ssa.genome.spellings import are_stable_genes, unversioned
from ssa.messages import about
from ssa.stops import stop
from ssa.tables.name_columns import NOT_ITS_GENE, SYMBOL_HEADERS, name_columns, names_genes
from ssa.tables.numbers import MISSING, looks_numeric
from ssa.tables.peak_rows import are_peaks, first_cells, position_columns, use_peaks
from ssa.tables.table import Table, fold

log = logging.getLogger(__name__)

ID_HEADERS = [
    *("gene_id", "ensembl_gene_id", "ensembl_id", "ensembl", "entrez_gene_id", "entrez_id"),
    *("entrez", "feature_id", "target_id", "gene", "genes", "id", "feature", "row.names", "row"),
    *("ensgene", "names", "gene_stable_id"),
]
GENE_HEADERS = [*ID_HEADERS, *SYMBOL_HEADERS, "name"]
SEVERAL_ROWS = about("genes with several rows")

_MONTH = "(jan|feb|mar|mrz|apr|sep|sept|oct|okt|nov|dec|dez)"
EXCEL_DATE = re.compile(
    rf"\d\d?[-/. ]+{_MONTH}([-/ ]\d{{2,4}})?|{_MONTH}-\d\d"
    r"|\d{4}-\d\d-\d\d( 00:00:00)?|\d\d?[/.]\d\d?[/.]\d{2,4}",
    re.IGNORECASE,
)


def gene_column(table: Table) -> int:
    """The leftmost column of IDs, or else of names, that gives nearly every row its own."""
    column, clear = _likeliest(table)
    if clear:
        return column
    if _is_nameless(table, column, clear):
        raise InputError(f"{table}: its rows are peaks, and no column names genes. {use_peaks()}")
    cells = [cell for cell in table.column(column)[:1000] if cell]
    if 2 * sum(map(_is_measurement, cells)) >= len(cells):
        raise InputError(
            f"{table.place(0, column)}: gene names should be here, but there are "
            f"{'numbers' if cells else 'none'}. Add a column of them, headed gene_id."
        )
    if holds_row_numbers(table, column):
        stop(
            "gene_names",
            f"{table}: column {table.number(column)} seems to hold row numbers, which would pair "
            "different genes.",
            "Add a column of gene names. If these numbers are the genes' IDs, head their column "
            "gene_id.",
            "gene_column",
            str(table.number(column)),
        )
    return column


def gene_names(table: Table) -> list[str] | None:
    """The filled cells of the likeliest column of genes, or None if it seems to have none."""
    column, clear = _likeliest(table)
    cells = [cell for cell in table.column(column) if cell.casefold() not in MISSING]
    if table.key is None and (_is_nameless(table, column, clear) or are_peaks(cells)):
        return None
    return cells


def has_many_repeats(names: list[str]) -> bool:
    """Too many to leave out."""
    return too_many(sum(n > 1 for n in Counter(names).values()), len(set(names)))


def _is_nameless(table: Table, column: int, clear: bool) -> bool:
    """Whether rows with positions have only those, or their numbers, to go by."""
    positions = position_columns(table)
    if clear or not positions:
        return False
    return column in positions or holds_row_numbers(table, column)


def _likeliest(table: Table) -> tuple[int, bool]:
    """The column, and whether it does name each row."""
    if table.key is not None:
        return table.key, True
    headers = [fold(name) for name in table.header]
    ids, names = set(map(fold, ID_HEADERS)), set(map(fold, GENE_HEADERS))
    likely = [i for i, name in enumerate(headers) if name in ids or (i, name) == (0, "")]
    headed = [i for i, name in enumerate(headers) if name in names or names_genes(name)]
    likely += [*headed, 0] if NOT_ITS_GENE.search(headers[0]) else [0, *headed]
    # A peak's own name would hide that a gene has several rows.
    genes = [
        i for i in likely if not (headers[i].startswith("peak") or are_peaks(first_cells(table, i)))
    ]
    if any(headers[i] in names for i in genes):
        likely = genes
    counters = [i for i in likely if holds_row_numbers(table, i)]
    # Row numbers would join different genes, so then any column of distinct words is better.
    words = [i for i in range(len(headers)) if counters and not looks_numeric(table.rows[0][i])]
    positions = position_columns(table) or ()
    if _is_measurement(table.rows[0][0]) or 0 in positions:
        words += name_columns(table)
    for column in [*likely, *words]:
        if column not in (*counters, *positions) and _names_each_row(table.column(column)):
            return _stable_ids(table, column), True
    return next((i for i in likely if headers[i] in names and i not in counters), likely[0]), False


def _stable_ids(table: Table, column: int) -> int:
    """Where many rows share the column's names, one of IDs may tell them apart."""
    if has_many_repeats(table.column(column)):
        for other in (i for i in name_columns(table) if names_genes(table.header[i])):
            ids = table.column(other)
            if are_stable_genes(ids) and _names_each_row(ids) and not has_many_repeats(ids):
                return other
    return column


def _is_measurement(cell: str) -> bool:
    return looks_numeric(cell) and not unversioned(cell).isdigit()


def _names_each_row(cells: list[str]) -> bool:
    missing = sum(cell.casefold() in MISSING for cell in cells)
    distinct = 2 * len(set(cells)) > len(cells)
    return (
        distinct
        and missing <= 2 + 0.02 * len(cells)
        and any(cells)
        and not _is_measurement(cells[0])
    )


def holds_row_numbers(table: Table, column: int) -> bool:
    if re.search("gene|entrez|feature", table.header[column], re.IGNORECASE):
        return False
    cells = table.column(column)
    whole = all(cell.isascii() and cell.isdigit() and len(cell) < 12 for cell in cells)
    return whole and could_number_rows(list(map(int, cells)))


def could_number_rows(numbers: list[int]) -> bool:
    """Entrez IDs are whole numbers too, but run far higher than a table is long."""
    return max(numbers, default=0) <= max(10 * len(numbers), 60_000)


def one_row_a_gene(values: pd.DataFrame, table: Table, empty: NDArray[np.bool_]) -> pd.DataFrame:
    """Check the index of gene names, and drop rows that can't be tied to one gene.

    Picking the best of a gene's rows would favour the same genes in every assay, so a gene whose
    rows disagree is left out. `empty` marks the rows with no statistic, or no reads.
    """
    source, unit = table.source, table.unit
    dates = [gene for gene in dict.fromkeys(values.index) if EXCEL_DATE.fullmatch(gene)]
    if dates:
        log.warning(
            "%s: these gene names look like symbols that Excel turned into dates, and won't match "
            "other files: %s. Restore them from the original table.",
            source,
            listing(dates, 30),
        )
    nameless = values.index == ""
    if nameless.any():
        log.warning("%s: %d rows have no gene name and are left out.", source, nameless.sum())
        values, empty = values[~nameless], empty[~nameless]
    keys = pd.Index([unversioned(gene) for gene in values.index])
    if keys.is_unique:
        return values
    # A twin with no values, such as a gene's copy on Y, holds nothing to disagree with.
    if (twins := empty & keys.isin(keys[~empty])).any():
        log.info(
            "%s: %d empty rows repeat a %s's name, and are left out.", source, twins.sum(), unit
        )
        values, keys = values[~twins], keys[~twins]
    rows = pd.DataFrame(values.to_numpy()).assign(key=keys)
    distinct = ~rows.duplicated().to_numpy()
    repeated = [gene for gene, n in Counter(keys[distinct]).items() if n > 1]
    if too_many(len(repeated), keys.nunique()):
        raise InputError(
            f"{source}: {len(repeated):,} {unit}s have several rows ({listing(repeated, 5)}). "
            f"Give one row a {unit}, not one a transcript or comparison."
            + (f" {use_features()}{if_peaks(table.key is not None)}" if unit == "gene" else "")
        )
    if repeated:
        log.warning(
            "%s: %d rows share a %s's name but disagree, and are left out: %s.%s",
            source,
            keys.isin(repeated).sum(),
            unit,
            listing(repeated),
            f" {use_features()}" if unit == "gene" else "",
            extra=SEVERAL_ROWS,
        )
    if not distinct.all():
        log.info("%s: %d rows repeat another, and count once.", source, np.sum(~distinct))
    return values[distinct & ~keys.isin(repeated)]


def use_features() -> str:
    """The remedy for a table with several rows a gene."""
    return (
        f"To combine each gene's isoforms, sites or probes, give {setting('features')}: a table of "
        "each row's ID and its gene, which may be the same file."
    )


def if_peaks(named: bool) -> str:
    """The remedy for a table with several peaks a gene. `named` is whether it has a gene_column."""
    if named or not has_setting("column"):
        return f" If the rows are peaks, set {setting('kind', 'peaks')}."
    return " If the rows are peaks, give `ssa discover` their genes' column with --gene-column."


def too_many(repeated: int, genes: int) -> bool:
    return repeated > max(20, 0.05 * genes) or 0 < repeated == genes
