"""A column of the sheet that the design lacks, and that would take away much of the list.

Allowing for any column costs some power, so a gene counts as lost only if the column is seen to
move it. A column that follows from the tested one says nothing, and is passed over.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssa.checks.noise import leaving
from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.models.column_names import BATCHES, NO_RESPONSE, SUBJECTS, could_be_labels, is_nuisance
from ssa.models.design import Design
from ssa.models.formula_design import independent, with_subjects
from ssa.models.levels import evident_baseline, number_in
from ssa.models.linear.moderated import moderated_fit
from ssa.models.linear.repeated import by_subject, correlation
from ssa.models.model import Floats

_MUCH, _FEWEST_LOST = 0.1, 5  # of the list
_LEAST_FILLED = 0.8  # of a column's cells
_WEAKEST = 0.95  # the quantile of the list's p-values that a gene must still reach
_LEFT = 0.5  # of a gene's effect; with less, the column accounts for it
_MOVES = 0.05  # the p-value of the column's own effect on a gene
_CHANCE = 0.07  # three against three, in two batches, come just under this
_LEAST_CORRELATION = 0.15  # of one subject's samples
# Shares of the tested term's variation that a column can stand for. A measure with more than the
# second is taken for a response to the treatment, unless its header says that it can't be one.
_UNRELATED, _RESPONSE, _SAME = 0.01, 0.5, 0.999


class SpareColumns(NamedTuple):
    """The sheet's columns that a design lacks, by header, with each sample's cell."""

    unused: Mapping[str, Sequence[str]] = {}
    ignored: Mapping[str, Sequence[str]] = {}  # as `ignore_columns` says


class Listed(NamedTuple):
    """One assay's part in a list. The arrays but `logs` follow the list's genes."""

    design: Design
    columns: Mapping[str, Sequence[str]]  # the unused ones, with each sample's cell
    logs: Floats  # by sample: the list's genes, and then others that show the usual noise
    p_values: Floats
    features: Floats  # how many rows each gene's was the best of
    responds: NDArray[np.bool_]


class _Allowance(NamedTuple):
    term: str  # for the formula, or nothing if no design can part it from the tested term
    falls: NDArray[np.bool_]  # the genes that it takes away in this assay


def check_unused_columns(
    assays: Mapping[str, Listed], support: NDArray[np.intp], needed: int
) -> None:
    """Raise an InputError for the column that takes most away, if that is much.

    Args:
        assays: Those that have samples.
        support: For each of the list's genes, in how many assays it responds.
        needed: In how many it must.
    """
    worst, problem = max(_MUCH * len(support), _FEWEST_LOST - 1), ""
    for column in dict.fromkeys(name for assay in assays.values() for name in assay.columns):
        found = {name: _allowance(assay, column) for name, assay in assays.items()}
        falling = {name: each for name, each in found.items() if each and each.falls.any()}
        falls = [each.falls & assays[name].responds for name, each in falling.items()]
        lost = int(np.sum(support - np.sum(falls, axis=0) < needed))
        if lost > worst:
            name = max(falling, key=lambda name: falling[name].falls.sum())
            share = f"{lost / len(support):.0%} of the list"
            worst = lost
            problem = _message(
                column, falling[name].term, assays[name].design, list(falling), share
            )
    if problem:
        raise InputError(problem)


def _message(column: str, term: str, design: Design, assays: Sequence[str], share: str) -> str:
    where = f" in {listing(assays)}" if any(assays) else ""
    ignore = setting("ignore_columns", [column])
    if not term:
        return (
            f"The sheet's column {column} divides the samples{where} just as {design.term} does, "
            "so any gene could be its doing. Add samples that part the two. If it is only another "
            f"name for {design.term}, or you mean to go on, set {ignore}."
        )
    return (
        f"The design doesn't use the sheet's column {column}, and allowing for it{where} would "
        f"take away about {share}. To allow for it, set {_settings(term, design)}. If it has no "
        f"bearing, or the treatment itself changes it, set {ignore}."
    )


def _settings(term: str, design: Design) -> str:
    terms = design.formula.removeprefix("~ ") or " + ".join(
        [*map(_quoted, design.adjusted_for), design.term]
    )
    if term.startswith("(1|"):
        formula = " + ".join([re.sub(r"\s*\+?\s*\(\s*1\s*\|.*?\)", "", terms).strip(" +"), term])
    else:
        formula = f"{term} + {terms}"
    words = setting("design", f"~ {formula}")
    if design.formula:
        return words
    control = design.along.labels[0]
    if evident_baseline(design.along.labels) != control:
        words += f" and {setting('baseline', {design.term: control})}"
    return f"{words}, in place of any {setting('treated')}, {setting('control')} and covariates"


def _quoted(column: str) -> str:
    return column if column.isidentifier() else f"`{column}`"


def _allowance(assay: Listed, column: str) -> _Allowance | None:
    cells, design = assay.columns.get(column, ()), assay.design
    filled = [cell for cell in cells if cell]
    if len(set(filled)) < 2 or len(filled) < _LEAST_FILLED * len(cells):
        return None
    if _renames(design, cells) and not BATCHES.search(column):
        return None
    are_numbers = all(number_in(cell) is not None for cell in filled)
    name = _quoted(column)
    if are_numbers and not could_be_labels(column, filled):
        numbers = np.array([number_in(cell) for cell in cells], float)
        numbers[np.isnan(numbers)] = np.nanmean(numbers)
        limit = _SAME if NO_RESPONSE.search(column) else _RESPONSE
        return _as_covariate(assay, numbers[:, None], name, limit)
    labels = [cell or f"\0{k}" for k, cell in enumerate(cells)]  # a gap is like no other
    if len(set(labels)) == len(labels):
        return None
    if as_subjects := _with_subjects(assay, column, labels):
        return _as_subjects(assay, as_subjects, f"(1|{name})")
    indicators = np.equal.outer(labels, sorted(set(labels))).astype(float)
    are_few = len(set(labels)) <= 1 + len(set(design.codes))
    if BATCHES.search(column) and are_few and _is_nested(labels, design):
        return _Allowance("", np.ones(len(assay.responds), bool))
    return _as_covariate(assay, indicators, f"factor({name})" if are_numbers else name, _SAME)


def _renames(design: Design, cells: Sequence[str]) -> bool:
    """Whether it follows from what is tested, as `weeks` does from a time, or `old` from an age."""
    levels, labels = len(set(design.codes)), len(set(cells))
    if _kinds(design.codes, cells) > levels:
        return False
    if design.shape != "trend" or 2 * levels <= len(cells):
        return True
    in_order = [cells[k] for k in np.argsort(design.along.places)]
    return len(list(groupby(in_order))) == labels < len(cells) / 2


def _overlap(design: Design, columns: Floats) -> float:
    """The greatest share of a tested direction that the columns could stand for."""
    tested = np.linalg.qr(design.matrix)[0][:, -len(design.tested) :]
    left = leaving(np.hstack([design.adjusted, columns]))
    return float(1 - np.linalg.eigvalsh(tested.T @ left @ tested).min())


def _as_covariate(assay: Listed, columns: Floats, term: str, limit: float) -> _Allowance | None:
    design = assay.design
    if not _UNRELATED < _overlap(design, columns) < limit:
        return None
    adjusted = np.column_stack(independent([*design.adjusted.T, *columns.T]))
    allowing = replace(design, matrix=np.hstack([adjusted, design.tested_columns]))
    if allowing.missing_for_decoys or not allowing.replicates.is_estimable:
        return None
    added = adjusted[:, design.adjusted.shape[1] :]
    before, after = _tested(assay, design)[0], _tested(assay, allowing)
    moves = _tests(assay, design.matrix, added, None)[1] < _MOVES
    shrinks = np.sum(before * after[0], axis=1) < _LEFT * np.sum(before**2, axis=1)
    return _Allowance(term, moves & shrinks & _fall_short(assay, after[1]))


def _with_subjects(assay: Listed, column: str, labels: Sequence[str]) -> Design | None:
    """The design with the column as its subjects, if the test is then between those."""
    design = assay.design
    if not _could_be_subjects(assay, column, labels):
        return None
    try:
        allowing = with_subjects(design, labels, column)
    except InputError:
        return None
    sizes = np.unique(allowing.replicates.codes, return_counts=True)[1]
    has_replicates = design.shape == "trend" or np.sum(sizes > 1) >= len(set(design.codes))
    is_new = len(set(labels)) < len(design.replicates.samples)
    return allowing if allowing.is_between_subjects and has_replicates and is_new else None


def _could_be_subjects(assay: Listed, column: str, labels: Sequence[str]) -> bool:
    """By its header, or else by lying within the tested levels.

    One that only joins what is tested with another column, as `treated_male` does, is not.
    """
    design, count = assay.design, len(set(labels))
    if SUBJECTS.search(column):
        return True
    if not _is_nested(labels, design):
        return False
    if BATCHES.search(column):
        return True
    cells = list(zip(design.codes, design.strata, strict=True))
    return not any(
        _kinds(cells, other) == _kinds(cells, other, labels) == count
        for other in _factors(assay, count)
    )


def _is_nested(labels: Sequence[str], design: Design) -> bool:
    """Whether each label's samples all have one level, as they seldom would by chance."""
    shares = np.unique(design.codes, return_counts=True)[1] / len(labels)
    sizes = np.unique(labels, return_counts=True)[1]
    chance = np.prod(np.sum(shares ** sizes[:, None], axis=1))
    return _kinds(labels, design.codes) == len(sizes) and bool(chance < _CHANCE)


