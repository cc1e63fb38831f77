"""Which columns of a table of results belong to one test, and which of them is its effect."""

import logging
import math
import re

import numpy as np
from numpy.typing import NDArray

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.tables.detections import detection
from ssa.tables.headers import (
    comparison,
    has,
    is_about_an_effect,
    is_adjusted,
    is_difference,
    is_log_change,
    is_signed_score,
    may_be_change,
    names_p_values,
    words,
)
from ssa.tables.p_values import (
    ALIKE,
    MANY_VALUES,
    agreement,
    are_shares,
    is_logged,
    p_columns,
    raw_p_columns,
)
from ssa.tables.result_layouts import RESULT_LAYOUTS
from ssa.tables.table import Table, fold

log = logging.getLogger(__name__)

_HOMER = re.compile(r"((.+)[ .]vs\.[ .](.+))[ .]Log2[ .]Fold[ .]Change")  # R puts dots for spaces
_UNREAD_MINUS = re.compile(r"\([\d.,]+\)|[\d.,]+-")  # a spreadsheet's, which must stop the run
_PROMISING_SCORE = 2  # about p = 0.05


def same_test(table: Table, chosen: int) -> list[int]:
    """The columns that share the statistic's prefix or suffix, unless two tests do."""
    test = comparison(table.header[chosen])
    columns = [i for i, name in enumerate(table.header) if name and comparison(name) == test]
    columns = [i for i in columns if not detection(table, i)]
    several = len(set(columns).intersection(raw_p_columns(table))) > 1
    return [chosen] if several or chosen not in columns else columns


def named_effect(table: Table, name: str) -> int:
    """The column of effects that the user named, which must not hold plain ratios."""
    column = table.require(name)
    header = table.header[column]
    if not _is_signed(table, column):
        if re.search(r"fold|\bfc\b|ratio", words(header)) and not _has_log(table, column):
            raise InputError(
                f"{table}: column '{header}' has no negative value, so it holds plain ratios. "
                "Give their logarithms as the effect."
            )
        log.warning("%s: column '%s' has no negative value, so every change is up.", table, name)
    return column


def effect_column(
    table: Table, chosen: int, values: NDArray[np.float64], signed: bool
) -> int | None:
    """The log fold change, or else a signed score, of the same test as the statistic."""
    header = table.header[chosen]
    changes = [i for i in range(len(table.header)) if _is_change(table, i)]
    column = chosen if chosen in changes else _own_change(table, chosen, changes)
    if column is None and changes and (alike := _ranked_alike(table, chosen)) is not None:
        column = _own_change(table, alike, changes)
    if column is not None:
        if _is_signed(table, column) or len(np.unique(table.numbers(column))) < MANY_VALUES:
            return _without_gaps(table, chosen, column)
        log.warning(
            f"{table}: '{table.header[column]}' is never negative, so it isn't taken for the "
            f"direction. If it is the signed effect, name it as {setting('effect_column')}."
        )
    # Logarithms of p-values are negative whichever way a gene changes.
    if (values < 0).any():
        two_sided = _is_signed(table, chosen) and ((values > 0).any() or is_signed_score(header))
    else:  # the user says that it is signed
        two_sided = not is_logged(table, chosen)
    if signed and two_sided:
        return chosen
    score = next((i for i in _signed_scores(table, chosen) if i != chosen), None)
    if score is None and column is None and changes:
        effects = listing((table.header[i] for i in changes), 4)
        log.warning(
            f"{table}: can't tell which effect ({effects}) goes with '{header}', so the direction "
            f"is unknown. Name its column as {setting('effect_column')}."
        )
    return score


def explain_direction(table: Table, column: int) -> None:
    """HOMER's `A vs. B` is B over A, where other tools mean A over B."""
    found = _HOMER.fullmatch(table.header[column])
    if found and fold(f"{found[1]} p-value") in map(fold, table.header):
        log.info(
            f"{table}: HOMER's '{found[0]}' is {found[3]} over {found[2]}, so up means higher in "
            f"{found[3]}. Check that your other assays are compared the same way round."
        )


def warn_of_gaps(table: Table, column: int, gaps: NDArray[np.bool_]) -> None:
    """`gaps` marks the rows that were tested, and have nothing in this column of effects."""
    if gaps.any():
        log.warning(
            f"{table}: '{table.title(column)}' is empty for {gaps.sum():,} tested {table.unit}s, "
            f"from line {table.lines[gaps.argmax()]} on. They have no direction, so they can't be "
            f"found where one is asked for. Fill it in, or name another {setting('effect_column')}."
        )


