"""Splitting a text file or workbook into rows of cells."""

import csv
import re
import unicodedata
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from ssa.errors import InputError
from ssa.output import unescaped
from ssa.paths import File
from ssa.tables.text import LINE_CHARACTERS, read_lines, too_large
from ssa.tables.workbook import Rows, is_workbook, wanted_worksheet, worksheets

CELLS, SHORT_CELLS = 25_000_000, 60_000_000

_SHORT = 5  # characters
_SINGLE_QUOTED = re.compile(r"^(#?) ?'(.*)'$")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a")) | {0xA0: " "}


def read_rows(
    path: File, fits: Callable[[Rows], bool] | None = None, *, can_accept: bool = False
) -> Rows:
    """Each row that isn't blank, with its line number. Titles and comments are among them.

    The other arguments are for a workbook, as in `wanted_worksheet`.
    """
    if not is_workbook(path):
        return _stripped(_split(path, deque(map(tidy, read_lines(path)))))
    sheets = {
        name: _stripped((n, [tidy(cell) for cell in row]) for n, row in rows)
        for name, rows in worksheets(path).items()
    }
    return wanted_worksheet(path, sheets, fits, can_accept=can_accept)


def _stripped(rows: Iterable[tuple[int, list[str]]]) -> Rows:
    # Counts repeat, and one copy of each takes an eighth of the memory.
    share = dict[str, str]().setdefault
    stripped = (
        (n, [share(cell, cell) if len(cell) <= _SHORT else cell for cell in map(str.strip, row)])
        for n, row in rows
    )
    kept = ((n, row) for n, row in stripped if any(row) and not row[0].startswith("```"))
    return [(n, unescaped(unquoted(row))) for n, row in kept]


def unquoted(row: list[str]) -> list[str]:
    """deepTools puts single quotes around each cell of its header, as in `#'chr'`."""
    if any(cell.endswith("'") for cell in row[:2]) and sum(map(_is_quoted, row)) > len(row) / 2:
        return [_SINGLE_QUOTED.sub(r"\1\2", cell) for cell in row]
    return row


def _is_quoted(cell: str) -> bool:
    return bool(_SINGLE_QUOTED.match(cell))


def check_cells(path: File, cells: int, characters: int = 0) -> None:
    if cells > (SHORT_CELLS if characters <= _SHORT * cells else CELLS):
        raise too_large(path, f"{CELLS:,} cells, or {SHORT_CELLS:,} as short as counts")


def tidy(text: str) -> str:
    """Give text that looks the same one spelling: composed accents, nothing invisible."""
    if text.isascii():
        return text.replace("\x1a", "")
    return unicodedata.normalize("NFC", text).translate(_INVISIBLE)


def _split(path: File, lines: deque[str]) -> Iterator[tuple[int, list[str]]]:
    """The lines are given up as they are split."""
    delimiter = ""
    if lines and re.fullmatch(r'"?sep=."?', lines[0]):  # Excel's hint
        delimiter, lines[0] = lines[0].strip('"')[-1:], ""
    if delimiter not in ("\t", ";", ",", "|"):
        delimiter = _delimiter(list(islice(lines, 2000)))
    widths = (len(x.split()) if delimiter == " " else x.count(delimiter) + 1 for x in lines)
    check_cells(path, sum(widths), sum(map(len, lines)))
    csv.field_size_limit(LINE_CHARACTERS)
    prepared = (_prepared(lines.popleft(), delimiter) + "\n" for _ in range(len(lines)))
    reader, number = csv.reader(prepared, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for row in reader:
            if reader.line_num > number and _swallowed_rows(row, delimiter):
                raise csv.Error
            yield number, row
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{path}, line {number}: a quote (\") opens and doesn't close. Remove or close it."
        ) from None


def _prepared(line: str, delimiter: str) -> str:
    if line.startswith("#"):  # a stray quote in a comment must not swallow the lines after it
        line = line.replace('"', "")
    if delimiter == " ":
        line = line.strip()
    return _doubled_quotes(line, delimiter) if '\\"' in line else line


def _doubled_quotes(line: str, delimiter: str) -> str:
    """R's write.table escapes a quote with a backslash, but a Windows folder may end in one."""
    mark = re.escape(delimiter)

    def well_quoted(text: str) -> bool:
        cell = rf'(?:"(?:[^"]|"")*+"|[^"{mark}]*+)'
        return bool(re.fullmatch(rf"{cell}(?:{mark}{cell})*+", text))

    doubled = line.replace('\\"', '""')
    return doubled if well_quoted(doubled) and not well_quoted(line) else line


def _swallowed_rows(row: list[str], delimiter: str) -> bool:
    """Tell a quote left open from a cell that has a line break in it."""
    later_lines = [line for cell in row for line in cell.split("\n")[1:]]
    return row[-1].endswith("\n") or any(
        line.count(delimiter) >= max(1, len(row) - 1) for line in later_lines
    )


def _delimiter(lines: list[str]) -> str:
    sample = [line for line in lines if line.strip() and not line.startswith("#")][:200]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in sample]
    found = {mark: sum(mark in line for line in unquoted) for mark in "\t;,|"}
    if found["\t"] * 2 >= len(sample) and any("\t" in line.strip() for line in sample):
        return "\t"
    # Semicolons win a draw, since the commas are then decimal marks.
    best = max(";,|", key=found.__getitem__)
    spaced = sum(" " in line.strip() for line in sample)
    widths = {len(line.split()) for line in (re.sub(r'"[^"]*"', "x", line) for line in sample)}
    if spaced > found[best] and min(widths) >= max(2, max(widths) - 1) and best not in sample[0]:
        return " "  # any commas are decimal marks
    if found[best] * 2 >= len(sample) or found[best] >= spaced:
        return best
    return " "
