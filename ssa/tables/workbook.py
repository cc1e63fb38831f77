"""The cells of an Excel workbook, as the text that a person sees in them."""

import datetime
import logging
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ssa.errors import InputError, listing
from ssa.paths import File
from ssa.stops import stop
from ssa.tables.rows import CELL_END, Rows, tidy
from ssa.tables.text import too_large

log = logging.getLogger(__name__)

BYTES, CELLS = 2**28, 10_000_000

_MUCH_SHORTER = 10  # times, as a worksheet of notes is than a table
_SHARED_ROWS = 0.9  # of a worksheet that is a selection from another, apart from its title


def is_workbook(path: File) -> bool:
    try:
        with Path(path).open("rb") as file:
            return Path(path).is_file() and file.read(4) == b"PK\x03\x04"
    except OSError:
        return False  # the text reader words the error


def worksheets(path: File) -> dict[str, Rows]:
    """The rows of each visible worksheet."""
    try:
        return _read_sheets(path)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            f"{path}: not a readable .xlsx workbook ({error}). Save it again, or as CSV."
        ) from error


def wanted_worksheet(
    path: File, sheets: dict[str, Rows], fits: Callable[[Rows], bool] | None, *, can_accept: bool
) -> Rows:
    """The only one of a workbook's `sheets` that could be the table that is wanted.

    `fits` tells whether one has the columns that are looked for. `can_accept` is whether the
    study's `accept` reaches the step that reads it.
    """
    tables = [name for name, rows in sheets.items() if (rows.widths > 1).sum() > 1]
    if len(tables) < 2:
        return sheets[tables[0]] if tables else next(iter(sheets.values()), Rows(path, []))
    longest = max(len(sheets[name]) for name in tables)
    likely = [name for name in tables if fits and fits(sheets[name])]
    likely = likely or [name for name in tables if _MUCH_SHORTER * len(sheets[name]) > longest]
    first, *rivals = _without_selections(likely, sheets)
    if not rivals:
        others = listing(f"'{name}'" for name in tables if name != first)
        log.info("%s: worksheet '%s' is read, not %s.", path, first, others)
        return sheets[first]
    others = listing(f"'{name}'" for name in rivals)
    problem = f"{path}: worksheet '{first}' comes first, but {others} could as well be the table."
    remedy = "Save the right one as a file of its own, or hide the others in Excel."
    if not can_accept:
        raise InputError(f"{problem} {remedy}")
    stop("worksheet", problem, remedy)
    return sheets[first]


def _without_selections(names: list[str], sheets: dict[str, Rows]) -> list[str]:
    """Drop those that repeat another's rows, as a worksheet of the significant genes does."""
    rows = {name: set(sheets[name].hashes.tolist()) for name in names}
    kept: list[str] = []
    for name in sorted(names, key=lambda name: -len(rows[name])):
        if all(len(rows[name] & rows[other]) < _SHARED_ROWS * len(rows[name]) for other in kept):
            kept.append(name)
    return sorted(kept, key=names.index)


def _read_sheets(path: File) -> dict[str, Rows]:
    """pandas' `read_excel` drops the formats of cells, and would turn 007 into 7."""
    import openpyxl  # slow to load, and most runs never need it

    limit = f"{BYTES // 2**20} MB unpacked and {CELLS:,} cells; CSV may hold more"
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > BYTES:
            raise too_large(path, limit)
    sheets: dict[str, Rows] = {}
    cells = 0
    with Path(path).open("rb") as file, warnings.catch_warnings(action="ignore"):
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            if sheet.sheet_state != "visible":
                continue
            sheet.reset_dimensions()  # some writers misstate them
            texts = []
            for number, row in enumerate(sheet.iter_rows(), 1):
                cells += len(row) + 1
                if cells > CELLS:
                    raise too_large(path, limit)
                texts.append((number, CELL_END.join(tidy(_text(cell)).strip() for cell in row)))
            sheets[sheet.title] = Rows(path, texts)
    return sheets


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.date):
        return f"{value.day}-{value:%b}" if "y" not in cell.number_format.lower() else f"{value:%F}"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float) and abs(value) < 1e15 and value == int(value):
        padded = set(cell.number_format) == {"0"}
        return str(int(value)).zfill(len(cell.number_format) if padded else 0)
    return str(value)