def log2_factor(table: Table, column: int) -> float | None:
    """What makes an effect a log2 fold change, if its header says that it is one, in what base.

    A bare `logFC` is edgeR's or limma's, in base 2. Seurat's `avg_logFC` and sleuth's `b` are not.
    """
    header = table.header[column]
    if has(r"avg ?log ?fc|ln ?(fc|fold ?change|ratio)", header):
        return math.log2(math.e)
    if has(r"log ?10 ?(fc|fold ?change|ratio)", header):
        return math.log2(10)
    doubt = r"log ?(ratio|fold ?changes?)|ln|natural|log ?10|base|se|z ?(scores?)?|scaled"
    is_log2 = is_log_change(header) and not has(doubt, header)
    return 1.0 if is_log2 else _marked_factor(table, column)


def _signed_scores(table: Table, chosen: int) -> list[int]:
    scores = [i for i in same_test(table, chosen) if is_signed_score(table.header[i])]
    return [i for i in scores if _is_signed(table, i)]


def _without_gaps(table: Table, chosen: int, change: int) -> int:
    """A signed score stands in for a column of changes that lacks some that could be found."""
    gaps = np.isnan(table.numbers(change))
    for score in _signed_scores(table, chosen) if gaps.any() else []:
        sizes = np.abs(table.any_numbers(score)[gaps])
        if (sizes >= _PROMISING_SCORE).any():
            log.info(
                f"{table}: '{table.header[change]}' is empty for {np.isfinite(sizes).sum():,} "
                f"tested {table.unit}s, so '{table.header[score]}' gives the direction."
            )
            return score
    return change


def _own_change(table: Table, chosen: int, changes: list[int]) -> int | None:
    """Among the columns of `changes`, the only one that can be of the `chosen` column's test."""
    header, raw = table.header[chosen], raw_p_columns(table)
    spelt = [i for i in changes if table.header[i] in _usual_effects(header)]
    if len(spelt) == 1 and table.header.count(header) == 1:
        claims = [i for i in raw if table.header[spelt[0]] in _usual_effects(table.header[i])]
        return spelt[0] if len(claims) < 2 else None  # edgeR and limma both have a logFC
    test = comparison(header)
    if sum(comparison(table.header[i]) == test for i in raw) > 1:
        return None
    matching = [i for i in changes if comparison(table.header[i]) == test]
    tests = [table.header[i] for i in p_columns(table) if i in raw or is_adjusted(table.header[i])]
    if not matching and set(map(comparison, tests)) <= {test}:
        # The names leave it open, but in one test the larger effects are the more significant.
        matching = [i for i in changes if not (test and comparison(table.header[i]))]
        matching = [i for i in matching if not agreement(table, chosen, i) < 0.3]
    matching = [i for i in matching if is_log_change(table.header[i])] or matching
    matching = [i for i in matching if not is_difference(table.header[i])] or matching
    return matching[0] if len(matching) == 1 else None


def _usual_effects(statistic: str) -> set[str]:
    return {layout.effect for layout in RESULT_LAYOUTS if statistic in layout.tests}


def _ranked_alike(table: Table, chosen: int) -> int | None:
    """The p-values that a statistic of any name was worked out from, if the table has them."""
    alike = [i for i in raw_p_columns(table) if i != chosen and agreement(table, chosen, i) > ALIKE]
    return alike[0] if len(alike) == 1 else None


def _is_change(table: Table, column: int) -> bool:
    header = table.header[column]
    if is_about_an_effect(header):
        return False
    if names_p_values(header) and are_shares(table.any_numbers(column)):  # as in log2FC_pvalue
        return False
    if _has_log(table, column):
        return True
    return may_be_change(header) and (
        _is_signed(table, column) or any(map(_UNREAD_MINUS.fullmatch, table.column(column)))
    )


def _has_log(table: Table, column: int) -> bool:
    return _marked_factor(table, column) is not None or is_log_change(table.header[column])


def _marked_factor(table: Table, column: int) -> float | None:
    """As `log2_factor`, for an effect that only its tool's layout shows to be a logarithm."""
    marked = (layout for layout in RESULT_LAYOUTS if layout.mark and layout.mark in table.header)
    return next((tool.to_log2 for tool in marked if tool.effect == table.header[column]), None)


def _is_signed(table: Table, column: int) -> bool:
    """Rounding can take a likelihood ratio just below zero."""
    values = table.any_numbers(column)
    values = values[~np.isnan(values)]
    return bool(len(values) and values.min() < -0.05 * np.median(np.abs(values)))
