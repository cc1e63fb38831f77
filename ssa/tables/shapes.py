"""Reshaping a table whose samples are in its rows, so that each has a column."""

import logging
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ssa.errors import InputError, listing
from ssa.genome.spellings import most
from ssa.tables.genes import NAME_HEADERS
from ssa.tables.layouts import LAYOUTS, columns_headed, layouts_of, tool_names
from ssa.tables.numbers import MISSING, looks_numeric
from ssa.tables.roles import gene_role, text_columns
from ssa.tables.sample_columns import COUNT_HEADERS, found_samples, numeric_columns
from ssa.tables.table import Table

log = logging.getLogger(__name__)

GAPS = {"filtered", "-inf", "-infinity"}  # Spectronaut's word, and the logarithm of 0

_MOST_SAMPLES = 5000
_MEASURES = [*COUNT_HEADERS, "value", "intensity", "LogIntensities", "abundance", "beta"]


def with_samples_as_columns(table: Table, samples: Sequence[str]) -> Table:
    """Turn a table with a row for each sample, and spread one with many. Others are left alone."""
    if not any(table.header) or found_samples(table.header, samples):
        return table
    columns = [i for i in range(len(table.header)) if i < 3 or not table.is_numeric(i)]
    columns += columns_headed(table, ["sample", "sample_id"])
    counts = {i: _samples_among(table, i, samples) for i in columns}
    column = max(counts, key=counts.__getitem__)
    if not counts[column]:
        return table
    return _spread(table, column, samples) if _repeats(table, column) else _turned(table, column)


def _samples_among(table: Table, column: int, samples: Sequence[str]) -> int:
    """How many of the samples a column names, or 0 if it doesn't seem to be one of samples."""
    if len(table) > _MOST_SAMPLES and not _repeats(table, column):
        return 0
    names = list({*table.head(column, _MOST_SAMPLES), *table.sample(column, _MOST_SAMPLES)})
    named = found_samples(names, samples)
    # Counts, chromosomes and Entrez IDs are numbers too, as are the columns' own in the sheet.
    is_unsure = all(map(str.isdigit, named)) and "sample" not in table.header[column].casefold()
    if is_unsure and (_repeats(table, column) or len(names) > 5 * len(named)):
        return 0
    return len(named) if 2 * len(named) > min(len(samples), len(names)) > 1 else 0


def _repeats(table: Table, column: int) -> bool:
    """Whether its names have several rows each."""
    cells = table.head(column, 4 * _MOST_SAMPLES)
    return len(cells) >= 2 * len(set(cells))


def _turned(table: Table, column: int) -> Table:
    """The table with its columns of numbers as rows. Those of words are left out."""
    others = [i for i in range(len(table.header)) if i != column]
    features = [i for i in others if most(map(_is_value, table.head(i, 9)))]
    if not features:
        raise InputError(f"{table}: has no columns of numbers. Give features by samples.")
    log.info("%s has a row for each sample, so its columns are taken as the features.", table)
    return Table.from_columns(
        f"{table} (transposed)",
        ["feature_id", *table.column(column)],
        [[table.header[i] for i in features], *table.matrix(features, missing=GAPS)],
    )


def _is_value(cell: str) -> bool:
    return looks_numeric(cell) or cell.lower() in MISSING or cell.lower() in GAPS


def _spread(table: Table, column: int, samples: Sequence[str]) -> Table:
    """A long table, which has a row for each sample and feature, with a column for each sample."""
    names = table.column(column)
    distinct = list(set(names))
    wanted = {distinct[k] for hits in found_samples(distinct, samples).values() for k in hits}
    table = table.select(row for row, name in enumerate(names) if name in wanted)
    measure = _measure(table, column)
    cells = pd.DataFrame({"sample": table.column(column)})
    cells["value"] = table.matrix([measure], missing=GAPS)
    keys = [*text_columns(table), *columns_headed(table, NAME_HEADERS)]
    keys.sort(key=lambda i: -len(set(table.sample(i, 50_000))))  # a gene may have several proteins
    keys = [i for i in dict.fromkeys([*tool_names(table), *keys]) if i not in (column, measure)]
    for key in keys:
        features, _ = pd.factorize(np.array(table.column(key), object))
        # A report of precursors repeats each protein's value.
        pairs = cells.assign(feature=features).drop_duplicates()
        is_shared = 1.5 * (features.max() + 1) <= len(table)  # unlike a label of each row
        if is_shared and not pairs.duplicated(["feature", "sample"]).any():
            break
    else:
        raise _repeated(table, column, keys)
    values = pairs.pivot(index="feature", columns="sample", values="value")
    firsts = table.select(np.unique(features, return_index=True)[1].tolist())
    flags = columns_headed(table, [header for layout in LAYOUTS for header in layout.flags])
    genes = [i for i in range(len(table.header)) if gene_role(table, i)]
    marks = columns_headed(table, [mark for layout in layouts_of(table) for mark in layout.marks])
    kept = [i for i in dict.fromkeys([key, *genes, *flags, *marks]) if i not in (column, measure)]
    log.info(
        f"{table} is a long table, so '{table.title(measure)}' is spread by "
        f"'{table.title(column)}' and '{table.title(key)}'."
    )
    header = [*(table.header[i] for i in kept), *values.columns]
    columns = [*map(firsts.column, kept), *values.to_numpy().T]
    return Table.from_columns(table.source, header, columns, firsts.lines)


def _measure(table: Table, samples: int) -> int:
    """The column of a long table's values. `samples` is the column of its samples' names."""
    tools = [header for layout in layouts_of(table) for header in layout.values]
    numeric = numeric_columns(table, samples)
    columns = columns_headed(table, tools)[:1] or columns_headed(table, _MEASURES) or numeric
    if len(columns) != 1:
        raise InputError(
            f"{table}: is a long table, but can't tell which column has its values "
            f"({listing(map(table.title, columns)) or 'none has numbers'}). Head that one `value`, "
            "and remove any other measure."
        )
    return columns[0]


def _repeated(table: Table, samples: int, keys: Sequence[int]) -> InputError:
    """The error for a long table in which none of the `keys` tells a sample's rows apart."""
    text = f"{table}: is a long table, but no column names each of a sample's rows"
    if keys:
        pairs = pd.DataFrame({0: table.column(samples), 1: table.column(keys[0])})
        row = int(pairs.duplicated().argmax())
        text += f" (line {table.lines[row]} repeats {listing(pairs.iloc[row])})"
    return InputError(f"{text}. Keep one row for each sample and feature, with an `id` column.")
