"""What else a table calls its genes, beside the column that names its rows."""

import re

import pandas as pd

from ssa.genome.spellings import RUN_ID, split_names, unprefixed, unversioned
from ssa.tables.layouts import bare_genes
from ssa.tables.roles import filled, name_columns, place_columns, position_columns, symbol_column
from ssa.tables.row_names import are_peaks
from ssa.tables.table import Table

OTHER = "other_"  # before the header of a column of other names
OTHER_PLACE = f"{OTHER}place"


def other_names(table: Table, key: int) -> pd.DataFrame:
    """By the `key` column's names: `symbol`, and each other column that could name the genes."""
    if table.unit != "gene":
        return no_names()
    keys, symbol = table.column(key), symbol_column(table, key)
    symbols = split_names(keys)[1] if symbol is None else _names(table, symbol)
    names = {"symbol": list(map(unprefixed, symbols))}
    for column in name_columns(table):
        if column not in (key, symbol):
            header = table.header[column] or str(table.number(column))
            names.setdefault(OTHER + header, _names(table, column))
    if are_peaks(keys) or any(map(RUN_ID.fullmatch, keys)):
        names |= _places(table)
    return by_gene(pd.DataFrame(names, keys, dtype=object))


def all_names(table: Table) -> set[str]:
    """Every name that a table gives its rows, in any column."""
    columns = {symbol_column(table, -1), *name_columns(table)}
    return {name for column in columns if column is not None for name in _names(table, column)}


def no_names() -> pd.DataFrame:
    """What `other_names` gives for rows that aren't genes."""
    return pd.DataFrame(columns=["symbol"])


def by_gene(names: pd.DataFrame) -> pd.DataFrame:
    """One row for each gene in the index, whatever its version."""
    names = names.set_axis(pd.Index(list(map(unversioned, names.index)), dtype=object))
    if names.index.is_unique:
        return names
    return names.mask(names == "").groupby(level=0, sort=False).last()


def with_names(values: pd.DataFrame, names: pd.DataFrame) -> pd.DataFrame:
    """A table of genes with `symbol` first and the other names last. Unknown ones are empty."""
    names = names.reindex(list(map(unversioned, values.index))).set_axis(values.index)
    names = names.astype(object).where(names.notna(), "")
    return pd.concat([names[["symbol"]], values, names.drop(columns="symbol")], axis=1)


def _names(table: Table, column: int) -> list[str]:
    return filled(bare_genes(table, column, table.column(column)))


def _places(table: Table) -> dict[str, list[str]]:
    """Where each row ends, which tells whether two tables' labels mean the same thing."""
    if positions := position_columns(table):
        chromosomes, _, ends = map(table.column, positions)
        return {OTHER_PLACE: list(map("{}:{}".format, chromosomes, ends))}
    if named := place_columns(table):
        return {OTHER_PLACE: [re.sub(r":\d+-", ":", cell) for cell in table.column(named[0])]}
    return {}
