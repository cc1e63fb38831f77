"""The columns that describe an object's samples or cells, as the columns of a sheet."""

import logging
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import pandas as pd
from pandas.api.types import infer_dtype

from ssa.entrance import setting
from ssa.errors import InputError, listing, suggestion
from ssa.paths import NamedFile, file_name, is_url, public_url
from ssa.plan.assay import Assay
from ssa.plan.checking import SHEET_COLUMNS
from ssa.plan.plan import Plan
from ssa.study.cells import as_text
from ssa.study.sheet import Row
from ssa.tables.objects import is_object
from ssa.tables.table import fold

log = logging.getLogger(__name__)

_NOT_LABELS = [name for name in SHEET_COLUMNS if name != "condition"]
_MOST_CONDITIONS = 100


class Described(NamedTuple):
    """An assay's samples, as its own data tell them."""

    assay: Assay  # with what they have settled
    samples: pd.DataFrame
    rows: list[Row]


def opened_early(plan: Plan, location: str) -> Any:
    """A file or object that is opened while the run is planned, when nothing is downloaded."""
    if is_url(location) and is_object(location):
        raise InputError(
            f"{public_url(location)}: its samples are needed before the run starts, so it can't be "
            "a URL. Download it, and give its path."
        )
    if location in plan.frames or not location:
        return plan.readable(location)
    return NamedFile(location, file_name(location))


def labels_of(described: pd.DataFrame, plan: Plan, assay: Assay, source: str) -> pd.DataFrame:
    """The same columns, spelt as the config spells them, and clear of a sheet's standard ones."""
    needed = [*assay.sum_by, *plan.label_columns(assay)]
    spelt = {fold(column): column for column in needed if column not in described}
    spelt |= {fold(column): set_apart(column) for column in _NOT_LABELS}
    columns: dict[str, pd.Series] = {}
    for header, column in described.items():
        respelt = spelt.get(fold(str(header)), str(header))
        is_mixed = column.dtype == object and infer_dtype(column).startswith("mixed")  # lists too
        columns[f"obs_{header}" if respelt in columns else respelt] = (
            column.map(str, na_action="ignore") if is_mixed else column
        )
    labels = pd.DataFrame({header: c.array for header, c in columns.items()}, described.index)
    if "condition" in labels or assay.written_formula:
        return labels
    levels = {assay.control, *([] if assay.splits_treatments else assay.treated)}
    few = [header for header in labels.columns if labels[header].nunique() <= _MOST_CONDITIONS]
    fitting = [header for header in few if levels <= set(map(str, labels[header].unique()))]
    fitting = [header for header in fitting if ":" not in header] or fitting  # a modality's copy
    if len(fitting) != 1 or fitting[0] in needed:
        return labels
    log.info("%s: the conditions are taken from its column %s.", source, fitting[0])
    return labels.rename(columns={fitting[0]: "condition"})


def set_apart(column: str) -> str:
    """What an object's column is called, where a sheet has its name for something else."""
    return f"obs_{fold(column)}"


def require(needed: Sequence[str], headers: Collection[str], source: str) -> None:
    for column in (column for column in needed if column not in headers):
        hint = suggestion(column, headers)
        if set_apart(column) in headers:
            hint = f"A sheet has that name for something else, so write {set_apart(column)}."
        elif column == "condition":
            design = setting("design", "~ treatment")
            hint = f"Name the column to test, as in {design}. It has {listing(headers, 20)}."
        raise InputError(f"{source}: no column '{column}' describes its samples or cells. {hint}")


def rows_from(
    samples: pd.DataFrame, names: Sequence[str], headers: Sequence[str], assay: Assay
) -> list[Row]:
    """A row for each sample, whose column in the assay's table has its one of the `headers`."""
    rows = []
    for name, header, cells in zip(names, headers, as_text(samples).to_numpy(), strict=True):
        filled = {column: cell for column, cell in zip(samples.columns, cells, strict=True) if cell}
        standard = {"sample": name, "assay": assay.name, "column": header}
        rows.append(Row(f"sample {header}", {**filled, **standard}))
    return rows
