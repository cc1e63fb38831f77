"""Databases of orthologs that give each row's species, and so may hold many species."""

import logging
from collections import Counter
from collections.abc import Collection, Sequence

import pandas as pd

from ssa.errors import InputError, listing
from ssa.tables.gene_columns import check_links
from ssa.tables.layouts import layouts_of
from ssa.tables.roles import GeneColumn, gene_role, taxon_columns
from ssa.tables.table import Table

log = logging.getLogger(__name__)

_CLEARLY_MORE = 5  # times as many rows as the next pair of species has


def with_families_paired(table: Table) -> Table:
    """Where a table has a row for each gene of a family, give it one for each two orthologs."""
    families = [table.require(layout.family) for layout in layouts_of(table) if layout.family]
    if not families:
        return table
    taxa = table.column(taxon_columns(table)[0])
    genes = pd.DataFrame({"family": table.column(families[0]), "taxon": taxa}).reset_index()
    check_links(table, int(genes["family"].value_counts().pow(2).sum()))
    pairs = genes.merge(genes, on="family").query("taxon_x != taxon_y")
    if pairs.empty:
        raise InputError(f"{table}: has no orthologs of a second species. Give the whole table.")
    paired, orthologs = table.select(pairs["index_x"]), table.select(pairs["index_y"])
    for column, header in enumerate(table.header):
        if gene_role(table, column) or column in taxon_columns(table):
            paired = paired.with_column(f"Ortholog {header}", orthologs.column(column))
    return paired


def of_two_species(
    table: Table,
    links: list[tuple[str, int]],
    columns: Sequence[GeneColumn],
    known: Collection[str],
) -> list[tuple[str, int]]:
    """The `links` of names to rows that lead from the assay's species to the other assays'.

    `columns` have the orthologs, and `known` the names of the other assays' genes.
    """
    taxa = list(zip(*map(table.column, taxon_columns(table)), strict=True))
    counts = Counter(taxa[row] for _, row in links if taxa)
    if len(counts) < 2 or len(taxa[0]) < 2:
        return links
    genes = [table.column(role.column) for role in columns]
    matched = Counter(taxa[row] for _, row in links if any(cells[row] in known for cells in genes))
    (species, most), (_, second) = counts.most_common(2)
    if matched:
        species = matched.most_common(1)[0][0]
    elif most < _CLEARLY_MORE * second:
        raise InputError(
            f"{table}: has orthologs in several species ({listing(map(' to '.join, counts), 4)}). "
            "Keep the rows of the two that the study has."
        )
    log.info("%s: its rows of species %s are used.", table, " and ".join(species))
    return [(name, row) for name, row in links if taxa[row] == species]
