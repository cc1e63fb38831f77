"""Splitting a file into rows of cells, which are kept as text until they are asked for."""

import csv
import re
import unicodedata
import weakref
from array import array
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from tempfile import SpooledTemporaryFile

import numpy as np
from numpy.typing import NDArray

from ssa.errors import InputError
from ssa.genome.spellings import most
from ssa.output import unescaped
from ssa.paths import File
from ssa.tables.text import LINE_CHARACTERS, read_lines, too_large

CELLS = 300_000_000  # 2,000 samples of 60,000 genes have 120 million
CELL_END, ROW_END = "\x1f", "\x1e"  # ASCII's own separators, which `str.strip` takes for spaces

_IN_MEMORY = 2**25  # bytes; the rows of a larger file go to a temporary one
_FENCE, _PERSEUS_NOTE = "```", "#!{"  # the latter describes the columns, under the header
_GEO_NOTES = ("!Platform_", "!Series_")  # there may be thousands above a table
_TABLE_END = re.compile(r"\[Controls\]|!\w+_table_end")  # Illumina's and GEO's
_OPENING_APOSTROPHE = re.compile(r"'(?<!\w')")
_SINGLE_QUOTED = re.compile(r"^(#?) ?'(.*)'$")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060")) | {0xA0: " "}

Indexes = NDArray[np.intp]
Row = tuple[int, list[str]]  # its line, and its cells


class Rows:
    """The rows of a file or worksheet that aren't blank. Titles and comments are among them.

    Attributes:
        lines: Each row's line in the file.
        widths: Its number of cells.
        filled: Its number of cells up to the last one with something in it.
        hashes: A number that is the same for rows that differ at most by spaces.
        is_comment: Whether it starts with #.
    """

    def __init__(self, path: File, texts: Iterable[tuple[int, str]]) -> None:
        """`texts` has each row's line, and its cells with `CELL_END` between them."""
        self.path = path
        self._file = SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._split: dict[int, list[str]] = {}
        facts, cells = array("q"), 0
        for line, written in texts:
            whole = _without_apostrophes(written)
            text = whole.rstrip()
            first = text.partition(CELL_END)[0].strip()
            if _TABLE_END.fullmatch(text.strip()):
                break
            if text and not first.startswith((_FENCE, _PERSEUS_NOTE, *_GEO_NOTES)):
                filled = text.count(CELL_END) + 1
                width = filled + whole.count(CELL_END, len(text))
                cells += width
                check_cells(path, cells)
                size = self._file.write((text + ROW_END).encode())
                content = hash(text.replace(" ", ""))
                facts.extend((line, size, width, filled, content, first.startswith("#")))
        by_fact = np.array(facts).reshape(-1, 6).T
        self.lines, sizes, self.widths, self.filled, self.hashes, comments = by_fact
        self.is_comment = comments.astype(bool)
        self._offsets = np.r_[0, np.cumsum(sizes)]

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, row: int) -> list[str]:
        """A row's cells, up to its last filled one. They are kept, so ask for few rows."""
        if row not in self._split:
            self._split[row] = self._cells(row)
        return self._split[row]

    def numbered(self) -> list[Row]:
        """Every row's line and all of its cells."""
        gaps = (self.widths - self.filled).tolist()
        return [(n, self._cells(k) + [""] * gaps[k]) for k, n in enumerate(self.lines.tolist())]

    def text(self, rows: Indexes) -> bytes:
        """These rows in UTF-8, with `CELL_END` between their cells and `ROW_END` after each."""
        runs = np.split(rows, np.flatnonzero(np.diff(rows) != 1) + 1)
        return b"".join(self._read(run[0], run[-1] + 1) for run in runs)

    def _cells(self, row: int) -> list[str]:
        return list(map(str.strip, self._read(row, row + 1).decode().split(CELL_END)))

    def _read(self, first: int, end: int) -> bytes:
        self._file.seek(self._offsets[first])
        return self._file.read(self._offsets[end] - self._offsets[first])


def read_rows(path: File) -> Rows:
    """The rows of a text file, whichever separator it has."""
    return Rows(path, _split(path, map(tidy, read_lines(path))))


def _without_apostrophes(text: str) -> str:
    if "'" not in text or not _OPENING_APOSTROPHE.search(text):
        return text
    return CELL_END.join(unescaped(unquoted([cell.strip() for cell in text.split(CELL_END)])))


