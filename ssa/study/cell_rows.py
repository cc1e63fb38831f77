"""The samples that an assay's single cells make, as rows of a sheet."""

import logging
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

from ssa.entrance import setting
from ssa.errors import InputError, listing, raise_all, suggestion
from ssa.models.column_names import SUBJECTS
from ssa.models.formula import columns_of
from ssa.plan.assay import Assay
from ssa.plan.plan import Plan
from ssa.stops import stop
from ssa.study.cells import Pseudobulks, as_text, described_cells, pseudobulks_of
from ssa.study.labels import Described, labels_of, opened_early, require, rows_from, set_apart
from ssa.study.sheet import Row, read_sheet
from ssa.tables.objects import CELL_COUNTS, OF_SUMS
from ssa.tables.table import fold

log = logging.getLogger(__name__)

_CELL_TYPES = re.compile(r"celltype|cluster|leiden|louvain|annotation")


def rows_of_cells(plan: Plan, assay: Assay) -> tuple[Described, pd.DataFrame]:
    """A row for each sample in each group; and by cell, its `sample` and its `group`.

    A sheet of samples adds to what the cells tell.
    """
    open_sheet = partial(opened_early, plan, plan.sheet)
    described = described_cells(assay, opened_early(plan, assay.file), open_sheet)
    source = described.source
    listed = _samples_listed(plan, assay) if plan.sheet and not described.are_in_sheet else []
    in_sheet = {column for row in listed for column in row.cells}
    labels = labels_of(described.cells, plan, assay, source)
    keys = [set_apart(key) if set_apart(key) in labels else key for key in assay.sum_by]
    needed = [column for column in plan.label_columns(assay) if column not in in_sheet]
    require([*keys, *needed], labels.columns, source)
    parting = [column for column in plan.parting_columns(assay) if column in labels]
    naming = _sample_columns(labels, keys, parting, assay, in_sheet, source)
    summed_by = list(dict.fromkeys([*naming, *parting]))
    pseudobulks = pseudobulks_of(labels, summed_by)
    _warn_of_unlabelled(pseudobulks, summed_by, source)
    _warn_of_mixed_types(labels, pseudobulks, naming, source)

    constant = [header for header in labels.columns if pseudobulks.agree_in(labels[header]).all()]
    constant = [header for header in constant if header not in OF_SUMS]
    samples = labels[list(dict.fromkeys([*summed_by, *constant]))].iloc[pseudobulks.firsts]
    names = _joined(samples, naming)
    rows = rows_from(samples, names, pseudobulks.headers, assay)
    if listed:
        rows = _as_listed(
            rows, _joined(samples, keys), listed, assay, summed_by, plan.sheet, source
        )
    if len(naming) == 1 and naming[0] not in plan.label_columns(assay):
        for row in rows:  # it only repeats their names
            del row.cells[naming[0]]
    original = dict(zip(labels.columns, described.cells.columns, strict=True))
    is_placed, sizes = pseudobulks.targets >= 0, pseudobulks.sizes
    if (header := next(filter(labels.__contains__, CELL_COUNTS), None)) is not None:
        weights = pd.to_numeric(labels[header])[is_placed]  # its rows are sums already
        sizes = np.bincount(pseudobulks.targets[is_placed], weights).astype(int)
    settled = {
        "layer": described.matrix.layer if described.matrix else "",
        "summed_by": tuple(original[column] for column in summed_by),
        "cell_counts": dict(zip(pseudobulks.headers, sizes.tolist(), strict=True)),
    }
    groups = _joined(samples, [column for column in plan.group_by if column in labels])
    cells = pd.DataFrame({"sample": names, "group": groups}, dtype="category")
    cells = cells.iloc[pseudobulks.targets[is_placed]].set_axis(labels.index[is_placed])
    return Described(assay.model_copy(update=settled), samples, rows), cells


def check_same_cells(cells: Mapping[str, pd.DataFrame], plan: Plan) -> None:
    """Stop where two assays of the same cells have each numbered its own clusters."""
    for first, second in combinations(cells, 2) if plan.group_by else ():
        one, other = (
            cells[name].set_index("sample", append=True)["group"] for name in (first, second)
        )
        one, other = one[~one.index.duplicated()], other[~other.index.duplicated()]
        one, other = one.align(other, join="inner")
        if 2 * len(one) < min(len(cells[first]), len(cells[second])):
            continue
        if (share := np.mean(one.astype(str) != other.astype(str))) > 0.2:
            column = plan.group_by[0]
            stop(
                "labels",
                f"{plan.samples_source}: {share:.0%} of the cells that {first} and {second} share "
                f"differ in their {listing(plan.group_by)}, so a group would pair different cells.",
                f"Use one column for both. In a MuData, name its modality, as in {first}:{column}.",
            )


def _joined(samples: pd.DataFrame, columns: Sequence[str]) -> list[str]:
    return ["_".join(values) for values in as_text(samples[list(columns)]).to_numpy()]


