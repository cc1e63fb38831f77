"""A column of the sheet that the design lacks, and that would take away much of the list.

Allowing for any column costs some power, so a gene counts as lost only if the column is seen to
move it. A column that follows from the tested one says nothing, and is passed over.
"""

import logging
import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import orth

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.models.arrays import Floats
from ssa.models.column_names import BATCHES, NO_RESPONSE, SUBJECTS, could_be_labels, is_nuisance
from ssa.models.design import Design
from ssa.models.formula import SUBJECT, Variable
from ssa.models.formula_design import independent, with_subjects
from ssa.models.levels import evident_baseline, number_in
from ssa.models.linear.moderated import moderated_fit
from ssa.models.linear.repeated import by_subject, correlation

log = logging.getLogger(__name__)

_MUCH, _FEWEST_LOST = 0.1, 5  # of the list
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
    term: Variable | None  # for the formula, unless no design can part it from the tested term
    falls: NDArray[np.bool_]  # the genes that it takes away in this assay
    may_respond: bool = False  # whether it is a measure that the treatment may well have changed


def check_unused_columns(
    assays: Mapping[str, Listed], support: NDArray[np.intp], needed: int
) -> None:
    """Raise an InputError for the column that takes most away, if that is much.

    Args:
        assays: Those that have samples.
        support: For each of the list's genes, in how many assays it responds.
        needed: In how many it must.
    """
    problems = {}
    for column in dict.fromkeys(name for assay in assays.values() for name in assay.columns):
        trials = {name: _allowance(assay, column) for name, assay in assays.items()}
        falling = {name: trial for name, trial in trials.items() if trial and trial.falls.any()}
        falls = [trial.falls & assays[name].responds for name, trial in falling.items()]
        lost = int(np.sum(support - np.sum(falls, axis=0) < needed))
        if lost < _FEWEST_LOST or lost <= _MUCH * len(support):
            continue
        text = _message(column, falling, assays, lost / len(support))
        if all(trial.may_respond for trial in falling.values()):
            log.warning("%s It is taken for a response to the treatment, so the run went on.", text)
        else:
            problems[text] = lost
    if problems:
        raise InputError(max(problems, key=problems.__getitem__))


def _message(
    column: str, falling: Mapping[str, _Allowance], assays: Mapping[str, Listed], share: float
) -> str:
    worst = max(falling, key=lambda name: falling[name].falls.sum())
    term, design = falling[worst].term, assays[worst].design
    where = f" in {listing(falling)}" if worst else ""
    ignore = setting("ignore_columns", [column])
    if term is None:
        return (
            f"The sheet's column {column} divides the samples{where} just as {design.term} does, "
            "so any gene could be its doing. Add samples that part the two. If it is only another "
            f"name for {design.term}, or you mean to go on, set {ignore}."
        )
    remedy = _allowing_for(term, design)
    if not all(assays[worst].columns[column]):
        remedy = f"fill in its empty cells and {remedy}"
    having = [name for name, assay in assays.items() if column in assay.columns]
    if len(having) < len(assays):
        remedy += f", for {listing(having)} alone"
    return (
        f"The design doesn't use the sheet's column {column}, and allowing for it{where} would "
        f"take away about {share:.0%} of the list. To allow for it, {remedy}. If it has no "
        f"bearing, or the treatment itself changes it, set {ignore}."
    )


def _allowing_for(variable: Variable, design: Design) -> str:
    """The setting that adds the variable, as the end of a sentence: "To allow for it, ..."."""
    implied = " + ".join([*map(_written, design.main_effects), design.term])
    terms = design.formula.removeprefix("~ ") or implied
    if variable.function == SUBJECT:
        fixed = re.sub(r"\s*\+?\s*\(\s*1\s*\|.*?\)", "", terms).strip(" +")
        formula = f"~ {fixed} + (1|{_quoted(variable.column)})"
    else:
        formula = f"~ {_written(variable)} + {terms}"
    if design.formula:
        return f"set {setting('design', formula)}"
    if variable.function != SUBJECT:
        key = "numeric_covariates" if variable.function == "numeric" else "covariates"
        return f"add {setting(key, [variable.column])}, which fits {formula}"
    words, control = setting("design", formula), design.along.labels[0]
    if evident_baseline(design.along.labels) != control:
        words += f" and {setting('baseline', {design.term: control})}"
    return (
        f"set {words} in place of any {setting('treated')}, {setting('control')} and covariates, "
        "with only these two conditions in the sheet"
    )


def _written(variable: Variable) -> str:
    return str(variable._replace(column=_quoted(variable.column)))


def _quoted(column: str) -> str:
    return column if column.isidentifier() else f"`{column}`"


