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
from ssa.tables import roles
from ssa.tables.layouts import LAYOUTS, columns_headed, tool_names
from ssa.tables.numbers import looks_numeric
from ssa.tables.row_names import are_distinct, are_peaks, unit_of
from ssa.tables.table import Table, fold

log = logging.getLogger(__name__)

# Whatever may head the names of a table's rows.
NAME_HEADERS = [*roles.PROBE_HEADERS, *roles.GENE_HEADERS]
NAME_HEADERS += [layout.names for layout in LAYOUTS if layout.names]
SEVERAL_ROWS = about("genes with several rows")

_MONTH = "(jan|feb|mar|mrz|apr|sep|sept|oct|okt|nov|dec|dez)"
EXCEL_DATE = re.compile(
    rf"\d\d?[-/. ]+{_MONTH}([-/ ]\d{{2,4}})?|{_MONTH}-\d\d"
    r"|\d{4}-\d\d-\d\d( 00:00:00)?|\d\d?[/.]\d\d?[/.]\d{2,4}",
    re.IGNORECASE,
)


def feature_column(table: Table) -> int:
    """The column that names the rows of a table of values, be they proteins, probes or genes."""
    if table.key is not None:
        return table.key
    columns = [*tool_names(table), *columns_headed(table, roles.PROBE_HEADERS)]
    columns = [i for i in columns if roles.could_be_ids(table, i)]
    if not columns and unit_of(table.column(0)) != "row" and are_distinct(table.column(0)):
        return 0
    distinct = (i for i in columns if are_distinct(table.column(i)))
    return next(distinct, columns[0]) if columns else gene_column(table)


def gene_column(table: Table) -> int:
    """The leftmost column of IDs, or else of names, that gives nearly every row its own."""
    column, is_clear = _likeliest(table)
    if is_clear:
        return column
    if _is_nameless(table, column):
        raise InputError(f"{table}: its rows are peaks, and no column names genes. {use_peaks()}")
    cells = [cell for cell in table.head(column, 1000) if cell]
    if 2 * sum(map(_is_measurement, cells)) >= len(cells):
        raise InputError(
            f"{table.place(0, column)}: gene names should be here, but there are "
            f"{'numbers' if cells else 'none'}. Add a column of them, headed gene_id."
        )
    if roles.holds_row_numbers(table, column):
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
    column, is_clear = _likeliest(table)
    names = list(filter(None, roles.filled(table.column(column))))
    are_nameless = (not is_clear and _is_nameless(table, column)) or are_peaks(names)
    return None if table.key is None and are_nameless else names


def has_many_repeats(names: list[str]) -> bool:
    """Whether too many of the names have several rows to leave those out."""
    return too_many(sum(count > 1 for count in Counter(names).values()), len(set(names)))


def _is_nameless(table: Table, column: int) -> bool:
    """Whether the rows have positions, and this column is one of those or just numbers them."""
    positions = roles.position_columns(table)
    return bool(positions and (column in positions or roles.holds_row_numbers(table, column)))


def _likeliest(table: Table) -> tuple[int, bool]:
    """The likeliest column of genes, and whether it does name each row."""
    if table.key is not None:
        return table.key, True
    known = columns_headed(table, roles.GENE_HEADERS)
    likely = sorted(columns_headed(table, roles.ID_HEADERS) + ([] if table.header[0] else [0]))
    headed = [i for i, name in enumerate(table.header) if i in known or roles.names_genes(name)]
    likely += [*headed, 0] if roles.denies_own_gene(table.header[0]) else [0, *headed]
    # A peak's own name would hide that a gene has several rows.
    peaks = [i for i in likely if fold(table.header[i]).startswith("peak")]
    peaks += [i for i in likely if are_peaks(table.head(i))]
    if set(known).difference(peaks):
        likely = [i for i in likely if i not in peaks]
    counters = [i for i in likely if roles.holds_row_numbers(table, i)]
    # Row numbers would join different genes, so then any column of distinct words is better.
    words = [i for i, cell in enumerate(table.row(0)) if counters and not looks_numeric(cell)]
    positions = roles.position_columns(table) or ()
    if _is_measurement(table.cell(0, 0)) or 0 in positions:
        words += roles.name_columns(table)
    for column in [*likely, *words]:
        if column not in (*counters, *positions) and _names_each_row(table.column(column)):
            return _stable_ids(table, column), True
    return next((i for i in likely if i in known and i not in counters), likely[0]), False


