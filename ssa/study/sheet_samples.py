"""The sheet's rows as samples, checked against the plan. All problems are reported at once."""

import logging
import re
from collections.abc import Iterator, Sequence

from ssa.errors import InputError, listing, raise_all, suggestion
from ssa.models.formula import columns_of
from ssa.models.formula_design import Formula
from ssa.models.levels import number_in
from ssa.plan.assay import Assay
from ssa.plan.checking import SHEET_COLUMNS
from ssa.plan.plan import Plan
from ssa.stops import stop
from ssa.study.samples import Sample
from ssa.study.sheet import Row, place
from ssa.study.slips import comma_problems, misspellings, without_zeros
from ssa.study.sources import shared_data, with_data

log = logging.getLogger(__name__)

_NOT_AVAILABLE = ("NA", "NaN", "N/A", "#N/A")


def samples_from(rows: list[Row], plan: Plan) -> list[Sample]:
    """The study's samples. Those in conditions that aren't compared are left out."""
    parting = list(dict.fromkeys(c for a in plan.assays.values() for c in plan.parting_columns(a)))
    _unify_numbers(rows, parting)
    typed = [row for row in rows if row.is_typed]  # cell types may be named alike
    problems = [*_repeats(rows, plan), *_slips(typed, parting)]
    for row in rows:
        if (name := _cell(row, "assay", problems)) and name not in plan.assays:
            hint = suggestion(name, plan.assays)
            problems.append(f"{place(row.line)}: the config has no assay '{name}'. {hint}")
    samples = []
    for assay in plan.assays.values():
        assay_rows = [row for row in rows if row.cells.get("assay") == assay.name]
        if assay.is_finished and assay.file and not assay_rows:
            samples.append(Sample(assay.name, assay.name, file=assay.file))
        elif not assay_rows:
            problems.append(f"no row has the assay '{assay.name}'. Add its samples.")
        elif assay.is_finished:
            problems += _table_problems(assay_rows, rows, assay, plan)
        else:
            if not assay.written_formula:
                assay_rows = _compared(assay_rows, assay, problems)
            problems += _cell_problems(assay_rows, assay.formula)
        samples += [_sample(row, assay, plan, problems) for row in assay_rows]
    raise_all(plan.samples_source, problems + list(shared_data(samples)))
    return samples


def _unify_numbers(rows: list[Row], columns: Sequence[str]) -> None:
    """Give `30` and `30.0` one spelling."""
    for column in columns:
        texts = {row.cells[column] for row in rows if column in row.cells}
        longest_first = sorted(texts, key=lambda text: (len(text), text), reverse=True)
        _respell(rows, column, longest_first, kept=())


def _respell(rows: list[Row], column: str, spellings: Sequence[str], kept: Sequence[str]) -> None:
    """Write each number as the last of these spellings of it, unless it is one of those `kept`."""
    spelt = {without_zeros(text): text for text in spellings}
    for _, cells in rows:
        if column in cells and cells[column] not in kept:
            cells[column] = spelt.get(without_zeros(cells[column]), cells[column])


def _cell_problems(rows: list[Row], formula: Formula) -> Iterator[str]:
    """Of the columns whose levels the plan doesn't name."""
    columns = [column for column in formula.columns if column not in formula.known]
    numeric = {v.column for term in formula.terms for v in term if v.needs_numbers}
    for line, cells in rows:
        for column in (column for column in columns if column in cells):
            # `1` and `1.0` are one batch, but `1.1` and `1.10` may be two litters.
            text = cells[column] = re.sub(r"^(\d+)[.,]0$", r"\1", cells[column])
            if column in numeric and number_in(text) is None:
                yield f"{place(line)}: {column} is '{text}'. Give a number."
            elif column in numeric:
                yield from (f"{place(line)}: {problem}" for problem in comma_problems(column, text))
            elif text in _NOT_AVAILABLE and formula.text:
                yield f"{place(line)}: {column} is NA. Fill it in, or delete the row."
            elif text in _NOT_AVAILABLE:
                log.warning(
                    "Line %d of the sheet: %s is NA, which is fitted as a category.", line, column
                )
    yield from _slips(rows, [column for column in columns if column not in numeric])


