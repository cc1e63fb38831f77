"""Names that are in `roles`."""

from ssa.tables.roles import CHROMOSOME_HEADERS, POSITION_HEADERS, has_peak_marks, position_columns
from ssa.tables.table import Table

__all__ = ["CHROMOSOME_HEADERS", "POSITION_HEADERS", "has_peak_marks", "position_columns"]


def first_cells(table: Table, column: int) -> list[str]:
    return table.head(column)