def _stable_ids(table: Table, column: int) -> int:
    """The column, or if many rows share its names, one of stable IDs that tells them apart."""
    if has_many_repeats(table.column(column)):
        for other in (i for i in roles.name_columns(table) if roles.names_genes(table.header[i])):
            ids = table.column(other)
            if are_stable_genes(ids) and _names_each_row(ids) and not has_many_repeats(ids):
                return other
    return column


def _is_measurement(cell: str) -> bool:
    return looks_numeric(cell) and not unversioned(cell).isdigit()


def _names_each_row(cells: list[str]) -> bool:
    mostly_differ = 2 * len(set(cells)) > len(cells)
    are_filled = any(cells) and roles.filled(cells).count("") <= 2 + 0.02 * len(cells)
    return mostly_differ and are_filled and not _is_measurement(cells[0])


def one_row_a_gene(values: pd.DataFrame, table: Table, empty: NDArray[np.bool_]) -> pd.DataFrame:
    """Check the index of gene names, and drop rows that can't be tied to one gene.

    Picking the best of a gene's rows would favour the same genes in every assay, so a gene whose
    rows disagree is left out. `empty` marks the rows with no statistic, or no reads.
    """
    unit = table.unit
    dates = [gene for gene in dict.fromkeys(values.index) if EXCEL_DATE.fullmatch(gene)]
    if dates:
        log.warning(
            f"{table}: these gene names look like symbols that Excel turned into dates, and won't "
            f"match other files: {listing(dates, 30)}. Restore them from the original table."
        )
    nameless = values.index == ""
    if nameless.any():
        log.warning("%s: %d rows have no gene name and are left out.", table, nameless.sum())
        values, empty = values[~nameless], empty[~nameless]
    keys = pd.Index([unversioned(gene) for gene in values.index])
    if keys.is_unique:
        return values
    # A twin with no values, such as a gene's copy on Y, holds nothing to disagree with.
    if (twins := empty & keys.isin(keys[~empty])).any():
        log.info(f"{table}: {twins.sum()} empty rows repeat a {unit}'s name, and are left out.")
        values, keys = values[~twins], keys[~twins]
    has_twin, distinct = keys.duplicated(keep=False), np.ones(len(keys), bool)
    rows = pd.DataFrame(values[has_twin].to_numpy()).assign(key=keys[has_twin])
    distinct[has_twin] = ~rows.duplicated()
    repeated = [gene for gene, rows in Counter(keys[distinct]).items() if rows > 1]
    remedy = f" {use_features()}" if unit == "gene" else ""
    if too_many(len(repeated), keys.nunique()):
        raise InputError(
            f"{table}: {len(repeated):,} {unit}s have several rows ({listing(repeated, 5)}). "
            f"Give one row a {unit}, not one a transcript or comparison.{remedy}"
            + (if_peaks(table.key is not None) if unit == "gene" else "")
        )
    if repeated:
        log.warning(
            f"{table}: {keys.isin(repeated).sum()} rows share a {unit}'s name but disagree, and "
            f"are left out: {listing(repeated)}.{remedy}",
            extra=SEVERAL_ROWS,
        )
    if not distinct.all():
        log.info("%s: %d rows repeat another, and count once.", table, np.sum(~distinct))
    return values[distinct & ~keys.isin(repeated)]


def use_features() -> str:
    """The remedy for a table with several rows a gene."""
    return (
        f"To combine each gene's isoforms, sites or probes, give {setting('features')}: a table of "
        "each row's ID and its gene, which may be the same file."
    )


def use_peaks(assay: str = "") -> str:
    """The remedy for peaks that were given as genes."""
    if not has_setting("kind"):
        return (
            "`ssa discover` links each peak to the genes near it, given an annotation with --genes."
        )
    return (
        f"Set {setting('kind', 'peaks', assay)} for the assay, which links each peak to the genes "
        f"near it in {setting('reference.annotation')}."
    )


def if_peaks(named: bool) -> str:
    """The remedy for a table with several peaks a gene. `named` is whether it has a gene_column."""
    if named or not has_setting("column"):
        return f" If the rows are peaks, set {setting('kind', 'peaks')}."
    return " If the rows are peaks, give `ssa discover` their genes' column with --gene-column."


def too_many(repeated: int, genes: int) -> bool:
    """Whether this many genes with several rows are too many to leave out."""
    return repeated > max(20, 0.05 * genes) or 0 < repeated == genes
