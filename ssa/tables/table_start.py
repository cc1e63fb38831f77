"""Where a table starts among a file's titles and comments, and which of its rows are data."""

import logging
import re
from functools import lru_cache

import numpy as np

from ssa.errors import InputError, listing
from ssa.tables.numbers import looks_numeric
from ssa.tables.rows import Indexes, Rows

log = logging.getLogger(__name__)

TOTAL = re.compile("(grand )?totals?:?|sum", re.IGNORECASE)
ROWS_SEEN = 1000


@lru_cache(maxsize=2**16)
def fold(name: str) -> str:
    """A header without its case, spaces and punctuation: `P.Value` and `p value` are one."""
    return re.sub(r"[\s_.\-#]", "", name.casefold())


def find_table(rows: Rows, keys: set[str], values: set[str], end: int) -> tuple[list[str], Indexes]:
    """A table's header, with a cell for every column, and its rows of data before `end`.

    `keys` and `values` are as for `read_table`, but folded.
    """
    path = rows.path
    start, has_header = _start(rows, keys, values)
    body = np.arange(start, end)
    if has_header:
        body = body[rows.hashes[body] != rows.hashes[start]]
    body = _without_remarks(rows, body)
    if not body.size:
        raise InputError(f"{path}: has no rows of data. Check that it is the right file.")
    if not has_header:
        header = [""] * _usual_width(rows, body)
    else:
        header = rows[start] + [""] * int(rows.widths[start] - rows.filled[start])
        if _lacks_first_name(rows, start, body, values):
            header = ["", *header]
        elif _ends_in_unnamed_numbers(rows, start, body):
            raise InputError(
                f"{path}: the last column has numbers but no header, so the header may be one cell "
                "too far left, as when Excel opens a table from R. Move it, or name the last "
                "column."
            )
    if (too_wide := body[rows.filled[body] > len(header)]).size:
        line, cells = rows.lines[too_wide[0]], rows.filled[too_wide[0]]
        raise InputError(
            f"{path}, line {line}: {cells} cells where the table has {len(header)} columns. "
            "Mend the row, and put quotes around a cell that holds the separator."
        )
    return header, body


def _without_remarks(rows: Rows, body: Indexes) -> Indexes:
    """Drop comments, and a last row of totals."""
    comments, body = body[rows.is_comment[body]], body[~rows.is_comment[body]]
    hidden = comments[rows.filled[comments] >= max(_usual_width(rows, body), 2)]
    if hidden.size:
        lines = listing(rows.lines[hidden])
        log.warning("%s: rows that start with # are left out (lines %s).", rows.path, lines)
    if body.size:
        name, *cells = rows[body[-1]]
        if TOTAL.fullmatch(name) and all(map(looks_numeric, filter(None, cells))):
            log.info(f"{rows.path}, line {rows.lines[body[-1]]}: the '{name}' row is left out.")
            return body[:-1]
    return body


def _usual_width(rows: Rows, body: Indexes) -> int:
    """The commonest number of filled cells, or the largest of those that draw."""
    seen = body[:ROWS_SEEN]
    frequencies = np.bincount(rows.filled[seen[~rows.is_comment[seen]]], minlength=2)
    return int(np.flatnonzero(frequencies == frequencies.max())[-1])


def _start(rows: Rows, keys: set[str], values: set[str]) -> tuple[int, bool]:
    """The table's first row, and whether that is a header."""
    names = keys | values
    words = {name for name in names if not looks_numeric(name)}
    recognised = [len(words.intersection(map(fold, rows[k]))) for k in range(min(len(rows), 50))]
    if max(recognised, default=0) >= 2:
        return recognised.index(max(recognised)), True
    width = _usual_width(rows, np.arange(len(rows)))
    header, most_known = None, 0
    for k in range(min(len(rows), ROWS_SEEN)):
        row, is_comment = rows[k], rows.is_comment[k]
        known = _known_names(row, rows.widths[k], names)
        is_wide = len(row) >= max(width - 1, min(width, 2))
        if is_wide and not is_comment and any(map(looks_numeric, row[1:])):
            # Samples may be named 007 or 1e5, so numbers alone don't make a row data.
            if header is None:
                return k, fold(row[0]) in keys or not row[0] or known > 1
            return k if known > 1 and most_known == 0 else header, True
        if known > most_known and (is_wide or known > 1 or (width == 2 and not is_comment)):
            header, most_known = k, known
        elif is_wide and most_known == 0 and (not is_comment or len(row) >= width):
            header = k  # with no name to go by, it is the last row before the numbers
    if most_known == 0:
        full_rows = np.flatnonzero((rows.filled >= width) & ~rows.is_comment)
        header = int(full_rows[0]) if full_rows.size else None
    return (len(rows), False) if header is None else (header, True)


def _known_names(row: list[str], width: int, names: set[str]) -> int:
    """How many cells are among the `names`. A count that is a column's number by chance isn't."""
    whole = [cell for cell in row if cell.isdigit()]
    numbers = names.intersection(map(str, range(1, width + 1)))
    if len(set(whole)) < len(whole) or not (set(whole) <= names or set(whole) >= numbers):
        row = [cell for cell in row if cell not in numbers]
    return sum(fold(cell) in names for cell in row if cell)


def _lacks_first_name(rows: Rows, header: int, body: Indexes, values: set[str]) -> bool:
    """Whether the header leaves out the column of row names, as R writes it."""
    first, named = rows[header][0], rows.filled[header]
    if not first or named + 1 not in rows.filled[body[:ROWS_SEEN]]:
        return False
    if fold(first) in values:
        return bool(_usual_width(rows, body) > named or (rows.widths[body] > named).all())
    return bool((rows.widths[body] > rows.widths[header]).mean() > 0.5)


def _ends_in_unnamed_numbers(rows: Rows, header: int, body: Indexes) -> bool:
    named, seen = rows.filled[header], body[:ROWS_SEEN]
    beyond = (rows[k][-1] for k in seen[rows.filled[seen] == named + 1])
    return bool(rows.widths[header] > named > 1 and 2 * sum(map(looks_numeric, beyond)) > len(seen))
