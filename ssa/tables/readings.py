"""Whether a finished table's rows are genes or peaks, where the user gives no `kind`."""

import logging
from collections.abc import Collection
from typing import Literal

from ssa.errors import listing
from ssa.genome.spellings import are_serial, are_stable_genes, split_names, unprefixed
from ssa.genome.windows import DEFAULT_GENE_WINDOW
from ssa.stops import stop
from ssa.tables.genes import gene_names, has_many_repeats
from ssa.tables.name_columns import all_names
from ssa.tables.places import is_placed
from ssa.tables.roles import has_peak_marks, name_columns, names_genes
from ssa.tables.table import Table

log = logging.getLogger(__name__)

Reading = Literal["genes", "features", "peaks by column", "peaks"]


def reading_of(table: Table, known: Collection[str] | None, asked: bool) -> Reading:
    """A table that can stand as one of genes does, unless it shows that it is of peaks.

    `known` has the names in the annotation and the other tables, if there is an annotation, and
    `asked` says whether a window was asked for.
    """
    names = gene_names(table)
    repeats = names is not None and len(set(names)) < len(names)
    placed, marked = is_placed(table), has_peak_marks(table)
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
        if marked or asked or (are_serial(names) and not any(map(names_genes, table.header))):
            log.info("%s", text)
        else:
            remedy = "If they are genes, give an annotation that has their names."
            stop("gene_names", text, remedy, "window", str(DEFAULT_GENE_WINDOW.window))
        return "peaks"
    return "peaks by column" if marked and repeats else "genes"


def _has_a_gene_id_a_row(table: Table) -> bool:
    columns = map(table.column, name_columns(table))
    return any(are_stable_genes(ids) and len(set(ids)) == len(ids) for ids in columns)


def _names_any(table: Table, names: list[str], known: Collection[str]) -> bool:
    ids, symbols = split_names(names)
    spellings = map(unprefixed, [*names, *ids, *symbols, *all_names(table)])
    return not set(map(unprefixed, known)).isdisjoint(spellings)