def _repeats(rows: list[Row], plan: Plan) -> Iterator[str]:
    """One specimen has one name in each part of a split assay, and in each group of its cells."""
    first: dict[tuple[str | None, ...], Row] = {}
    for row in rows:
        columns = ["assay", "sample"]
        if assay := plan.assays.get(row.cells.get("assay", "")):
            parting = plan.parting_columns(assay)
            columns += [column for column in parting if assay.sum_by or column == assay.split_by]
        seen = first.setdefault(tuple(map(row.cells.get, columns)), row)
        if "sample" in row.cells and seen is not row:
            yield (
                f"{place(row.line)}: sample '{row.cells['sample']}' is also on {place(seen.line)}. "
                "Give each library one row and its own name. To reuse one in another group, rename "
                "it and fill in 'column'."
            )


def _slips(
    rows: list[Row], columns: Sequence[str], valid: list[str] | None = None
) -> Iterator[str]:
    for column in columns:
        slips = misspellings((row.cells[column] for row in rows if column in row.cells), valid)
        for line, cells in rows:
            if cells.get(column) in slips:
                yield f"{place(line)}: {column} is '{cells[column]}'. {slips[cells[column]]}"


def _table_problems(tables: list[Row], rows: list[Row], assay: Assay, plan: Plan) -> Iterator[str]:
    """A finished table's condition is the treated one of its contrast."""
    treated = assay.treated
    _respell(tables, "condition", treated, kept=treated)
    if assay.file and len(tables) > 1 and not any("file" in cells for _, cells in tables):
        yield f"assay {assay.name} is a finished `file`, with no samples. Delete its rows."
        return
    counted = {name for name, other in plan.assays.items() if not other.is_finished}
    conditions = {cells.get("condition") for _, cells in rows if cells.get("assay") in counted}
    served = any(cells.get("condition") in treated for _, cells in tables)
    for line, cells in tables:
        level = cells.get("condition", treated[0])
        if level in treated or (served and level in conditions):
            continue
        text = f"a finished table's condition names its contrast, and '{level}' isn't `treated`."
        if plan.contrasts:
            yield f"{place(line)}: {text} {suggestion(level, treated)}"
        elif level in conditions:
            problem = f"{plan.sheet}, line {line}: {text}"
            remedy = f"Give assay {assay.name} the table of '{treated[0]}', or empty that cell."
            stop("labels", problem, remedy)


def _compared(rows: list[Row], assay: Assay, problems: list[str]) -> list[Row]:
    """The rows of the assay's treated conditions and its control."""
    levels = [*assay.treated, assay.control]
    _respell(rows, "condition", levels, kept=levels)
    used = [cells["condition"] for _, cells in rows if "condition" in cells]
    others = [cells for _, cells in rows if cells.get("condition", assay.control) not in levels]
    for level in (level for level in levels if level not in used):
        role = "control" if level == assay.control else "treated"
        hint = suggestion(level, [cells["condition"] for cells in others] or used)
        problems.append(
            f"no sample of assay {assay.name} has the {role} condition '{level}'. {hint}"
        )
    problems += _slips(rows, ["condition"], [level for level in levels if level in used])
    if others and not problems:
        log.warning(
            "These samples are neither '%s', and are left out: %s.",
            "' nor '".join(levels),
            listing(f"{cells.get('sample')} ({cells['condition']})" for cells in others),
        )
    return [row for row in rows if row.cells.get("condition", assay.control) in levels]


def _cell(row: Row, column: str, problems: list[str]) -> str:
    if column not in row.cells:
        problems.append(f"{place(row.line)}: '{column}' is empty. Fill it in, or delete the row.")
    return row.cells.get(column, "")


def _sample(row: Row, assay: Assay, plan: Plan, problems: list[str]) -> Sample:
    sample = Sample(
        row.cells.get("sample", assay.name),
        assay.name,
        row.cells.get("condition", ""),
        group=tuple(_cell(row, column, problems) for column in plan.group_by),
        column=row.cells.get("column", ""),
    )
    if not assay.is_finished:
        formula = assay.formula
        cells = {column: _cell(row, column, problems) for column in formula.columns}
        not_spare = {*SHEET_COLUMNS, assay.split_by} - {"condition"} | {*cells}
        sample = sample._replace(
            name=_cell(row, "sample", problems),
            condition=" ".join(cells[column] for column in columns_of([formula.test])),
            cells=tuple(cells.values()),
            part=_cell(row, assay.split_by, problems) if assay.split_by else "",
            spare=tuple(
                (header, cell)
                for header, cell in row.cells.items()
                if header not in not_spare and cell not in _NOT_AVAILABLE
            ),
        )
    try:
        return with_data(sample, row.cells, assay, plan)
    except InputError as error:
        problems.append(f"{place(row.line)}: {error}")
        return sample
