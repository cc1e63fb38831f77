"""Rows of samples that no sheet lists: those of an object's own table, and sums of cells."""

from collections.abc import Sequence

import pandas as pd

from ssa.entrance import setting
from ssa.errors import InputError
from ssa.models.levels import alphabetical
from ssa.plan.assay import Assay
from ssa.plan.plan import Plan
from ssa.study.cell_rows import check_same_cells, rows_of_cells
from ssa.study.labels import Described, labels_of, opened_early, require, rows_from
from ssa.study.sheet import Row, categories_of
from ssa.tables.objects import OF_SUMS, Matrix, open_object


def with_described_rows(plan: Plan, sheet: list[Row]) -> tuple[Plan, list[Row]]:
    """The sheet's rows and those that it leaves to the data, with the plan as they settle it."""
    rows, cells = sheet, dict[str, pd.DataFrame]()
    for name, assay in plan.assays.items():
        others = [row for row in rows if row.cells.get("assay") != name]
        if assay.sum_by:
            described, cells[name] = rows_of_cells(plan, assay)
        elif plan.has_object(assay) and len(others) == len(rows):
            described = _rows_of_object(plan, assay)
        else:
            continue
        categories = {**categories_of(described.samples), **plan.categories}
        plan = plan.with_assays({name: described.assay})
        plan = plan.model_copy(update={"categories": categories})
        rows = others + _sorted(described.rows, [*plan.group_by, assay.split_by])
    check_same_cells(cells, plan)
    return plan, rows


def _sorted(rows: list[Row], columns: Sequence[str]) -> list[Row]:
    """The order of the rows becomes that of the groups and of the parts of an assay."""
    return sorted(rows, key=lambda row: [alphabetical(row.cells.get(c, "")) for c in columns])


def _rows_of_object(plan: Plan, assay: Assay) -> Described:
    matrix = open_object(opened_early(plan, assay.file), assay.wanted)
    if isinstance(matrix, Matrix):
        matrix.refuse_cells(is_counts=assay.wanted.is_counts)
    if not isinstance(matrix, Matrix) or not len(matrix.samples.columns):
        raise InputError(
            f"{matrix.source}: has no table of its samples. Give assay {assay.name} rows in a "
            f"sheet, and name that as {setting('samples')}."
        )
    samples = labels_of(matrix.samples, plan, assay, matrix.source)
    require(plan.label_columns(assay), samples.columns, matrix.source)
    names, cell_counts = list(map(str, samples.index)), {}
    if (sizes := matrix.cell_counts) is not None:
        cell_counts = dict(zip(names, map(int, sizes.fillna(0)), strict=True))
        samples = samples.drop(columns=list(OF_SUMS), errors="ignore")
    settled = assay.model_copy(update={"layer": matrix.layer, "cell_counts": cell_counts})
    return Described(settled, samples, rows_from(samples, names, names, assay))