def unquoted(row: list[str]) -> list[str]:
    """The row without the single quotes that deepTools puts in its header, as in `#'chr'`."""
    if most(map(_SINGLE_QUOTED.match, row)):
        return [_SINGLE_QUOTED.sub(r"\1\2", cell) for cell in row]
    return row


def check_cells(path: File, cells: int, limit: int = CELLS) -> None:
    if cells > limit:
        raise too_large(path, f"{limit:,} cells")


def tidy(text: str) -> str:
    """Give text that looks the same one spelling: composed accents, nothing invisible."""
    text = text.replace("\x1a", "").replace(CELL_END, "").replace(ROW_END, "")
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_INVISIBLE)


def _split(path: File, lines: Iterator[str]) -> Iterator[tuple[int, str]]:
    """Each row's line, and its cells with `CELL_END` between them."""
    head, delimiter = list(islice(lines, 2000)), ""
    if head and re.fullmatch(r'"?sep=."?', head[0]):  # Excel's hint
        delimiter, head[0] = head[0].strip('"')[-1:], ""
    elif head and head[0].startswith("^PLATFORM"):
        delimiter = "\t"
    if delimiter not in ("\t", ";", ",", "|"):
        delimiter = _delimiter(head)
    csv.field_size_limit(LINE_CHARACTERS)
    numbered = enumerate(chain(head, lines), 1)
    for number, line in numbered:
        if '"' in line:
            onwards = chain([line], (later for _, later in numbered))
            yield number, CELL_END.join(_quoted_row(f"{path}, line {number}", onwards, delimiter))
        elif delimiter == " ":
            yield number, CELL_END.join(filter(None, line.strip().split(" ")))
        else:
            yield number, line.replace(delimiter, CELL_END)


def _quoted_row(place: str, lines: Iterator[str], delimiter: str) -> list[str]:
    """The row that starts at the first of these lines. A cell in quotes may take up more."""
    prepared = (_prepared(line, delimiter) + "\n" for line in lines)
    reader = csv.reader(prepared, delimiter=delimiter, skipinitialspace=True)
    with suppress(csv.Error):
        row = next(reader)
        if reader.line_num == 1 or not _swallowed_rows(row, delimiter):
            return row
    raise InputError(f"{place}: a quote (\") opens and doesn't close. Remove or close it.")


def _prepared(line: str, delimiter: str) -> str:
    """The line with its quotes as the csv module expects them."""
    if line.startswith("#"):  # a stray quote in a comment must not swallow the lines after it
        line = line.replace('"', "")
    if delimiter == " ":
        line = line.strip()
    if '\\"' not in line:
        return line
    # R's write.table escapes a quote with a backslash, but a Windows folder may end in one.
    mark, doubled = re.escape(delimiter), line.replace('\\"', '""')
    cell = rf'(?:"(?:[^"]|"")*+"|[^"{mark}]*+)'
    well_quoted = re.compile(rf"{cell}(?:{mark}{cell})*+")
    return doubled if well_quoted.fullmatch(doubled) and not well_quoted.fullmatch(line) else line


def _swallowed_rows(row: list[str], delimiter: str) -> bool:
    """Tell a quote left open from a cell that has a line break in it."""
    later_lines = [line for cell in row for line in cell.split("\n")[1:]]
    return row[-1].endswith("\n") or any(
        line.count(delimiter) >= max(1, len(row) - 1) for line in later_lines
    )


def _delimiter(lines: list[str]) -> str:
    sample = [line for line in lines if line.strip() and not line.startswith("#")][:200]
    masked = [re.sub(r'"[^"]*"', "x", line) for line in sample]
    lines_with = {mark: sum(mark in line for line in masked) for mark in "\t;,|"}
    if lines_with["\t"] * 2 >= len(sample) and any("\t" in line.strip() for line in sample):
        return "\t"
    # Semicolons win a draw, since the commas are then decimal marks.
    best = max(";,|", key=lines_with.__getitem__)
    spaced = sum(" " in line.strip() for line in sample)
    widths = {len(line.split()) for line in masked}
    if lines_with[best] >= spaced or spaced * 2 < len(sample):  # a few names may have spaces
        return best
    if min(widths) >= max(2, max(widths) - 1) and best not in sample[0]:
        return " "  # any commas are decimal marks
    return best if lines_with[best] * 2 >= len(sample) else " "
