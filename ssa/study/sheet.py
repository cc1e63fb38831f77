"""The sample sheet, checked against the config. All of its problems are reported at once."""

import itertools
import logging
import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ssa.errors import InputError, listing, nearest, raise_all, suggestion
from ssa.messages import muted
from ssa.models.formula import columns_of
from ssa.models.formula_design import Formula
from ssa.models.model import Model
from ssa.stops import stop
from ssa.study.config import Config
from ssa.study.kinds import Assay
from ssa.study.samples import Sample, Terms, comparison_problems
from ssa.study.schema import load_schema, problems_in
from ssa.study.slips import comma_problems, misspellings, without_zeros
from ssa.study.sources import shared_data, with_data, with_lanes_joined
from ssa.tables.table import Readable, fold, read_table
from ssa.tables.text import too_large

log = logging.getLogger(__name__)

_MOST_ROWS = 100_000
_ALIASES = {"sample": ["sample_id", "sample_name"]}
_NOT_AVAILABLE = ("NA", "NaN", "N/A", "#N/A")


class Row(NamedTuple):
    line: int
    cells: dict[str, str]  # without the empty ones


def read_sheet(path: Readable, required: Sequence[str], optional: Sequence[str] = ()) -> list[Row]:
    """The rows of a sheet. Its standard columns, and those named, go by these spellings."""
    standard = list(load_schema("samples")["properties"])
    names = list(dict.fromkeys([*standard, *required, *optional]))
    table = read_table(path, ["sample", *_ALIASES["sample"]], names)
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
    table = with_lanes_joined(table, columns)
    columns = {name: table.header.index(name) for name in spare if name not in columns} | columns
    return [
        Row(line, {name: row[i] for name, i in columns.items() if i is not None and row[i]})
        for line, row in table.numbered_rows()
    ]


def _missing_column(name: str, spare: list[str]) -> str:
    close = nearest(name, spare)
    return f"the header has no column '{name}'. " + (f"Is it '{close}'?" if close else "Add it.")


def read_comparison(
    path: Readable, terms: Terms | Formula, model: Model, assay: str | None = None
) -> list[Sample]:
    """The compared samples of a sheet, or of one assay in it. A formula is yet to be checked."""
    rows = read_sheet(path, ["sample", *_needed(terms)])
    assays = list(dict.fromkeys(row.cells["assay"] for row in rows if "assay" in row.cells))
    if assay not in assays and (assay or len(assays) > 1):
        raise InputError(
            f"{path}: say which assay to test, with --assay. {suggestion(assay, assays)}"
        )
    rows = [row for row in rows if not assay or row.cells.get("assay") == assay]
    if isinstance(terms, Formula):
        problems = list(_repeats(rows))
        _check_formula_cells(rows, terms, problems)
        samples = [_described(row, terms, problems) for row in rows]
        raise_all(path, problems)
        return samples
    _check_categories(rows, terms.covariates)
    problems = [*_repeats(rows), *_slips(rows, terms.covariates)]
    rows = _compared(rows, [terms.treated], terms.control, problems)
    samples = [_described(row, terms, problems) for row in rows]
    if not problems:
        problems = [f"the sheet {text}" for text in comparison_problems(samples, terms, model)]
    raise_all(path, problems)
    return samples


def sheet_rows(config: Config, optional: Sequence[str] = ()) -> list[Row]:
    sheet = config.readable(config.sheet)
    with muted():  # it is read again, once the columns that its assays need are known
        config = config.given([row.cells for row in read_sheet(sheet, [], config.group_by)])
    terms = [assay.terms for assay in config.assays.values() if not assay.is_finished]
    counted = ["sample", *(name for each in terms for name in _needed(each))] if terms else []
    return read_sheet(sheet, ["assay", *config.group_by, *counted], optional)


def _needed(terms: Terms | Formula) -> tuple[str, ...]:
    return (*terms.columns, *terms.baseline) if isinstance(terms, Formula) else terms.columns


