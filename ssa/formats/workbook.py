"""The cells of an Excel workbook, as the text that a person sees in them."""

import datetime
import logging
import warnings
import zipfile
from pathlib import Path
from typing import Any

from ssa.errors import InputError, listing
from ssa.formats.text import too_large
from ssa.paths import File

log = logging.getLogger(__name__)

BYTES, CELLS = 2**28, 10_000_000

Rows = list[tuple[int, list[str]]]


def is_workbook(path: File) -> bool:
    try:
        with Path(path).open("rb") as file:
            return Path(path).is_file() and file.read(4) == b"PK\x03\x04"
    except OSError:
        return False  # the text reader words the error


def workbook_rows(path: File) -> Rows:
    """The numbered rows of the first visible worksheet that holds a table."""
    try:
        sheets = _read_sheets(path)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            f"{path}: not a readable .xlsx workbook ({error}). Save it again, or as CSV."
        ) from error
    tables = [name for name, rows in sheets.items() if sum(len(row) > 1 for _, row in rows) > 1]
    if len(tables) > 1:
        log.warning(
            "%s has several worksheets. '%s' is read, not %s. To use another, save it on its own.",
            path,
            tables[0],
            listing(f"'{name}'" for name in tables[1:]),
        )
    return sheets[tables[0]] if tables else next(iter(sheets.values()), [])


def _read_sheets(path: File) -> dict[str, Rows]:
    import openpyxl  # slow to load, and most runs never need it

    refusal = too_large(
        path, f"{BYTES // 2**20} MB unpacked and {CELLS:,} cells; CSV may hold more"
    )
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > BYTES:
            raise refusal
    sheets: dict[str, Rows] = {}
    cells = 0
    with Path(path).open("rb") as file, warnings.catch_warnings(action="ignore"):
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            if sheet.sheet_state != "visible":
                continue
            sheet.reset_dimensions()  # some writers misstate them
            rows = sheets[sheet.title] = []
            for number, row in enumerate(sheet.iter_rows(), 1):
                cells += len(row) + 1
                if cells > CELLS:
                    raise refusal
                texts = [_text(cell) for cell in row]
                if any(texts):
                    rows.append((number, texts))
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
