"""The columns of a table in a file, which pandas parses when they are first asked for."""

import csv
import io
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.output import EXACT_FLOATS
from ssa.tables.numbers import MISSING, are_numbers
from ssa.tables.rows import CELL_END, ROW_END, Indexes, Rows

CELLS_AT_ONCE = 4_000_000
ROWS_JUDGED = 100  # to tell whether a column holds numbers

_GAPS = ["NaN", *MISSING, *map(str.upper, MISSING), *map(str.title, MISSING)]


class FileColumns:
    """Columns are given by their index in the file, and rows by their index in the table."""

    def __init__(self, rows: Rows, body: Sequence[int], width: int) -> None:
        """`body` says which of the file's `rows` are the table's."""
        self._rows, self._body, self._width = rows, np.array(body), width
        self._texts: dict[int, NDArray[np.object_]] = {}
        self._numbers: dict[int, NDArray[np.float64] | None] = {}
        self._was_asked = False

    def few_cells(self, column: int, rows: Indexes) -> list[str]:
        """A column's cells in a few rows, without a pass over the file."""
        split = map(self._rows.__getitem__, self._body[rows].tolist())
        return [cells[column] if column < len(cells) else "" for cells in split]

    def text(self, column: int) -> NDArray[np.object_]:
        if column not in self._texts:
            self._texts[column] = self.texts([column], np.arange(len(self._body)))[0]
        return self._texts[column]

    def texts(self, columns: Sequence[int], rows: Indexes) -> list[NDArray[np.object_]]:
        """Each column's cells in these rows. They aren't kept."""
        chunks = self._chunks(columns, rows, dtype=object, na_filter=False)
        frame = pd.concat(chunk for _, chunk in chunks)
        return [np.array(list(map(str.strip, frame[i].tolist())), object) for i in columns]

    @cached_property
    def numeric(self) -> set[int]:
        """The columns in which a sample of the rows has numbers, and nothing else but gaps."""
        return {i for i in range(self._width) if are_numbers(self._sample(i))}

    def numbers(self, columns: Sequence[int]) -> NDArray[np.float64] | None:
        """Rows by columns, or None if any cell is more than a plain number or a gap.

        A first request is often the only one, so nothing else is parsed for it, or kept. A second,
        as from another group, has every column of numbers parsed and kept.
        """
        if not self._was_asked:
            self._was_asked = True
            values, is_parsed = self._parse(columns)
            return values if is_parsed.all() else None
        if new := sorted(self.numeric.union(columns).difference(self._numbers)):
            values, is_parsed = self._parse(new)
            self._numbers |= {i: values[:, k] if is_parsed[k] else None for k, i in enumerate(new)}
        parsed = [numbers for i in columns if (numbers := self._numbers[i]) is not None]
        return np.column_stack(parsed) if len(parsed) == len(columns) else None

    def _sample(self, column: int) -> list[str]:
        rows = np.arange(0, len(self._body), len(self._body) // ROWS_JUDGED + 1)
        return self.few_cells(column, rows)

    def _parse(self, columns: Sequence[int]) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        """Rows by columns, and whether pandas took each column for numbers."""
        sample = "".join(cell for i in columns for cell in self._sample(i))
        options = {"decimal": max(".,", key=sample.count), "na_values": _GAPS, **EXACT_FLOATS}
        values, is_parsed = np.empty((len(self._body), len(columns))), np.ones(len(columns), bool)
        for rows, chunk in self._chunks(columns, np.arange(len(self._body)), **options):
            is_parsed &= [kind.kind in "iuf" for kind in chunk.dtypes[list(columns)]]
            parsed = np.flatnonzero(is_parsed)
            values[rows[0] : rows[-1] + 1, parsed] = chunk[np.take(columns, parsed)]
        return values, is_parsed

    def _chunks(
        self, columns: Sequence[int], rows: Indexes, **options: Any
    ) -> Iterator[tuple[Indexes, pd.DataFrame]]:
        """A few million cells at a time, with the rows that they are from."""
        header = (CELL_END * self._width + ROW_END).encode()  # so that short rows are filled out
        step = CELLS_AT_ONCE // self._width + 1
        for chunk in np.split(rows, range(step, len(rows), step)):
            frame = pd.read_csv(
                io.BytesIO(header + self._rows.text(self._body[chunk])),
                sep=CELL_END,
                lineterminator=ROW_END,
                quoting=csv.QUOTE_NONE,
                header=0,
                names=range(self._width + 1),
                usecols=list(set(columns)),
                keep_default_na=False,
                low_memory=False,
                **options,
            )
            yield chunk, frame
