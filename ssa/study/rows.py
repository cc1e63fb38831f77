"""Rows of samples that no sheet lists: those of an object's own table, and sums of cells."""

import logging
import re
from collections.abc import Collection, Sequence
from functools import partial

import pandas as pd

from ssa.entrance import setting
from ssa.errors import InputError, listing, suggestion
from ssa.models.column_names import SUBJECTS
from ssa.models.levels import Categories, OrderedCategories, alphabetical
from ssa.paths import NamedFile, file_name, is_url, public_url
from ssa.plan.assay import Assay
from ssa.plan.checking import SHEET_COLUMNS
from ssa.plan.plan import Plan
from ssa.study.cells import Pseudobulks, as_text, described_cells, pseudobulks_of
from ssa.study.sheet import Row, read_sheet
from ssa.tables.objects import Matrix, is_object, open_object
from ssa.tables.table import fold

log = logging.getLogger(__name__)

_CELL_TYPES = re.compile(r"celltype|cluster|leiden|louvain|annotation")
_NOT_LABELS = [name for name in SHEET_COLUMNS if name != "condition"]


def with_described_rows(plan: Plan, sheet: list[Row]) -> tuple[Plan, list[Row]]:
    """The sheet's rows and those that it leaves to the data, with the plan as they settle it."""
    rows = sheet
    for name, assay in plan.assays.items():
        others = [row for row in rows if row.cells.get("assay") != name]
        if assay.sum_by:
            plan, described = _rows_of_cells(plan, assay)
        elif plan.has_object(assay) and len(others) == len(rows):
            plan, described = _rows_of_object(plan, assay)
        else:
            continue
        rows = others + _sorted(described, [*plan.group_by, assay.split_by])
    return plan, rows


def _sorted(rows: list[Row], columns: Sequence[str]) -> list[Row]:
    """The order of the rows becomes that of the groups and of the parts of an assay."""
    return sorted(rows, key=lambda row: [alphabetical(row.cells.get(c, "")) for c in columns])


def categories_of(samples: object) -> dict[str, Categories]:
    """By folded header, a DataFrame's categorical columns' levels.

    Unless they are told otherwise, pandas and R sort them, which says nothing of a baseline.
    """
    categories = {}
    for header, column in samples.items() if isinstance(samples, pd.DataFrame) else ():
        if isinstance(column.dtype, pd.CategoricalDtype):
            levels = list(map(str, column.cat.categories))
            is_sorted = levels in (sorted(levels), sorted(levels, key=alphabetical))
            is_chosen = column.cat.ordered or not is_sorted
            categories[fold(str(header))] = (OrderedCategories if is_chosen else Categories)(levels)
    return categories


def _local(plan: Plan, location: str) -> object:
    """A file or object that is opened while the run is planned, when nothing is downloaded."""
    if is_url(location) and is_object(location):
        raise InputError(
            f"{public_url(location)}: its samples are needed before the run starts, so it can't be "
            "a URL. Download it, and give its path."
        )
    if location in plan.frames or not location:
        return plan.readable(location)
    return NamedFile(location, file_name(location))


def _rows_of_object(plan: Plan, assay: Assay) -> tuple[Plan, list[Row]]:
    matrix = open_object(_local(plan, assay.file), assay.wanted)
    if isinstance(matrix, Matrix):
        matrix.refuse_cells(is_counts=assay.wanted.is_counts)
    if not isinstance(matrix, Matrix) or not len(matrix.samples.columns):
        raise InputError(
            f"{matrix.source}: has no table of its samples. Give assay {assay.name} rows in a "
            f"sheet, and name that as {setting('samples')}."
        )
    needed = _columns_needed(plan, assay)
    samples = _with_sheets_headers(matrix.samples, needed, assay, matrix.source)
    _require(needed, samples.columns, matrix.source)
    names = list(map(str, samples.index))
    plan = _settled(plan, assay, samples, layer=matrix.layer)
    return plan, _rows(samples, names, names, assay)


