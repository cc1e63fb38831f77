"""The table reader that all inputs share: it finds the header and squares up the rows."""

import logging
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ssa.errors import InputError, listing, suggestion
from ssa.messages import muted
from ssa.paths import File
from ssa.tables.numbers import MISSING, looks_numeric, parse_numbers, plain_number
from ssa.tables.rows import check_cells, read_rows, unquoted
from ssa.tables.workbook import Rows

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)

TOTAL = re.compile("(grand )?totals?:?|sum", re.IGNORECASE)
_PERSEUS_NOTE = "#!{"  # starts each row that describes the columns, under the header


def fold(name: str) -> str:
    """A header without its case, spaces and punctuation: `P.Value` and `p value` are one."""
    return re.sub(r"[\s_.\-#]", "", name.casefold())


@dataclass(frozen=True)
class Table:
    """Cells as text. Unnamed columns have an empty header."""

    source: str
    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    key: int | None = None  # the column that names the rows, once that is settled
    unit: str = "gene"  # what a row is
    columns: tuple[int, ...] = ()  # each column's index in the file, if empty ones were dropped
    commented: bool = False  # whether the header started with #

    @classmethod
    def from_frame(cls, frame: "pd.DataFrame", source: str) -> "Table":
        """A DataFrame's cells, to be read as a file's are. Its first row counts as line 1."""
        if frame.index.nlevels > 1:
            frame = frame.reset_index(allow_duplicates=True)
        header, cells = list(frame.columns), frame.astype(object).where(frame.notna(), "")
        rows = [list(map(str, row)) for row in cells.to_numpy().tolist()]
        if not rows:
            raise InputError(f"{source}: has no rows.")
        if frame.index.name or not frame.index.equals(frame.reset_index(drop=True).index):
            header.insert(0, str(frame.index.name or ""))
            rows = [[str(name), *row] for name, row in zip(frame.index, rows, strict=True)]
        header, lines = unquoted(list(map(str, header))), list(range(1, len(rows) + 1))
        return cls(source, header, rows, lines, commented="".join(header[:1]).startswith("#"))

    @classmethod
    def from_columns(
        cls,
        source: str,
        header: Sequence[str],
        columns: Iterable[Sequence[str] | NDArray[np.float64]],
        lines: Sequence[int] | None = None,
    ) -> "Table":
        """A table of these columns of text or numbers. Its rows count from line 1 by default."""
        texts = (["" if cell != cell else str(cell) for cell in cells] for cells in columns)  # noqa: PLR0124
        rows = list(map(list, zip(*texts, strict=True)))
        return cls(source, list(header), rows, list(lines or range(1, len(rows) + 1)))

    def __str__(self) -> str:
        return self.source

    def __len__(self) -> int:
        return len(self.lines)

    def cell(self, row: int, column: int) -> str:
        return self.rows[row][column]

    def row(self, row: int) -> list[str]:
        return list(self.rows[row])

    def head(self, index: int, most: int = 200) -> list[str]:
        """A column's first cells."""
        return [row[index] for row in self.rows[:most]]

    def sample(self, index: int, most: int = 1000) -> list[str]:
        """Some of a column's cells, evenly spaced from first to last."""
        return [row[index] for row in self.rows[:: len(self) // most + 1]]

    def is_numeric(self, index: int) -> bool:
        """Whether a sample of the column has numbers, and nothing else but gaps."""
        cells = [cell for cell in self.sample(index, 200) if cell.casefold() not in MISSING]
        return bool(cells) and all(map(looks_numeric, cells))

    def matrix(
        self, columns: Sequence[int], *, counts: bool = False, missing: Collection[str] = ()
    ) -> NDArray[np.float64]:
        """Rows by `columns`, with NaN for gaps, and for the lower-case words in `missing`."""
        width = len(columns)
        cells = [row[i] for row in self.rows for i in columns]
        cells = ["nan" if cell.casefold() in missing else cell for cell in cells]
        values = parse_numbers(
            cells, lambda k: self.place(k // width, columns[k % width]), counts=counts
        )
        return values.reshape(-1, width)

    def without_header(self) -> "Table":
        """With its header as the first row of data."""
        rows, lines = [self.header, *self.rows], [self.lines[0] - 1, *self.lines]
        return replace(self, header=[""] * len(self.header), rows=rows, lines=lines)

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

    def numbers(self, index: int) -> NDArray[np.float64]:
        return parse_numbers(self.column(index), lambda row: self.place(row, index))

    def any_numbers(self, index: int) -> NDArray[np.float64]:
        """With NaN for text, since a column that nobody asked for must not stop a run."""
        try:
            return self.numbers(index)
        except InputError:
            return np.array([plain_number(cell) for cell in self.column(index)])

    def number(self, index: int) -> int:
        """A column's place in the file, counted from 1."""
        return (self.columns[index] if index < len(self.columns) else index) + 1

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
        """With the column that the user says names the rows, if they name one."""
        return replace(self, key=self.require(name)) if name else self

    def with_column(self, header: str, cells: Iterable[str]) -> "Table":
        """With one more column, at its right."""
        rows = [[*row, cell] for row, cell in zip(self.rows, cells, strict=True)]
        return replace(self, header=[*self.header, header], rows=rows)

    def place(self, row: int, column: int) -> str:
        name = f"'{self.header[column]}'" if self.header[column] else self.number(column)
        return f"{self.source}, line {self.lines[row]}, column {name}"

    def select(self, keep: Iterable[int]) -> "Table":
        kept = list(keep)
        rows, lines = [self.rows[i] for i in kept], [self.lines[i] for i in kept]
        return replace(self, rows=rows, lines=lines)


Readable = File | Table


@contextmanager
def read_once() -> Iterator[None]:
    """The scope of one study, whose groups may share files."""
    yield


def rows_of(path: Readable) -> Rows:
    """As `read_rows` gives them, for a reader that finds the header itself."""
    if not isinstance(path, Table):
        return read_rows(path)
    rows = [(line, list(row)) for line, row in zip(path.lines, path.rows, strict=True)]
    return [(0, list(path.header)), *rows] if any(path.header) else rows


def read_table(
    path: Readable,
    keys: Collection[str] = (),
    values: Collection[str] = (),
    holds_assay: Callable[[Table], bool] | None = None,
) -> Table:
    """Read a delimited text file or a workbook.

    `keys` are likely headers of the column that names the rows, and `values` likely headers of
    the others. They help to tell the header from a title, and from data when there is no header.
    They also tell which worksheet is wanted, unless `holds_assay` does, for an assay's own table.
    """
    if isinstance(path, Table):
        return path
    known = set(map(fold, [*keys, *values]))

    def fits(rows: Rows) -> bool:
        try:
            with muted():
                table = _table_of(path, [(n, list(row)) for n, row in rows[:1000]], keys, values)
                if holds_assay:
                    return holds_assay(_with_headers_of_numbers(table))
        except InputError:
            return False
        return len(known.intersection(map(fold, table.header))) > 1

    return _table_of(path, read_rows(path, fits, can_accept=bool(holds_assay)), keys, values)


def _with_headers_of_numbers(table: Table) -> Table:
    """A legend or a list of samples has the same words as the table, but no numbers under them."""
    columns = enumerate(table.header)
    header = [name if any(map(looks_numeric, table.column(i))) else "" for i, name in columns]
    return replace(table, header=header)


def _table_of(path: File, rows: Rows, keys: Collection[str], values: Collection[str]) -> Table:
    rows = [(n, row) for n, row in rows if not row[0].startswith(_PERSEUS_NOTE)]
    key_names, value_names = {fold(name) for name in keys}, {fold(name) for name in values}
    header, body = _split_header(rows, key_names, value_names)
    body = _without_remarks(path, [(n, row) for n, row in body if row != header])
    if not body:
        raise InputError(f"{path}: has no rows of data. Check that it is the right file.")
    if header is None:
        header = [""] * _usual_width(body)
    elif _lacks_first_name(header, body, value_names):
        header = ["", *header]
    elif _ends_in_unnamed_numbers(header, body):
        raise InputError(
            f"{path}: the last column has numbers but no header, so the header may be one cell "
            "too far left, as when Excel opens a table from R. Move it, or name the last column."
        )
    commented = header[0].startswith("#")
    header = [header[0].lstrip("# "), *header[1:]]
    width = len(header)
    check_cells(path, width * len(body))
    for n, row in body:
        if any(row[width:]):
            raise InputError(
                f"{path}, line {n}: {_filled(row)} cells where the table has {width} columns. "
                "Mend the row, and put quotes around a cell that holds the separator."
            )
        row[width:] = [""] * (width - len(row))
    used = [i for i in range(width) if header[i] or any(row[i] for _, row in body)]
    cells = [row if len(used) == width else [row[i] for i in used] for _, row in body]
    header, lines = [header[i] for i in used], [n for n, _ in body]
    return Table(str(path), header, cells, lines, columns=tuple(used), commented=commented)


def _without_remarks(path: File, body: Rows) -> Rows:
    """Drop comments, and a last row of totals."""
    width = max(_usual_width(body), 2)
    if hidden := [n for n, row in body if row[0].startswith("#") and _filled(row) >= width]:
        log.warning("%s: rows that start with # are left out (lines %s).", path, listing(hidden))
    body = [(n, row) for n, row in body if not row[0].startswith("#")]
    if body and TOTAL.fullmatch(body[-1][1][0]):
        number, (name, *cells) = body[-1]
        if all(map(looks_numeric, filter(None, cells))):
            log.info("%s, line %d: the '%s' row is left out.", path, number, name)
            return body[:-1]
    return body


def _ends_in_unnamed_numbers(header: list[str], body: Rows) -> bool:
    named = _filled(header)
    beyond = [row[named] for _, row in body[:1000] if _filled(row) == named + 1]
    return len(header) > named > 1 and 2 * sum(map(looks_numeric, beyond)) > len(body[:1000])


def _filled(row: list[str]) -> int:
    """The number of cells up to the last one with something in it."""
    return next(i for i in range(len(row), 0, -1) if row[i - 1])


def _usual_width(rows: Rows) -> int:
    widths = Counter(_filled(row) for _, row in rows[:1000] if not row[0].startswith("#"))
    return max(widths, key=lambda width: (widths[width], width), default=1)


def _split_header(rows: Rows, keys: set[str], values: set[str]) -> tuple[list[str] | None, Rows]:
    words = {name for name in keys | values if not looks_numeric(name)}
    recognised = [len({fold(cell) for cell in row} & words) for _, row in rows[:50]]
    if max(recognised, default=0) >= 2:
        at = recognised.index(max(recognised))
        return rows[at][1], rows[at + 1 :]
    width = _usual_width(rows)
    best, most, names = None, 0, keys | values
    for i, (_, row) in enumerate(rows[:1000]):
        known = _known_names(row, names)
        wide, comment = _filled(row) >= max(width - 1, min(width, 2)), row[0].startswith("#")
        numeric = any(looks_numeric(cell) for cell in row[1:])
        if numeric and wide and not comment:
            # Samples may be named 007 or 1e5, so numbers alone don't make a row data.
            named = best is None and (fold(row[0]) in keys or not row[0] or known > 1)
            if named or (known > max(most, 1) and (best is None or most == 0)):
                best = i
            if best is None:
                return None, rows[i:]
            break
        if known > most and (wide or known > 1 or (width == 2 and not comment)):
            best, most = i, known
        elif wide and most == 0:
            # With no name to go by, a table's header is the last row before its numbers.
            best = i if not comment or _filled(row) >= width else best
    else:
        if most == 0:
            wide_rows = (i for i, (_, row) in enumerate(rows) if _filled(row) >= width)
            best = next((i for i in wide_rows if not rows[i][1][0].startswith("#")), None)
    if best is None:
        return None, []
    return rows[best][1], rows[best + 1 :]


def _known_names(row: list[str], names: set[str]) -> int:
    """A name such as 2 may be a column's number, which a row of counts can have by chance."""
    whole = [cell for cell in row if cell.isdigit()]
    numbers = names.intersection(map(str, range(1, len(row) + 1)))
    if len(set(whole)) < len(whole) or not (set(whole) <= names or set(whole) >= numbers):
        row = [cell for cell in row if cell not in numbers]
    return sum(fold(cell) in names for cell in row if cell)


def _lacks_first_name(header: list[str], body: Rows, values: set[str]) -> bool:
    """Whether the header leaves out the column of row names, as R writes it."""
    named = _filled(header)
    if not header[0] or not any(_filled(row) == named + 1 for _, row in body[:1000]):
        return False
    if fold(header[0]) in values:
        return _usual_width(body) > named or all(len(row) > named for _, row in body)
    return 2 * sum(len(row) > len(header) for _, row in body) > len(body)