def samples_from(rows: list[Row], config: Config) -> list[Sample]:
    """Type the rows of the study's sheet. Those in conditions that aren't compared are left out."""
    terms = [assay.terms for assay in config.assays.values()]
    covariates = [name for each in terms if isinstance(each, Terms) for name in each.covariates]
    _unify_numbers(rows, config.group_by)
    _check_categories(rows, covariates)
    problems = [*_repeats(rows), *_slips(rows, [*config.group_by, *covariates])]
    for row in rows:
        problems += [f"line {row.line}: {text}" for text in problems_in(row.cells, "samples")]
        if (name := row.cells.get("assay")) and name not in config.assays:
            hint = suggestion(name, config.assays)
            problems.append(f"line {row.line}: the config has no assay '{name}'. {hint}")
    samples = []
    for assay in config.assays.values():
        own = [row for row in rows if row.cells.get("assay") == assay.name]
        if assay.is_finished and assay.file and not own:
            samples.append(Sample(assay.name, assay.name, file=assay.file))
        elif not own:
            problems.append(f"no row has the assay '{assay.name}'. Add its samples.")
        elif assay.formula:
            _check_formula_cells(own, assay.formula, problems)
        elif not assay.is_finished:
            own = _compared(own, assay.treated, assay.control, problems)
        else:
            problems += _table_problems(own, rows, assay, config)
        samples += [_sample(row, assay, config, problems) for row in own]
    raise_all(config.sheet, problems + list(shared_data(samples)))
    return samples


def _unify_numbers(rows: list[Row], columns: Sequence[str]) -> None:
    """Give `30` and `30.0` one spelling."""
    for column in columns:
        cells = [row.cells for row in rows if column in row.cells]
        spellings: dict[str, str] = {}
        for text in sorted({each[column] for each in cells}, key=lambda text: (len(text), text)):
            spellings.setdefault(without_zeros(text), text)
        for each in cells:
            each[column] = spellings[without_zeros(each[column])]


def _check_categories(rows: list[Row], columns: Sequence[str], *, warn: bool = True) -> None:
    """`1` and `1.0` are one batch, but `1.1` and `1.10` may be two litters."""
    for column in columns:
        for line, cells in (row for row in rows if column in row.cells):
            cells[column] = re.sub(r"^(\d+)[.,]0$", r"\1", cells[column])
            if cells[column] in _NOT_AVAILABLE and warn:
                log.warning(
                    "Line %d of the sheet: %s is NA, which is fitted as a category.", line, column
                )


def _check_formula_cells(rows: list[Row], formula: Formula, problems: list[str]) -> None:
    _check_categories(rows, formula.columns, warn=False)
    problems += _slips(rows, formula.columns)
    for (line, cells), column in itertools.product(rows, formula.columns):
        if cells.get(column) in _NOT_AVAILABLE:
            problems.append(f"line {line}: {column} is NA. Fill it in, or delete the row.")


def _repeats(rows: list[Row]) -> Iterator[str]:
    first: dict[tuple[str, str], int] = {}
    for line, cells in rows:
        name = cells.get("sample")
        if name and (seen := first.setdefault((cells.get("assay", ""), name), line)) != line:
            yield (
                f"line {line}: sample '{name}' is also on line {seen}. Give each library one row "
                "and its own name. To reuse one in another group, rename it and fill in 'column'."
            )


def _slips(rows: list[Row], columns: Sequence[str]) -> Iterator[str]:
    for column in columns:
        slips = misspellings(row.cells[column] for row in rows if column in row.cells)
        for line, cells in rows:
            if cells.get(column) in slips:
                yield f"line {line}: {column} is '{cells[column]}'. {slips[cells[column]]}"


def _respell(rows: list[Row], levels: Sequence[str]) -> None:
    """The sheet's `30.0` is the config's `30`."""
    spelt = {without_zeros(level): level for level in levels}
    for _, cells in rows:
        if cells.get("condition", levels[0]) not in levels:
            cells["condition"] = spelt.get(without_zeros(cells["condition"]), cells["condition"])