def _allowance(assay: Listed, column: str) -> _Allowance | None:
    """What allowing for the column would do to the list, or None if it has no bearing."""
    cells, design = assay.columns.get(column, ()), assay.design
    filled = [cell for cell in cells if cell]
    if len(filled) < 2 or len(set(cells)) < 2:
        return None
    if _renames(design, cells) and not BATCHES.are_in(column):
        return None
    are_numbers = all(number_in(cell) is not None for cell in filled)
    if are_numbers and len(set(filled)) > 2 and not could_be_labels(column, filled):
        return _as_measure(assay, column)
    subjects = [cell or f"\0{k}" for k, cell in enumerate(cells)]  # a gap is like no other
    if allowing := _with_subjects(assay, column, subjects):
        return _as_subjects(assay, allowing, Variable(column, SUBJECT))
    sizes = Counter(cells)
    if sorted(sizes.values())[-2] < 2:  # single samples are for the check of outliers
        return None
    are_few = len(sizes) <= 1 + len(set(design.codes))
    if BATCHES.are_in(column) and are_few and _is_nested(cells, design):
        return _Allowance(None, np.ones(len(assay.responds), bool))
    indicators = np.equal.outer(cells, sorted(sizes)).astype(float)
    return _as_covariate(assay, indicators, Variable(column, "factor" if are_numbers else ""))


def _as_measure(assay: Listed, column: str) -> _Allowance | None:
    numbers = np.array([[number_in(cell)] for cell in assay.columns[column]], float)
    numbers[np.isnan(numbers)] = np.nanmean(numbers)
    allowance = _as_covariate(assay, numbers, Variable(column, "numeric"))
    may_respond = _overlap(assay.design, numbers) > _RESPONSE and not NO_RESPONSE.are_in(column)
    return allowance and allowance._replace(may_respond=may_respond)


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
    span = orth(np.hstack([design.adjusted, columns]))
    return float(np.linalg.norm(tested.T @ span, 2) ** 2)


def _as_covariate(assay: Listed, columns: Floats, term: Variable) -> _Allowance | None:
    design = assay.design
    if not _UNRELATED < _overlap(design, columns) < _SAME:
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
    if len(set(labels)) == len(labels) or not _could_be_subjects(assay, column, labels):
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
    """Whether a column may name subjects: by its header, or by lying within the tested levels.

    One that only joins what is tested with another column, as `treated_male` does, can't.
    """
    design, count = assay.design, len(set(labels))
    if SUBJECTS.are_in(column):
        # Samples of one subject in different levels only make the test too cautious.
        return 2 * _pairs(labels, design.codes) > _pairs(labels)
    if not _is_nested(labels, design):
        return False
    if BATCHES.are_in(column):
        return True
    cells = list(zip(design.codes, design.strata, strict=True))
    factors: list[Sequence[str]] = [[""] * len(labels)]  # no other column at all
    for header, other in assay.columns.items():
        if len(set(other)) < count and not is_nuisance(header):
            factors.append(other)
    return not any(
        _kinds(cells, other) == _kinds(cells, other, labels) == count for other in factors
    )


def _is_nested(labels: Sequence[str], design: Design) -> bool:
    """Whether each label's samples all have one level, as they seldom would by chance."""
    shares = np.unique(design.codes, return_counts=True)[1] / len(labels)
    sizes = np.unique(labels, return_counts=True)[1]
    chance = np.prod(np.sum(shares ** sizes[:, None], axis=1))
    return _kinds(labels, design.codes) == len(sizes) and bool(chance < _CHANCE)


def _pairs(*columns: Sequence[object]) -> int:
    """The number of pairs of samples that agree in all of them."""
    return sum(math.comb(size, 2) for size in Counter(zip(*columns, strict=True)).values())


def _kinds(*columns: Sequence[object]) -> int:
    """The number of combinations that the samples have."""
    return len(set(zip(*columns, strict=True)))


def _as_subjects(assay: Listed, allowing: Design, term: Variable) -> _Allowance | None:
    listed, others = np.split(assay.logs, [len(assay.responds)])
    if max(correlation(logs, allowing) for logs in (listed, others)) < _LEAST_CORRELATION:
        return None
    return _Allowance(term, _fall_short(assay, _tested(assay, allowing)[1]))


def _fall_short(assay: Listed, p_values: Floats) -> NDArray[np.bool_]:
    """Which of these p-values are weaker than the list's own."""
    return p_values * assay.features > np.nanquantile(assay.p_values[assay.responds], _WEAKEST)


def _tested(assay: Listed, design: Design) -> tuple[Floats, Floats]:
    """`_tests` of what this design tests, between its subjects if it says so."""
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
