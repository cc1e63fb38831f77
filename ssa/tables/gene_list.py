"""A list of genes, with or without a header, alone or as one column of a table."""

from itertools import zip_longest

from ssa.errors import InputError
from ssa.tables.roles import filled
from ssa.tables.table import Readable, rows_of


def read_gene_lists(path: Readable) -> list[list[str]]:
    """Each column's cells, among which any header stays. A single row is one list."""
    rows = [row for _, row in rows_of(path) if not row[0].startswith("#")]
    if not rows:
        raise InputError(f"{path}: lists no genes. Give one name on each line.")
    columns = zip_longest(*rows, fillvalue="") if len(rows) > 1 else rows
    lists = [[cell for cell in filled(column) if cell] for column in columns]
    return [cells for cells in lists if not _numbers_rows(cells)] or lists


def _numbers_rows(cells: list[str]) -> bool:
    """Whether they are row numbers, which would pass for Entrez IDs."""
    numbers = sorted(int(cell) for cell in cells if cell.isdecimal())
    return bool(numbers) and numbers[0] <= 1 and numbers[-1] <= len(numbers)
