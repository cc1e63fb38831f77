"""The one kind of table that every input becomes, from a file or from Python."""

import operator
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.errors import InputError, suggestion
from ssa.messages import holding, muted
from ssa.paths import File
from ssa.tables.file_columns import CELLS_AT_ONCE, ROWS_JUDGED, FileColumns
from ssa.tables.numbers import are_numbers, looks_numeric, parse_numbers, plain_number
from ssa.tables.r_objects import is_r_file, read_r_frame
from ssa.tables.rows import Indexes, Row, Rows, check_cells, read_rows, unquoted
from ssa.tables.table_start import ROWS_SEEN, find_table, fold
from ssa.tables.workbook import is_workbook, wanted_worksheet, worksheets

T = TypeVar("T")

_RAGGED_CELLS = 25_000_000  # which take about 2 GB as lists of strings
_KEPT = 64  # things in `read_once`, which is two for each file
_RECALL: ContextVar[Callable[..., Any] | None] = ContextVar("recall", default=None)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of text or numbers. Unnamed ones have an empty header.

    `column` and `matrix` may each take a pass over the file, while `cell`, `head`, `sample` and
    `is_numeric` never do.
    """

    source: str
    header: list[str]
    columns: tuple[NDArray[Any] | int, ...]  # each one's cells, or else its index in the `file`
    lines: list[int]
    key: int | None = None  # the column that names the rows, once that is settled
    unit: str = "gene"  # what a row is
    commented: bool = False  # whether the header started with #
    file: FileColumns = field(default_factory=lambda: FileColumns(Rows("", []), [], 0))
    selected: Indexes | None = None  # the `file`'s rows that are left, if not all

    @classmethod
    def from_columns(
        cls,
        source: str,
        header: Sequence[str],
        columns: Iterable[Sequence[str] | NDArray[Any]],
        lines: Sequence[int] | None = None,
    ) -> "Table":
        """A table of these columns of text or numbers. Its rows count from line 1 by default."""
        arrays = tuple(c if isinstance(c, np.ndarray) else np.array(c, object) for c in columns)
        return cls(source, list(header), arrays, list(lines or range(1, len(arrays[0]) + 1)))

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, source: str) -> "Table":
        """A DataFrame's columns, after its index if that names the rows."""
        if frame.index.nlevels > 1:
            frame = frame.reset_index(allow_duplicates=True)
        named = [(str(name), _array(column)) for name, column in frame.items()]
        if frame.index.name or not frame.index.equals(pd.RangeIndex(len(frame))):
            named.insert(0, (str(frame.index.name or ""), _array(frame.index)))
        if not len(frame) or not named:
            raise InputError(f"{source}: has no rows.")
        header, columns = zip(*named, strict=True)
        table = cls.from_columns(source, unquoted(list(header)), columns)
        return replace(table, commented=table.header[0].startswith("#"))

    def __str__(self) -> str:
        return self.source

    def __len__(self) -> int:
        return len(self.lines)

    def column(self, index: int) -> list[str]:
        """A column's cells as text, which from a file is as they were typed."""
        if isinstance(column := self.columns[index], int):
            return list(self.file.text(column)[self._in_file()])
        return _as_text(column)

    def cell(self, row: int, column: int) -> str:
        return self._few_cells(column, slice(row, row + 1 or None))[0]

    def row(self, row: int) -> list[str]:
        return [self.cell(row, i) for i in range(len(self.header))]

    def numbered_rows(self) -> list[Row]:
        """Each row's line and cells. All are made text, so this is for narrow or short tables."""
        rows = zip(*self._texts(range(len(self.header))), strict=True)
        return list(zip(self.lines, map(list, rows), strict=True))

    def head(self, index: int, most: int = 200) -> list[str]:
        """A column's first cells."""
        return self._few_cells(index, slice(most))

    def sample(self, index: int, most: int = 1000) -> list[str]:
        """Some of a column's cells, evenly spaced from first to last."""
        return self._few_cells(index, slice(None, None, len(self) // most + 1))

    def is_numeric(self, index: int) -> bool:
        """Whether a sample of the column has numbers, and nothing else but gaps."""
        if isinstance(column := self.columns[index], int):
            return column in self.file.numeric
        if column.dtype == object:
            return are_numbers(self.sample(index, ROWS_JUDGED))
        return not np.isnan(column[:: len(self) // ROWS_JUDGED + 1]).all()

    def matrix(
        self, columns: Sequence[int], *, counts: bool = False, missing: Collection[str] = ()
    ) -> NDArray[np.float64]:
        """Rows by `columns` as numbers, with NaN for gaps. A cell of text is an error.

        Args:
            columns: Their indexes. One call for many is much quicker than many calls.
            counts: Whether they should be read counts, in which 1,234 is not a fraction.
            missing: More words for a gap, in lower case.
        """
        values = self._plain_numbers(columns, counts=counts)
        if values is None:
            values = np.empty((len(self), len(columns)))
            # Each part has rows from all over the table, and so shows how its numbers are written.
            parts = values.size // CELLS_AT_ONCE + 1
            for first in range(parts):
                part = self.select(range(first, len(self), parts))
                values[first::parts] = part._written_numbers(columns, counts, missing)
        elif "-inf" in missing:
            values[values == -np.inf] = np.nan
        return values

    def numbers(self, index: int) -> NDArray[np.float64]:
        return self.matrix([index])[:, 0]

    def any_numbers(self, index: int) -> NDArray[np.float64]:
        """A column's numbers, with NaN for text. One that nobody asked for must not stop a run."""
        try:
            return self.numbers(index)
        except InputError:
            return np.array([plain_number(cell) for cell in self.column(index)])

    def number(self, index: int) -> int:
        """A column's place in the file, counted from 1."""
        column = self.columns[index]
        return (column if isinstance(column, int) else index) + 1

    def title(self, index: int) -> str:
        return self.header[index] or f"column {self.number(index)}"

    def find(self, names: Iterable[str]) -> int | None:
        """The column with the first of `names` that the table has, in any case or spacing."""
        folded = [fold(name) for name in self.header]
        for name in names:
            hits = [i for i, header in enumerate(self.header) if header == name]
            hits = hits or [i for i, header in enumerate(folded) if header and header == fold(name)]
            if len(hits) > 1:
                raise InputError(
                    f"{self.source}: columns {hits[0] + 1} and {hits[1] + 1} are both named "
                    f"'{self.header[hits[0]]}'. Rename or remove one."
                )
            if hits:
                return hits[0]
        return None

    def numbered(self, number: str) -> int | None:
        """The column that has this place in the file."""
        return next((i for i in range(len(self.header)) if str(self.number(i)) == number), None)

    def named(self, name: str) -> int | None:
        """The column with this header or, failing that, this number."""
        index = self.find([name])
        return self.numbered(name) if index is None else index

    def require(self, name: str) -> int:
        """As `named`, for a column that must be there."""
        if (index := self.named(name)) is None:
            hint = suggestion(name, filter(None, self.header))
            if name.isdigit() or not any(self.header):
                last = self.number(len(self.header) - 1)
                hint = f"Give a header or a column's number, from 1 to {last}."
            raise InputError(f"{self.source}: the header has no column '{name}'. {hint}")
        return index

    def keyed_by(self, name: str) -> "Table":
        """The table with this column as its `key`, unless `name` is empty."""
        return replace(self, key=self.require(name)) if name else self

    def with_column(self, header: str, cells: Iterable[str]) -> "Table":
        """The table with one more column, at its right."""
        columns = (*self.columns, np.fromiter(cells, object, len(self)))
        return replace(self, header=[*self.header, header], columns=columns)

    def without_header(self) -> "Table":
        """The table with its header as the first row of data."""
        texts = self._texts(range(len(self.header)))
        columns = [[name, *cells] for name, cells in zip(self.header, texts, strict=True)]
        lines = [self.lines[0] - 1, *self.lines]
        return Table.from_columns(self.source, [""] * len(columns), columns, lines)

    def place(self, row: int, column: int) -> str:
        name = f"'{self.header[column]}'" if self.header[column] else self.number(column)
        return f"{self.source}, line {self.lines[row]}, column {name}"

    def refuse(self, columns: Sequence[int], is_bad: NDArray[np.bool_], reason: str) -> None:
        """Stop at the first bad cell, if there is one. `is_bad` has rows by `columns`."""
        if is_bad.any():
            row, k = map(int, np.argwhere(is_bad)[0])
            cell = self.cell(row, columns[k])
            raise InputError(f"{self.place(row, columns[k])}: the value '{cell[:40]}' {reason}")

    def select(self, keep: Iterable[int]) -> "Table":
        """The table with only these rows."""
        rows = np.fromiter(keep, np.intp)
        return replace(
            self,
            columns=tuple(c if isinstance(c, int) else c[rows] for c in self.columns),
            lines=[self.lines[row] for row in rows.tolist()],
            selected=self._in_file()[rows],
        )

    def _in_file(self, rows: slice = slice(None)) -> Indexes:
        return np.arange(*rows.indices(len(self))) if self.selected is None else self.selected[rows]

    def _few_cells(self, index: int, rows: slice) -> list[str]:
        if isinstance(column := self.columns[index], int):
            return self.file.few_cells(column, self._in_file(rows))
        return _as_text(column[rows])

    def _texts(self, indexes: Iterable[int]) -> list[list[str]]:
        """As `column` gives each, in one pass over the file."""
        columns = [self.columns[i] for i in indexes]
        in_file = [column for column in columns if isinstance(column, int)]
        parsed = iter(self.file.texts(in_file, self._in_file()) if in_file else [])
        return [list(next(parsed)) if isinstance(c, int) else _as_text(c) for c in columns]

    def _plain_numbers(self, indexes: Sequence[int], *, counts: bool) -> NDArray[np.float64] | None:
        """As `matrix`, if no cell's text needs a look."""
        columns = [self.columns[i] for i in indexes]
        arrays = [c for c in columns if not isinstance(c, int) and c.dtype != object]
        if len(arrays) == len(columns):
            return np.stack(arrays, axis=1, dtype=np.float64)
        in_file = [column for column in columns if isinstance(column, int)]
        values = self.file.numbers(in_file) if len(in_file) == len(columns) else None
        if values is not None and self.selected is not None:
            values = values[self.selected]
        if values is None or not counts:
            return values
        # Unless some count is written as 1234, one that is written as 1.234 may mean that.
        row, k = divmod(int(np.argmax(values >= 1000)), len(indexes))
        return values if re.match(r"\d{4}", self.cell(row, indexes[k])) else None

    def _written_numbers(
        self, columns: Sequence[int], counts: bool, missing: Collection[str]
    ) -> NDArray[np.float64]:
        """As `matrix`, for numbers as people type them."""
        width = len(columns)
        cells = [cell for row in zip(*self._texts(columns), strict=True) for cell in row]
        if missing:
            cells = ["nan" if cell.casefold() in missing else cell for cell in cells]

        def place(k: int) -> str:
            return self.place(k // width, columns[k % width])

        return parse_numbers(cells, place, counts=counts).reshape(-1, width)


Readable = File | Table


def _array(column: pd.Series | pd.Index) -> NDArray[Any]:
    """A column's numbers as they are, or else objects, which are made text when asked for."""
    is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf"
    return column.to_numpy() if is_plain else column.to_numpy(object)


def _as_text(cells: NDArray[Any]) -> list[str]:
    return list(map(str, np.where(pd.isna(cells), "", cells.astype(object))))


@contextmanager
def read_once() -> Iterator[None]:
    """Inside the block, a file is parsed once however many groups ask for their columns."""
    with holding(_RECALL, _RECALL.get() or lru_cache(_KEPT)(operator.call)):
        yield


def once(function: Callable[..., T], *arguments: object) -> T:
    """The function's result, which inside `read_once` is worked out only the first time."""
    recall = _RECALL.get()
    return recall(function, *arguments) if recall else function(*arguments)


def _from_r(path: Readable) -> Readable:
    """The data frame in a file of R's. Any other file is left to be read as text."""
    if isinstance(path, Table) or not is_r_file(path):
        return path
    return Table.from_frame(once(read_r_frame, path), str(path))


def rows_of(path: Readable) -> list[Row]:
    """Each row that isn't blank, with its line, for a reader that finds the header itself."""
    if isinstance(path := _from_r(path), Table):
        header = [(0, list(path.header))] if any(path.header) else []
        return header + path.numbered_rows()
    if is_workbook(path):
        rows = wanted_worksheet(path, once(worksheets, path), None, can_accept=False)
    else:
        rows = once(read_rows, path)
    check_cells(path, rows.widths.sum(), _RAGGED_CELLS)
    return rows.numbered()


def read_table(
    path: Readable,
    keys: Collection[str] = (),
    values: Collection[str] = (),
    holds_assay: Callable[[Table], bool] | None = None,
) -> Table:
    """Read a delimited text file, a workbook, or a data frame that R saved.

    `keys` are likely headers of the column that names the rows, and `values` likely headers of
    the others. They help to tell the header from a title, and from data when there is no header.
    They also tell which worksheet is wanted, unless `holds_assay` does, for an assay's own table.
    """
    if isinstance(path := _from_r(path), Table):
        return path
    key_names, value_names = set(map(fold, keys)), set(map(fold, values))

    def fits(sheet: Rows) -> bool:
        try:
            with muted():
                table = _table_of(sheet, key_names, value_names, min(len(sheet), ROWS_SEEN))
                if holds_assay:
                    return holds_assay(_with_headers_of_numbers(table))
        except InputError:
            return False
        return len((key_names | value_names).intersection(map(fold, table.header))) > 1

    if is_workbook(path):
        rows = wanted_worksheet(path, once(worksheets, path), fits, can_accept=bool(holds_assay))
    else:
        rows = once(read_rows, path)
    return _table_of(rows, key_names, value_names, len(rows))


def _with_headers_of_numbers(table: Table) -> Table:
    """Blank the other headers, since a legend has the table's words but no numbers under them."""
    columns = enumerate(table.header)
    header = [name if any(map(looks_numeric, table.sample(i))) else "" for i, name in columns]
    return replace(table, header=header)


def _table_of(rows: Rows, keys: set[str], values: set[str], end: int) -> Table:
    """The table that `find_table` finds, without the columns that are empty throughout."""
    header, body = find_table(rows, keys, values, end)
    check_cells(rows.path, len(header) * len(body))
    file = once(FileColumns, rows, tuple(body.tolist()), len(header))
    names, commented = [header[0].lstrip("# "), *header[1:]], header[0].startswith("#")
    widest, first_rows = rows.filled[body].max(), np.arange(min(len(body), ROWS_JUDGED))

    def is_used(column: int) -> bool:
        if names[column] or any(file.few_cells(column, first_rows)):
            return True
        return column < widest and any(file.text(column))

    used = tuple(filter(is_used, range(len(names))))
    names, lines = [names[i] for i in used], rows.lines[body].tolist()
    return Table(str(rows.path), names, used, lines, commented=commented, file=file)