def _sample_columns(
    labels: pd.DataFrame,
    keys: list[str],
    parting: list[str],
    assay: Assay,
    in_sheet: set[str],
    source: str,
) -> list[str]:
    """The columns that tell the samples apart.

    They are the `keys` of `sum_by`. But a donor whom the design allows for may have given a sample
    of each condition.
    """

    def varying(columns: Sequence[str], naming: list[str]) -> dict[str, str]:
        """Those of the columns that differ within a sample, each with an example."""
        pseudobulks = pseudobulks_of(labels, list(dict.fromkeys([*naming, *parting])))
        if not pseudobulks.headers:
            raise InputError(f"{source}: no cell has a {listing(naming + parting)}. Fill them in.")
        agree = {c: pseudobulks.agree_in(labels[c]) for c in columns if c not in naming}
        return {c: pseudobulks.headers[agree[c].argmin()] for c in agree if not agree[c].all()}

    design = [column for column in assay.formula.columns if column in labels]
    tested = varying(
        [column for column in columns_of([assay.formula.test]) if column in design], keys
    )
    if tested and not set(keys) <= set(design):
        column, example = next(iter(tested.items()))
        pairing = f" and add {keys[0]} to the design" if SUBJECTS.are_in(keys[0]) else ""
        raise InputError(
            f"{source}: the cells of {example} differ in {column}, and a sample can have only one. "
            f"If they are separate samples, set {setting('sum_by', [*keys, *tested])}{pairing}."
        )
    naming = [*keys, *tested]
    if tested:
        log.info("%s: each sample is the cells of one %s.", source, " and ".join(naming))
    for column, example in varying([c for c in design if c not in in_sheet], naming).items():
        raise InputError(
            f"{source}: the cells of {example} differ in {column}, so their sum can't be adjusted "
            f"for it. Take it out of the design. If it names kinds of cell, test each apart with "
            f"{setting('group_by', [column])}."
        )
    return naming


def _warn_of_unlabelled(pseudobulks: Pseudobulks, summed_by: list[str], source: str) -> None:
    if unlabelled := np.count_nonzero(pseudobulks.targets < 0):
        log.warning(
            f"{source}: {unlabelled:,} of {len(pseudobulks.targets):,} cells have no "
            f"{' or no '.join(summed_by)}, and are left out."
        )


def _warn_of_mixed_types(
    labels: pd.DataFrame, pseudobulks: Pseudobulks, naming: list[str], source: str
) -> None:
    types = [header for header in labels.columns if _CELL_TYPES.search(fold(header))]
    is_parted = len(pseudobulks.headers) > len(pseudobulks_of(labels, naming).headers)
    if types and not is_parted and not any(pseudobulks.agree_in(labels[h]).all() for h in types):
        log.warning(
            f"{source}: each sample's cells are added up whatever their {types[0]}, so a change in "
            "the mix of cells will look like a response. To test each kind apart, set "
            f"{setting('group_by', [types[0]])}."
        )


def _samples_listed(plan: Plan, assay: Assay) -> list[Row]:
    """The sheet's rows for an assay of cells."""
    rows = read_sheet(plan.readable(plan.sheet), [], [*plan.label_columns(assay), *assay.sum_by])
    problems = [
        f"line {line}: the config has no assay '{name}'. {suggestion(name, plan.assays)}"
        for line, cells in rows
        if (name := cells.get("assay", assay.name)) not in plan.assays
    ]
    raise_all(plan.sheet, problems)
    return [row for row in rows if row.cells.get("assay", assay.name) == assay.name]


def _as_listed(
    rows: list[Row],
    values: list[str],
    listed: list[Row],
    assay: Assay,
    summed_by: list[str],
    sheet: str,
    source: str,
) -> list[Row]:
    """Those of the rows that the sheet lists, with its cells laid over theirs.

    It may list one by its name, or by its one of the `values` of `sum_by`.
    """
    by_name = defaultdict(list)
    for row, value in zip(rows, values, strict=True):
        for name in {row.cells["sample"], value}:
            by_name[name].append(row.cells)
    joined, changed = [], set()
    for line, cells in listed:
        name = cells.get("column", cells.get("sample", ""))
        if name not in by_name and cells.keys() >= set(assay.sum_by):
            name = "_".join(cells[column] for column in assay.sum_by)
        if name not in by_name:
            raise InputError(
                f"{sheet}, line {line}: no cell of {source} is from the sample '{name}'. "
                f"{suggestion(name, by_name)}"
            )
        for made in by_name[name]:
            if all(cells.get(column, made[column]) == made[column] for column in summed_by):
                kept = ["column"] if "column" in cells else ["column", "sample"]
                joined.append(Row(line, made | cells | {key: made[key] for key in kept}))
                shared = (cells.keys() & made.keys()) - {"column", "sample"}
                changed |= {column for column in shared if cells[column] != made[column]}
    if changed:
        columns = listing(sorted(changed))
        log.warning(f"{sheet} and {source} disagree in {columns}, and the sheet is followed.")
    used = {row.cells["column"] for row in joined}
    if unlisted := {row.cells["sample"] for row in rows if row.cells["column"] not in used}:
        samples = listing(sorted(unlisted))
        log.warning("%s: these samples aren't in the sheet, and are left out: %s.", source, samples)
    return joined
