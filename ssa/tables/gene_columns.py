"""Choosing among a table's columns and species of genes, and listing each row's genes."""

import logging
from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.genome.spellings import unprefixed
from ssa.tables.layouts import bare_genes, layouts_of
from ssa.tables.name_columns import OTHER
from ssa.tables.roles import GeneColumn, Kind, gene_role, genes_in, taxon_columns, whose_genes
from ssa.tables.table import Table

log = logging.getLogger(__name__)

MOST_LINKS = 20_000_000  # about 2 GB of memory

_NEARLY_ALL = 0.98  # of the rows that the best column names
_BY_CHANCE = 0.05  # of the genes; a few symbols, such as C3, are alike in different species
_CLEARLY_MORE = 5  # times as many rows as the next pair of species has


def choose(
    table: Table, key: int | None, named: int | None = None, known: Collection[str] = ()
) -> list[GeneColumn]:
    """The columns of one species' genes: the one to link by, and then one of each other kind.

    Args:
        table: A map from rows to genes, or an assay's own table.
        key: In a map, the column that has the assay's IDs.
        named: The column that the user named, if any.
        known: The names of the other assays' genes, if those have been read.
    """
    roles = [role for i in range(len(table.header)) if (role := gene_role(table, i))]
    if named is not None:
        first = gene_role(table, named) or GeneColumn(named, Kind.OTHER)
        alike = [role for role in roles if role.species == first.species and not role.doubt]
        return _one_of_each_kind([first, *(role for role in alike if role.column != key)])
    others = [role for role in roles if role.column != key]
    others = [role for role in others if not role.doubt] or others
    if not others:  # the rows may be named by their genes alone
        return roles
    matched, filled = {}, {}
    for role in others:
        matched[role], filled[role] = _rows_with_genes(table, role.column, known)
    if max(matched.values()) < _BY_CHANCE * min(len(known), len(table)):
        matched = dict.fromkeys(others, 0)
    chosen = _of_one_species(table, key, matched)
    chosen.sort(key=lambda role: (role.is_tools, matched[role], filled[role]), reverse=True)
    chosen = _one_of_each_kind(chosen)
    best = max(chosen, key=lambda role: (role.kind != Kind.OTHER, matched[role], filled[role]))
    chosen.sort(key=lambda role: (filled[role] < _NEARLY_ALL * filled[best], role.kind))
    if best.is_tools:  # a vendor's lists of IDs don't line up with its symbols
        chosen.insert(0, best)
    # Rows that were found by their symbols keep them.
    kept = [role for role in roles if role.column == key and role.kind == Kind.SYMBOL]
    return _one_of_each_kind([*chosen, *(role for role in kept if role.species == best.species)])


def species_of(table: Table, column: int) -> str:
    """The species that a column's header names, if any."""
    role = whose_genes(table, column)
    return role.species if role else ""


def no_genes(table: Table, columns: Sequence[int] = ()) -> InputError:
    """The error for a table whose genes could be in any of these columns, or in any at all."""
    titles = map(table.title, columns or range(len(table.header)))
    return InputError(
        f"{table}: can't tell which column has the genes ({listing(titles, 12)}). "
        f"Name it as {setting('gene_column')}. If none has them, give a table that does, such as "
        "UniProt's export."
    )


def _rows_with_genes(table: Table, column: int, known: Collection[str]) -> tuple[int, int]:
    """How many rows have one of the `known` genes in this column, and how many have any gene."""
    matched = filled = 0
    rows = Counter(table.column(column))
    for cell, count in zip(bare_genes(table, column, list(rows)), rows.values(), strict=True):
        genes = genes_in(cell)
        matched += count * any(unprefixed(gene) in known for gene in set(genes))
        filled += count * any(genes)
    return matched, filled


def _of_one_species(
    table: Table, key: int | None, matched: dict[GeneColumn, int]
) -> list[GeneColumn]:
    """The columns of the species that matches the other assays, or else of a map's orthologs."""
    most = max(matched.values())
    groups = {(role.species, role.doubt) for role in matched if 2 * matched[role] >= most}
    of_key, unnamed = ("" if key is None else species_of(table, key), ""), ("", "")
    if key is None and of_key in groups:
        groups = {of_key}
    for passed_over in (of_key, unnamed):
        groups = groups - {passed_over} or groups
    if len(groups) > 1:
        raise no_genes(table, [role.column for role in matched])
    return [role for role in matched if (role.species, role.doubt) in groups]


def _one_of_each_kind(roles: Sequence[GeneColumn]) -> list[GeneColumn]:
    """The first of each kind. A second is a rival annotation, whose lists need not correspond."""
    firsts: dict[Kind, GeneColumn] = {}
    for role in roles:
        firsts.setdefault(role.kind, role)
    return list(firsts.values())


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
    if len(counts) < 2 or (len(taxa[0]) < 2 and not columns[0].species):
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


def check_links(table: Table, count: int) -> None:
    """Refuse a table that would give more links between rows and genes than memory holds."""
    if count > MOST_LINKS:
        raise InputError(
            f"{table}: gives about {count:,} links between rows and genes, and the limit is "
            f"{MOST_LINKS:,}. Keep only each row's own or nearest genes."
        )


def listed_genes(
    table: Table, columns: Sequence[GeneColumn], rows: Sequence[tuple[str, int]]
) -> pd.DataFrame:
    """A row for each link: its `peak`, `gene_id`, `symbol` and the gene's other names.

    Args:
        table: A table in which a cell may list several genes, or none.
        columns: What `choose` gave.
        rows: The name of each of an assay's rows, with the number of a row of `table` for it.
    """
    cells = zip(*(table.column(role.column) for role in columns), strict=True)
    names, numbers = map(list, zip(*rows, strict=True))
    codes, distinct = pd.factorize(np.fromiter(cells, object)[numbers])
    texts = [
        bare_genes(table, role.column, list(cells))
        for role, cells in zip(columns, zip(*distinct, strict=True), strict=False)
    ]
    sizes = [1 + sum(map(cell.count, (";", ",", "///"))) for cell in texts[0]]
    check_links(table, int(np.take(sizes, codes).sum()))
    listed = pd.DataFrame(
        [
            (code, *gene)
            for code, row in enumerate(zip(*texts, strict=True))
            for gene in _genes(row)
        ],
        columns=["code", *range(len(columns))],
        dtype=object,
    ).astype({"code": int})
    # Vendors sort each column's list alone, so a gene that has a cell to itself is named by that.
    is_shared = listed["code"].duplicated(keep=False)
    listed.loc[is_shared & listed[0].isin(listed.loc[~is_shared, 0]), listed.columns[2:]] = ""
    linked = pd.DataFrame({"peak": pd.Series(names, dtype=object), "code": codes}).merge(listed)
    links = pd.DataFrame({"peak": linked["peak"], "gene_id": linked[0], "symbol": ""}, dtype=object)
    for k, role in enumerate(columns):
        if role.kind == Kind.SYMBOL:
            links["symbol"] = linked[k]
        elif k:
            links[OTHER + table.title(role.column)] = linked[k]
    return links


def _genes(cells: Sequence[str]) -> list[tuple[str, ...]]:
    """Each gene in the first of a row's cells, with its names in those that list as many."""
    genes, *others = map(genes_in, cells)
    others = [names if len(names) == len(genes) else [""] * len(genes) for names in others]
    return [names for names in dict.fromkeys(zip(genes, *others, strict=True)) if names[0]]