def _factors(assay: Listed, levels: int) -> Iterator[Sequence[str]]:
    """No column at all, and then the spare ones that have fewer than so many levels."""
    yield [""] * len(assay.design.samples)
    for column, cells in assay.columns.items():
        if len(set(cells)) < levels and not is_nuisance(column):
            yield cells


def _kinds(*columns: Sequence[object]) -> int:
    """The number of combinations that the samples have."""
    return len(set(zip(*columns, strict=True)))


def _as_subjects(assay: Listed, allowing: Design, term: str) -> _Allowance | None:
    listed, others = np.split(assay.logs, [len(assay.responds)])
    if max(correlation(logs, allowing) for logs in (listed, others)) < _LEAST_CORRELATION:
        return None
    return _Allowance(term, _fall_short(assay, _tested(assay, allowing)[1]))


def _fall_short(assay: Listed, p_values: Floats) -> NDArray[np.bool_]:
    """Which of these p-values are weaker than the list's own."""
    return p_values * assay.features > np.nanquantile(assay.p_values[assay.responds], _WEAKEST)


def _tested(assay: Listed, design: Design) -> tuple[Floats, Floats]:
    weights, replicates = None, design.replicates
    if design.is_between_subjects:
        means, weights = by_subject(assay.logs, None, design)
        assay = assay._replace(logs=means)
    return _tests(assay, replicates.adjusted, replicates.tested_columns, weights)


def _tests(
    assay: Listed, adjusted: Floats, tested: Floats, weights: Floats | None
) -> tuple[Floats, Floats]:
    """The listed genes' coefficients and p-values, with NaN for one that can't be tested."""
    fit = moderated_fit(assay.logs, adjusted, tested, weights)
    results = np.full((len(assay.logs), tested.shape[1] + 1), np.nan)
    results[fit.kept] = np.column_stack([fit.coefficients, fit.test.p_values()])
    results = results[: len(assay.responds)]
    return results[:, :-1], results[:, -1]
