"""Numbers as people write them: decimal commas, digit grouping, and words for a missing value."""

import logging
import re
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from ssa.errors import InputError

log = logging.getLogger(__name__)

MISSING = {"", "na", "nan", "n/a", "n.a.", "<na>", "null", "none", ".", "-", "--", "\u2013"}
MISSING |= {"\u2014", "#n/a", "#num!", "#div/0!", "#value!", "-nan"}

_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf(inity)?)", re.ASCII | re.IGNORECASE)
_NUMERIC = re.compile(r"[+\-\u2212<]? ?[.,]?\d[\d.,' \u202f]*(e[+\-\u2212]?\d+)?", re.IGNORECASE)
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{point}]\d+)?")
    for mark, point in [(",", "."), (".", ","), (" '\u2019\u202f", ".,")]
}
_GROUPED_WHOLE = re.compile(r"\d{1,3}([, '\xa0\u202f]\d{3}){1,3}|\d{1,3}(\.\d{3}){2,3}", re.ASCII)
# R writes 100000 as 1e+05, exactly. A spreadsheet's 1.34E+08 has lost digits, so it is refused.
_DECIMAL = re.compile(r"\d{1,12}[.,]00?|\d(\.\d{1,12})?e\+\d\d", re.ASCII)
_SCIENTIFIC = re.compile(r"(\d)[.,](\d{1,12})E\+(\d\d)", re.ASCII)


def whole_number(text: str) -> int | None:
    """The value of a non-negative whole number, however it was saved, or None."""
    text = text.strip()
    if text.isdigit() and text.isascii() and len(text) < 20:
        return int(text)
    if _GROUPED_WHOLE.fullmatch(text):
        return int(re.sub(r"\D", "", text))
    if (match := _SCIENTIFIC.fullmatch(text)) and len(match[2]) == int(match[3]):
        return int(match[1] + match[2])
    if _DECIMAL.fullmatch(text):
        value = Decimal(text.replace(",", "."))
        return int(value) if value == int(value) else None
    return None


def looks_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


def are_numbers(cells: list[str]) -> bool:
    """Whether some cells are numbers, and the rest are gaps."""
    filled = [cell for cell in cells if cell.casefold() not in MISSING]
    return bool(filled) and all(map(looks_numeric, filled))


def parse_numbers(
    cells: list[str], place: Callable[[int], str], *, counts: bool = False
) -> NDArray[np.float64]:
    """Parse cells that share one style. Missing values become NaN; `place` words a cell's spot."""
    joined = "\n".join(cells)
    if joined.isascii() and "_" not in joined and not (counts and "." in joined):
        with suppress(ValueError):
            return np.array(cells, dtype=np.float64)
    grouping = _grouping_mark(cells, place, counts)
    values = np.empty(len(cells))
    for i, cell in enumerate(cells):
        text = cell if cell.isdigit() else _plain(cell, grouping)
        if _NUMBER.fullmatch(text):
            values[i] = float(text)
        elif cell.casefold() in MISSING:
            values[i] = np.nan
        else:
            raise InputError(f"{place(i)}: '{cell[:40]}' is not a number. Correct the cell.")
    return values


def plain_number(cell: str) -> float:
    text = _plain(cell, "")
    return float(text) if _NUMBER.fullmatch(text) else np.nan


def _plain(cell: str, grouping: str) -> str:
    text = cell.replace("\u2212", "-").removeprefix("<").strip()  # R prints `< 2e-16`
    for marks, pattern in _GROUPED.items():
        if (marks == grouping or len(marks) > 1) and pattern.fullmatch(text):
            text = text.translate(dict.fromkeys(map(ord, marks)))
    return text.replace(",", ".")


def _grouping_mark(cells: list[str], place: Callable[[int], str], counts: bool) -> str:
    """Which of `,` and `.` groups thousands, if either does."""
    for mark, other in [(",", "."), (".", ",")]:
        marked = [i for i, cell in enumerate(cells) if mark in cell]
        texts = [cells[i].replace("\u2212", "-") for i in marked]
        if not marked or not all(_GROUPED[mark].fullmatch(text) for text in texts):
            continue
        if any(text.count(mark) > 1 or other in text for text in texts):
            return mark
        if any(len(cell) > 3 and cell.isdigit() for cell in cells):
            continue  # thousands go ungrouped here
        if any(other in cell for cell in cells) and mark == ",":
            return mark
        example, where = cells[marked[0]], place(marked[0])
        if counts and mark == ",":
            log.warning("%s: '%s' is read as %s.", where, example, example.replace(",", ""))
            return mark
        if counts and 5 <= len(marked) < len(cells):
            raise InputError(
                f"{where}: '{example}' could be a fraction or a count in the thousands. "
                "Save the table without thousands separators, or round the counts."
            )
    return ""