def _rows_of_cells(plan: Plan, assay: Assay) -> tuple[Plan, list[Row]]:
    """A row for each sample in each group. A sheet of samples adds to what the cells tell."""
    open_sheet = partial(_local, plan, plan.sheet)
    cells, counts, source = described_cells(assay, _local(plan, assay.file), open_sheet)
    listed = []
    if plan.sheet and isinstance(counts, Matrix) and cells is counts.samples:
        listed = _samples_listed(plan, assay)
    in_sheet = {column for row in listed for column in row.cells}
    needed = _columns_needed(plan, assay)
    labels = _with_sheets_headers(cells, [*assay.sum_by, *needed], assay, source)
    keys = [_as_label(column, labels) for column in assay.sum_by]
    _require(
        [*keys, *(column for column in needed if column not in in_sheet)], labels.columns, source
    )
    parting = [column for column in plan.parting_columns(assay) if column in labels]
    design = [column for column in assay.formula.columns if column not in in_sheet]
    naming = _sample_columns(labels, keys, parting, design, source)
    summed_by = list(dict.fromkeys([*naming, *parting]))
    pseudobulks = pseudobulks_of(labels, summed_by)
    _warn_of_cells(labels, pseudobulks, summed_by, source)

    constant = [header for header in labels if pseudobulks.agree_in(labels[header]).all()]
    samples = labels[constant].iloc[pseudobulks.firsts]
    names = ["_".join(values) for values in as_text(samples[naming]).to_numpy()]
    if len(naming) == 1 and naming[0] not in design:  # it only repeats the names
        samples = samples.drop(columns=[c for c in naming if c not in parting])
    rows = _rows(samples, names, pseudobulks.headers, assay)
    original = dict(zip(labels.columns, cells.columns, strict=True))
    plan = _settled(
        plan,
        assay,
        samples,
        layer=counts.layer if isinstance(counts, Matrix) else "",
        summed_by=tuple(original[column] for column in summed_by),
        cell_counts=dict(zip(pseudobulks.headers, pseudobulks.sizes.tolist(), strict=True)),
    )
    return plan, _as_listed(rows, listed, parting, plan.sheet, source) if listed else rows


def _columns_needed(plan: Plan, assay: Assay) -> list[str]:
    return list(dict.fromkeys([*plan.parting_columns(assay), *assay.formula.columns]))


def _as_label(column: str, labels: pd.DataFrame) -> str:
    """What an object's column is called, where a sheet has its name for something else."""
    return f"obs_{fold(column)}" if f"obs_{fold(column)}" in labels else column


def _with_sheets_headers(
    described: pd.DataFrame, needed: Sequence[str], assay: Assay, source: str
) -> pd.DataFrame:
    """Spell its columns as the config does, and keep them clear of a sheet's standard ones."""
    spelt = {fold(column): column for column in needed if column not in described}
    spelt |= {fold(column): f"obs_{fold(column)}" for column in _NOT_LABELS}
    headers: list[str] = []
    for header in map(str, described.columns):
        respelt = spelt.get(fold(header), header)
        headers.append(f"obs_{header}" if respelt in headers else respelt)
    labels = described.set_axis(headers, axis=1)
    if "condition" in labels or assay.written_formula:
        return labels
    levels = {assay.control, *([] if assay.splits_treatments else assay.treated)}
    few = [header for header, column in labels.items() if column.nunique() <= 100]
    fitting = [header for header in few if levels <= set(map(str, labels[header].unique()))]
    if len(fitting) != 1 or fitting[0] in needed:
        return labels
    log.info("%s: the conditions are taken from its column %s.", source, fitting[0])
    return labels.rename(columns={fitting[0]: "condition"})


def _require(needed: Sequence[str], headers: Collection[str], source: str) -> None:
    for column in (column for column in needed if column not in headers):
        hint = suggestion(column, headers)
        if f"obs_{fold(column)}" in headers:
            hint = f"A sheet has that name for something else, so write obs_{fold(column)}."
        elif column == "condition":
            design = setting("design", "~ treatment")
            hint = f"Name the column to test, as in {design}. It has {listing(headers, 20)}."
        raise InputError(f"{source}: no column '{column}' describes its samples or cells. {hint}")


