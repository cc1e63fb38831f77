"""Reading the sample sheet into rows, with a row for each sample however many lanes it has."""

import logging
import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import pandas as pd

from ssa.errors import listing, nearest, raise_all
from ssa.messages import muted
from ssa.models.levels import Categories, OrderedCategories, alphabetical
from ssa.plan.assay import Assay
from ssa.plan.checking import SHEET_COLUMNS
from ssa.plan.plan import Plan
from ssa.tables.cells import refuse_cells
from ssa.tables.table import Readable, fold, read_table
from ssa.tables.text import too_large

log = logging.getLogger(__name__)

_MOST_ROWS = 100_000
_ROWS_A_SAMPLE = 10  # a sheet with more may be one of cells
_ALIASES = {"sample": ["sample_id", "sample_name"]}
_READS = ("fastq_1", "fastq_2", "accession")
# Any other column that differs, such as nf-core's `replicate`, may tell libraries apart.
_OF_A_LANE = re.compile(
    r"(seq(uencing)?)?(lane|run|flowcell|readgroup)(id|number|no|name|accession)?"
    r"|.*md5.*|.*bytes|title|notes?|comments?"
)


class Row(NamedTuple):
    line: int | str  # in the sheet, or else words such as `sample A` for where it came from
    cells: dict[str, str]  # without the empty ones

    @property
    def is_typed(self) -> bool:
        """Whether it is a sheet's, and not made from an object or its cells."""
        return isinstance(self.line, int)


def place(line: int | str) -> str:
    """A Row's `line`, for a message."""
    return line if isinstance(line, str) else f"line {line}"


def sheet_rows(plan: Plan, optional: Sequence[str] = ()) -> list[Row]:
    """The rows of a study's sheet, which must have the columns that its assays need."""
    plan, sheet = plan.before_splitting, plan.readable(plan.sheet)
    assays = [assay for assay in plan.assays.values() if not assay.sum_by]
    if len(assays) < len(plan.assays) and all(assay.finished_file for assay in assays):
        return []  # it describes the cells, or their samples
    with muted():  # it is read again, once it is known which assays are finished tables
        rows = [row.cells for row in read_sheet(sheet, [], plan.group_by)]
        plan = plan.given(rows)
    names = {cells.get("assay") for cells in rows}
    assays = [plan.assays[assay.name] for assay in assays]
    sampled = [assay for assay in assays if not assay.finished_file]
    if names == {None} and sampled and all(a.split_by or plan.has_object(a) for a in sampled):
        return [
            Row(line, cells | {"assay": assay.name})
            for line, cells in read_sheet(
                sheet, [*plan.group_by, *_columns_needed(sampled)], optional
            )
            for assay in sampled
        ]
    listed = [assay for assay in assays if assay.name in names or not plan.has_object(assay)]
    return read_sheet(sheet, ["assay", *plan.group_by, *_columns_needed(listed)], optional)


def label_rows(plan: Plan) -> list[Row]:
    """The same, for an entrance that is handed the tables, and needs no `assay` column."""
    assays = [assay for assay in plan.assays.values() if not assay.sum_by]
    return read_sheet(plan.readable(plan.sheet), _columns_needed(assays))


def _columns_needed(assays: Sequence[Assay]) -> list[str]:
    return [
        name
        for assay in assays
        if not assay.is_finished
        for name in ("sample", *assay.formula.columns, *assay.formula.baseline, assay.split_by)
        if name
    ]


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


def read_sheet(path: Readable, required: Sequence[str], optional: Sequence[str] = ()) -> list[Row]:
    """The rows of a sheet. Its standard columns, and those named, go by these spellings."""
    names = list(dict.fromkeys([*SHEET_COLUMNS, *required, *optional]))
    table = read_table(path, ["sample", *_ALIASES["sample"]], names)
    named = table.find(["sample", *_ALIASES["sample"]])
    samples = 0 if named is None else len(set(table.column(named)))
    if required and (len(table) > _ROWS_A_SAMPLE * samples or len(table) > _MOST_ROWS):
        refuse_cells(table.source, table.column(0), table.header)
    if len(table) > _MOST_ROWS:
        raise too_large(str(path), f"{_MOST_ROWS:,} rows")
    columns = {name: table.find([name, *_ALIASES.get(name, [])]) for name in names}
    if columns["sample"] is None and not table.header[0]:  # row names, as R writes colData
        columns["sample"] = 0
    spare = [name for i, name in enumerate(table.header) if name and i not in columns.values()]
    problems = [
        _missing_column(name, spare) for name in dict.fromkeys(required) if columns[name] is None
    ]
    # Left unnoticed, a slip in `fastq_2` would align pairs as single reads.
    if columns["fastq_1"] is not None and columns["fastq_2"] is None:
        slips = [name for name in spare if re.fullmatch("(f.*q|reads?|mate)?r?2", fold(name))]
        problems += [
            f"column '{name}' is not one of ssa's. Did you mean 'fastq_2'?" for name in slips
        ]
    raise_all(path, problems)
    columns = {name: table.header.index(name) for name in spare if name not in columns} | columns
    cells = {name: table.column(index) for name, index in columns.items() if index is not None}
    rows = [
        Row(line, {name: column[k] for name, column in cells.items() if column[k]})
        for k, line in enumerate(table.lines)
    ]
    of_lanes = [name for name in [*spare, "title"] if _OF_A_LANE.fullmatch(fold(name))]
    return _with_lanes_joined(rows, {*of_lanes, *_READS}, str(path))


def _missing_column(name: str, spare: list[str]) -> str:
    close = nearest(name, spare)
    return f"the header has no column '{name}'. " + (f"Is it '{close}'?" if close else "Add it.")


def _with_lanes_joined(rows: list[Row], may_differ: Collection[str], source: str) -> list[Row]:
    """One row for each sample, with semicolons between the reads of its lanes."""
    libraries: dict[object, list[Row]] = defaultdict(list)
    for row in rows:
        has_reads = "sample" in row.cells and ("fastq_1" in row.cells or "accession" in row.cells)
        libraries[(row.cells.get("assay"), row.cells["sample"]) if has_reads else row.line].append(
            row
        )
    split, problems = [lanes for lanes in libraries.values() if len(lanes) > 1], []
    for lanes in split:
        first = lanes[0].cells
        for column in dict.fromkeys(name for lane in lanes for name in lane.cells):
            if column not in may_differ and len({lane.cells.get(column) for lane in lanes}) > 1:
                problems.append(
                    f"lines {listing(lane.line for lane in lanes)}: sample '{first['sample']}' has "
                    f"several values of '{column}'. If the rows are lanes of one library, make "
                    "these the same; if they are separate libraries, give each its own name."
                )
        filled = [column for column in _READS if any(column in lane.cells for lane in lanes)]
        first |= {column: ";".join(_runs(lane, column) for lane in lanes) for column in filled}
    raise_all(source, problems)
    if split:
        names = listing(dict.fromkeys(lanes[0].cells["sample"] for lanes in split))
        log.info(
            "%s: the rows of one sample are taken as its lanes, and joined: %s.", source, names
        )
    return [lanes[0] for lanes in libraries.values()]


def _runs(lane: Row, column: str) -> str:
    """A single-end run keeps an empty place among the second mates."""
    if column == "fastq_2":
        return lane.cells.get(column) or ";" * _runs(lane, "fastq_1").count(";")
    return lane.cells.get(column, "").strip("; ")
