"""Which cells are added up into which sample."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.entrance import setting
from ssa.errors import InputError
from ssa.plan.assay import Assay
from ssa.tables.objects import Matrix, is_object, open_object
from ssa.tables.table import read_table

_CELL_HEADERS = ["cell", "cell_id", "barcode", "cell_barcode", "barcodes", "column"]
_MANY_CELLS = 0.2  # a share; a sheet of samples can name a few by chance, if both are numbered
_NOT_AVAILABLE = ("", "NA", "NaN", "nan", "N/A", "#N/A")


class DescribedCells(NamedTuple):
    cells: pd.DataFrame  # by name
    source: str  # what describes them
    matrix: Matrix | None  # their counts, if those are in an object
    table: Any = None  # or else in this table, or its file
    are_in_sheet: bool = False


class Pseudobulks(NamedTuple):
    """The sets of cells that agree in some columns."""

    headers: list[str]  # each set's values in those, as one text
    targets: NDArray[np.intp]  # each cell's set, or -1 if it lacks a value
    firsts: NDArray[np.intp]  # each set's first cell
    sizes: NDArray[np.intp]

    def agree_in(self, column: pd.Series) -> NDArray[np.bool_]:
        """For each set, whether all its cells have one value in the column."""
        codes, placed = pd.factorize(column)[0], self.targets >= 0
        differs = codes[placed] != codes[self.firsts][self.targets[placed]]
        return np.bincount(self.targets[placed][differs], minlength=len(self.sizes)) == 0


def described_cells(assay: Assay, source: Any, open_sheet: Callable[[], Any]) -> DescribedCells:
    """An object describes its own cells, unless the sheet has a row for each."""
    counts = open_object(source, assay.wanted) if is_object(source) else source
    matrix = counts if isinstance(counts, Matrix) else None
    is_described = matrix is not None and len(matrix.samples.columns) > 0
    if matrix:
        matrix.refuse_logarithms()
    if not (sheet := open_sheet()):
        if matrix and is_described:
            return DescribedCells(matrix.samples, matrix.source, matrix)
        raise InputError(
            f"{source}: says nothing of its cells. Give {setting('samples')} a table with a row "
            f"for each cell, and the column {assay.sum_by[0]}."
        )
    table = read_table(sheet, ["sample", *_CELL_HEADERS], assay.sum_by)
    key = table.find(_CELL_HEADERS) or 0
    names = pd.Index(table.column(key))
    if matrix and is_described and matrix.samples.index.isin(names).mean() < _MANY_CELLS:
        return DescribedCells(matrix.samples, matrix.source, matrix)  # the sheet is of samples
    columns = {header: table.column(i) for i, header in enumerate(table.header) if i != key}
    cells = pd.DataFrame(columns, names).drop(columns="", errors="ignore")
    lines = np.array(table.lines)
    if "assay" in cells and (is_its := (cells["assay"] == assay.origin).to_numpy()).any():
        cells, lines = cells[is_its].drop(columns="assay"), lines[is_its]
    if (is_repeat := cells.index.duplicated()).any():
        raise InputError(
            f"{table}, line {lines[is_repeat][0]}: the cell '{cells.index[is_repeat][0]}' is "
            "listed twice. Give each cell one row, with its own name in a column headed `cell`."
        )
    if matrix and matrix.samples.index.is_unique:
        cells = cells.join(matrix.samples.drop(columns=cells.columns, errors="ignore"))
    return DescribedCells(
        cells, table.source, matrix, None if matrix else counts, are_in_sheet=True
    )


def pseudobulks_of(cells: pd.DataFrame, columns: Sequence[str]) -> Pseudobulks:
    """The sets are in the order of their values, so that of the cells plays no part."""
    keys = pd.DataFrame({column: labels_in(cells[column]) for column in columns})
    numbers = keys.groupby(list(columns), observed=True).ngroup()
    targets = np.asarray(numbers.fillna(-1), np.intp)
    used, firsts, sizes = np.unique(targets, return_index=True, return_counts=True)
    firsts, sizes = firsts[used >= 0], sizes[used >= 0]
    headers = [" | ".join(values) for values in keys.iloc[firsts].to_numpy()]
    return Pseudobulks(headers, targets, firsts, sizes)


def labels_in(column: pd.Series) -> Any:
    """Its values as categories of text, with none where a sheet's cell would be empty or NA."""
    codes, values = pd.factorize(column)
    texts = pd.Series([*map(_text, values), ""])  # the last is for the code -1
    return pd.Categorical(texts.mask(texts.isin(_NOT_AVAILABLE)))[codes]


def as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """Its cells as a sheet would have them, with nothing for a missing value."""
    return frame.astype(object).map(_text)


def _text(value: Any) -> str:
    if isinstance(value, float | np.floating) and value.is_integer():  # a gap makes floats of IDs
        return str(int(value))
    return "" if pd.isna(value) else str(value).strip()
