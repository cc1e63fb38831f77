"""A table of continuous values, such as intensities or beta values, with gaps in it."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import pandas as pd

from ssa.errors import InputError
from ssa.tables.counts import SampleTable
from ssa.tables.genes import NAME_HEADERS, feature_column, one_row_a_gene
from ssa.tables.name_columns import other_names
from ssa.tables.roles import POSITION_HEADERS
from ssa.tables.sample_columns import found_samples, sample_columns
from ssa.tables.shapes import GAPS, with_samples_as_columns
from ssa.tables.table import Readable, Table, read_table
from ssa.tables.tool_tables import made_plain, with_bare_headers, without_decoys


def values_table(path: Readable, samples: Sequence[str]) -> Table:
    """The table with a row for each feature, and each sample's bare name as its header."""

    def has_values(table: Table) -> bool:
        return bool(found_samples(with_bare_headers(table, samples).header, samples))

    keys, others = [*NAME_HEADERS, "sample"], [*samples, *POSITION_HEADERS]
    table = read_table(path, keys, others, has_values)
    return with_samples_as_columns(made_plain(table, samples), samples)


def read_values(
    table: Table, samples: Sequence[str], others: Collection[str] = (), given: Collection[str] = ()
) -> SampleTable:
    """The named samples' values, from a `values_table`. The rest is as for `sample_columns`."""
    key = feature_column(table)
    table = without_decoys(replace(table, key=key), key)
    columns = sample_columns(table, key, samples, others, given)
    numbers = table.matrix(columns, missing=GAPS)
    is_wild = (numbers > 1e100) | (numbers < -1e100)
    table.refuse(columns, is_wild, "is no measurement. Write NA in its place.")
    is_measured = (numbers > 0) | (numbers < 0)
    if not (has_values := is_measured.any(axis=0)).all():
        k = int(has_values.argmin())
        raise InputError(
            f"{table}: column {table.number(columns[k])} has no value but 0 for sample "
            f"'{samples[k]}'. Remove the sample from the sheet."
        )
    values = pd.DataFrame(numbers, table.column(key), list(samples), copy=False)
    values = one_row_a_gene(values, table, is_measured.sum(axis=1) == 0)
    return SampleTable(values, other_names(table, key))