def _sample_columns(
    labels: pd.DataFrame, keys: list[str], parting: list[str], design: list[str], source: str
) -> list[str]:
    """The columns that tell the samples apart.

    They are those of `sum_by`. But a donor whom the design allows for may have given several.
    """
    pseudobulks = pseudobulks_of(labels, list(dict.fromkeys([*keys, *parting])))
    if not pseudobulks.headers:
        raise InputError(f"{source}: no cell has a {listing([*keys, *parting])}. Fill them in.")
    varying = [column for column in design if not pseudobulks.agree_in(labels[column]).all()]
    if not varying:
        return keys
    if set(keys) <= set(design):
        log.info("%s: each sample is the cells of one %s.", source, " and ".join(keys + varying))
        return keys + varying
    example = pseudobulks.headers[pseudobulks.agree_in(labels[varying[0]]).argmin()]
    pairing = f" and add {keys[0]} to the design" if SUBJECTS.are_in(keys[0]) else ""
    raise InputError(
        f"{source}: the cells of {example} differ in {varying[0]}, and a sample can have only one. "
        f"If they are separate samples, set {setting('sum_by', [*keys, varying[0]])}{pairing}."
    )


def _warn_of_cells(
    labels: pd.DataFrame, pseudobulks: Pseudobulks, summed_by: list[str], source: str
) -> None:
    if unplaced := len(labels) - pseudobulks.sizes.sum():
        log.warning(
            f"{source}: {unplaced:,} of {len(labels):,} cells have no {' or no '.join(summed_by)}, "
            "and are left out."
        )
    types = [header for header in map(str, labels) if _CELL_TYPES.search(fold(header))]
    mixed = [header for header in types if not pseudobulks.agree_in(labels[header]).all()]
    is_parted = len(pseudobulks.headers) > len(pseudobulks_of(labels, summed_by[:1]).headers)
    if mixed and mixed == types and not is_parted:
        log.warning(
            f"{source}: each sample's cells are added up whatever their {mixed[0]}, so a change in "
            "the mix of cells will look like a response. To test each kind apart, set "
            f"{setting('group_by', [mixed[0]])}."
        )


def _rows(
    samples: pd.DataFrame, names: Sequence[str], headers: Sequence[str], assay: Assay
) -> list[Row]:
    rows = []
    for name, header, cells in zip(names, headers, as_text(samples).to_numpy(), strict=True):
        filled = {column: cell for column, cell in zip(samples.columns, cells, strict=True) if cell}
        standard = {"sample": name, "assay": assay.name, "column": header}
        rows.append(Row(f"sample {header}", {**filled, **standard}))
    return rows


def _settled(plan: Plan, assay: Assay, samples: pd.DataFrame, **fields: object) -> Plan:
    """The plan, with these fields in the assay, and the order of its samples' categories."""
    plan = plan.with_assays({assay.name: assay.model_copy(update=fields)})
    return plan.model_copy(update={"categories": {**categories_of(samples), **plan.categories}})


def _samples_listed(plan: Plan, assay: Assay) -> list[Row]:
    """The sheet's rows for an assay of cells, if it has any."""
    rows = read_sheet(plan.readable(plan.sheet), [], [*_columns_needed(plan, assay), *assay.sum_by])
    listed = [row for row in rows if row.cells.get("assay", assay.name) == assay.name]
    for _, cells in listed:
        cells.setdefault("sample", "_".join(cells.get(column, "") for column in assay.sum_by))
    return listed


def _as_listed(
    rows: list[Row], listed: list[Row], parting: list[str], sheet: str, source: str
) -> list[Row]:
    """Those of the rows that the sheet lists, with its cells laid over theirs."""
    by_name: dict[str, list[Row]] = {}
    for row in rows:
        by_name.setdefault(row.cells["sample"], []).append(row)
    joined = []
    for line, cells in listed:
        name = cells.get("column", cells["sample"])
        if name not in by_name:
            raise InputError(
                f"{sheet}, line {line}: no cell of {source} is from the sample '{name}'. "
                f"{suggestion(name, by_name)}"
            )
        for _, made in by_name[name]:
            if all(cells.get(column, made[column]) == made[column] for column in parting):
                joined.append(Row(line, made | cells | {"column": made["column"]}))
    if unlisted := set(by_name) - {cells.get("column", cells["sample"]) for _, cells in listed}:
        samples = listing(sorted(unlisted))
        log.warning("%s: these samples aren't in the sheet, and are left out: %s.", source, samples)
    return joined
