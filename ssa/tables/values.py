"""A table of continuous values, such as intensities or beta values, with gaps in it."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ssa.errors import InputError
from ssa.tables.anndata import as_table
from ssa.tables.genes import GENE_HEADERS, gene_column, one_row_a_gene
from ssa.tables.name_columns import other_names
from ssa.tables.numbers import MISSING, looks_numeric, parse_numbers
from ssa.tables.peak_rows import POSITION_HEADERS
from ssa.tables.proteomics import (
    PROTEIN_HEADERS,
    row_names,
    with_bare_headers,
    with_site_names,
    without_decoys,
)
from ssa.tables.row_kinds import unit_of
from ssa.tables.sample_columns import sample_columns, samples_in
from ssa.tables.table import Readable, Table, read_table

log = logging.getLogger(__name__)

PROBE_HEADERS = ["IlmnID", "TargetID", "ID_REF", "probe_id", "probe", "cpg", "Probe Set ID"]

_MISSING = MISSING | {"filtered", "-inf", "-infinity"}  # Spectronaut's word, and the log of 0
_ROWS_SEEN = 5000  # for the names of samples


class ValueTable(NamedTuple):
    values: pd.DataFrame  # features by samples, with NaN where missing
    names: pd.DataFrame  # see `other_names`


def values_table(path: Readable, samples: Sequence[str]) -> Table:
    """With a row for each feature, and each sample's name alone at the head of its column."""
    keys = [*GENE_HEADERS, *PROTEIN_HEADERS, *PROBE_HEADERS, "sample"]

    def has_values(table: Table) -> bool:
        return bool(samples_in(with_bare_headers(table, samples), samples)[0])

    table = read_table(as_table(path), keys, [*samples, *POSITION_HEADERS], has_values)
    table = with_site_names(with_bare_headers(table, samples))
    if not samples_in(table, samples)[0]:
        return _upright(table, samples)
    return table


def feature_column(table: Table) -> int:
    """The column that names the rows."""
    if table.key is not None:
        return table.key
    for column in (row_names(table), table.find(PROBE_HEADERS)):
        if column is not None:
            return column
    first = table.column(0)
    if unit_of(first) != "row" and len(set(first)) == len(first):
        return 0
    return gene_column(table)


def read_values(
    table: Table, samples: Sequence[str], others: Collection[str] = (), given: Collection[str] = ()
) -> ValueTable:
    """The named samples' values, from a `values_table`. The rest is as for `sample_columns`."""
    key = feature_column(table)
    table = without_decoys(replace(table, key=key), key)
    columns = sample_columns(table, key, samples, others, given)
    numbers = _numbers(table, columns)
    for sample, column, own in zip(samples, columns, numbers.T, strict=True):
        if not np.nan_to_num(own).any():
            raise InputError(
                f"{table}: column {table.number(column)} has no value but 0 for sample "
                f"'{sample}'. Remove the sample from the sheet."
            )
    values = pd.DataFrame(numbers, table.column(key), list(samples))
    values = one_row_a_gene(values, table, ~np.nan_to_num(numbers).any(axis=1))
    return ValueTable(values, other_names(table, key))


def _numbers(table: Table, columns: Sequence[int]) -> np.ndarray:
    width = len(columns)
    cells = [row[i] for row in table.rows for i in columns]
    gaps = {cell for cell in {c for c in cells if not c[-1:].isdigit()} if cell.lower() in _MISSING}

    def place(k: int) -> str:
        return table.place(k // width, columns[k % width])

    values = parse_numbers(["nan" if cell in gaps else cell for cell in cells], place)
    if (wild := np.abs(values) > 1e100).any():
        k = int(wild.argmax())
        raise InputError(f"{place(k)}: '{cells[k][:40]}' is no measurement. Write NA in its place.")
    return values.reshape(-1, width)


def _upright(table: Table, samples: Sequence[str]) -> Table:
    """Turn a table that has a row for each sample. Its columns of words describe the samples."""
    if len(table.rows) > _ROWS_SEEN:
        return table
    for column in range(min(len(table.header), 3)):
        names = table.column(column)
        found = samples_in(Table("", names, [[""] * len(names)], [0]), samples)[0]
        once = [name for name in found if names.count(name) < 2]  # unlike counts of peptides
        if 2 * len(once) > min(len(samples), len(names)) > 1:
            break
    else:
        return table
    log.info("%s has a row for each sample, so its columns are taken as the features.", table)
    features = [
        (name, cells)
        for i, (name, *cells) in enumerate(zip(table.header, *table.rows, strict=True))
        if i != column and _are_mostly_values(cells)
    ]
    if not features:
        raise InputError(f"{table}: has no columns of numbers. Give features by samples.")
    return Table(
        f"{table} (transposed)",
        ["feature_id", *names],
        [[name, *cells] for name, cells in features],
        list(range(1, len(features) + 1)),
    )


def _are_mostly_values(cells: Sequence[str]) -> bool:
    seen = cells[:9]
    return 2 * sum(looks_numeric(cell) or cell.lower() in _MISSING for cell in seen) > len(seen)