def _table_problems(own: list[Row], rows: list[Row], assay: Assay, config: Config) -> Iterator[str]:
    """A finished table's condition is the treated one of its contrast."""
    treated = assay.treated
    _respell(own, treated)
    if assay.file and own[1:] and not any("file" in cells for _, cells in own):
        yield f"assay {assay.name} is a finished `file`, with no samples. Delete its rows."
        return
    counted = {name for name, each in config.assays.items() if not each.is_finished}
    conditions = {cells.get("condition") for _, cells in rows if cells.get("assay") in counted}
    served = any(cells.get("condition") in treated for _, cells in own)
    for line, cells in own:
        level = cells.get("condition", treated[0])
        if level in treated or (served and level in conditions):
            continue
        text = f"a finished table's condition names its contrast, and '{level}' isn't `treated`."
        if config.contrasts:
            yield f"line {line}: {text} {suggestion(level, treated)}"
        elif level in conditions:
            problem = f"{config.sheet}, line {line}: {text}"
            remedy = f"Give assay {assay.name} the table of '{treated[0]}', or empty that cell."
            stop("labels", problem, remedy)


def _compared(
    rows: list[Row], treated: Sequence[str], control: str, problems: list[str]
) -> list[Row]:
    levels = [*treated, control]
    _respell(rows, levels)
    used = [cells["condition"] for _, cells in rows if "condition" in cells]
    absent = [level for level in levels if level not in used]
    for level in absent:
        role = "control" if level == control else "treated"
        hint = suggestion(level, [name for name in used if name not in levels] or used)
        scope = f" of assay {rows[0].cells['assay']}" if "assay" in rows[0].cells else ""
        problems.append(f"no sample{scope} has the {role} condition '{level}'. {hint}")
    slips = misspellings(used, [level for level in levels if level not in absent])
    for line, cells in rows:
        if cells.get("condition") in slips:
            problems.append(
                f"line {line}: condition is '{cells['condition']}'. {slips[cells['condition']]}"
            )
    others = [cells for _, cells in rows if cells.get("condition", control) not in levels]
    if others and not problems:
        log.warning(
            "These samples are neither '%s', and are left out: %s.",
            "' nor '".join(levels),
            listing(f"{cells.get('sample')} ({cells['condition']})" for cells in others),
        )
    return [row for row in rows if row.cells.get("condition", control) in levels]


def _cell(row: Row, column: str, problems: list[str]) -> str:
    if column not in row.cells:
        problems.append(f"line {row.line}: '{column}' is empty. Fill it in, or delete the row.")
    return row.cells.get(column, "")


def _described(row: Row, terms: Terms | Formula, problems: list[str]) -> Sample:
    if isinstance(terms, Formula):
        cells = {column: _cell(row, column, problems) for column in terms.columns}
        return Sample(
            _cell(row, "sample", problems),
            condition=" ".join(cells[column] for column in columns_of([terms.test])),
            categories=tuple(cells.values()),
            column=row.cells.get("column", ""),
            spare=_spare(row, terms.columns),
        )
    numbers = []
    for column in terms.numeric_covariates:
        text = _cell(row, column, problems)
        problems += [f"line {row.line}: {problem}" for problem in comma_problems(column, text)]
        try:
            numbers.append(float(text.replace(",", ".")))
            if not math.isfinite(numbers[-1]):
                raise ValueError
        except ValueError:
            if text:
                problems.append(f"line {row.line}: {column} is '{text}'. Give a number.")
    return Sample(
        _cell(row, "sample", problems),
        condition=_cell(row, "condition", problems),
        categories=tuple(_cell(row, column, problems) for column in terms.covariates),
        numbers=tuple(numbers),
        column=row.cells.get("column", ""),
        spare=_spare(row, terms.columns),
    )


def _spare(row: Row, used: Sequence[str]) -> tuple[tuple[str, str], ...]:
    standard = load_schema("samples")["properties"].keys() - {"condition"}
    return tuple(
        (header, cell)
        for header, cell in row.cells.items()
        if header not in standard and header not in used and cell not in _NOT_AVAILABLE
    )


def _sample(row: Row, assay: Assay, config: Config, problems: list[str]) -> Sample:
    if assay.is_finished:
        sample = Sample(row.cells.get("sample", assay.name), column=row.cells.get("column", ""))
        sample = sample._replace(condition=row.cells.get("condition", ""))
    else:
        sample = _described(row, assay.terms, problems)
    group = tuple(_cell(row, column, problems) for column in config.group_by)
    sample = sample._replace(assay=assay.name, group=group)
    try:
        return with_data(sample, row.cells, assay, config)
    except InputError as error:
        problems.append(f"line {row.line}: {error}")
        return sample
