"""Which column of a table of results has the effects of the chosen test."""

import logging
import math
import re

import numpy as np

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.tables import headers
from ssa.tables.result_layouts import RESULT_LAYOUTS
from ssa.tables.result_roles import MANY_VALUES, Column, Results, are_shares
from ssa.tables.table import fold

log = logging.getLogger(__name__)

_HOMER = re.compile(r"((.+)[ .]vs\.[ .](.+))[ .]Log2[ .]Fold[ .]Change")  # R puts dots for spaces
_UNREAD_MINUS = re.compile(r"\([\d.,]+\)|[\d.,]+-")  # a spreadsheet's, which must stop the run
_PROMISING_SCORE = 2  # about p = 0.05


def named_effect(results: Results, name: str) -> Column:
    """The column of effects that the user named, which must not hold plain ratios."""
    table = results.table
    column = results.columns[table.require(name)]
    if not column.is_signed:
        if re.search(r"fold|\bfc\b|ratio", headers.words(column.header)) and not _has_log(column):
            raise InputError(
                f"{table}: column '{column}' has no negative value, so it holds plain ratios. "
                "Give their logarithms as the effect."
            )
        log.warning("%s: column '%s' has no negative value, so every change is up.", table, name)
    return column


def effect_column(results: Results, chosen: Column, scale: str) -> Column | None:
    """The log fold change, or else a signed score, of the test whose statistic is `chosen`."""
    changes = list(filter(_is_change, results.columns))
    change = chosen if chosen in changes else _change_of(chosen, results, changes)
    if change is None and changes:
        # A statistic of any name ranks the genes as do the p-values that it was worked out from.
        sources = list(filter(chosen.ranks_as, results.raw_p_columns))
        change = _change_of(sources[0], results, changes) if len(sources) == 1 else None
    scores = [score for score in results.same_test(chosen) if score.is_score and score.is_signed]
    if change:
        if change.is_signed or len(np.unique(change.numbers())) < MANY_VALUES:
            return _without_gaps(change, scores)
        log.warning(
            f"{results.table}: '{change}' is never negative, so it isn't taken for the direction. "
            f"If it is the signed effect, name it as {setting('effect_column')}."
        )
    if _gives_direction(chosen, scale):
        return chosen
    score = next((score for score in scores if score != chosen), None)
    if score is None and change is None and changes:
        log.warning(
            f"{results.table}: can't tell which effect ({listing(changes, 4)}) goes with "
            f"'{chosen}', so the direction is unknown. Name its column as "
            f"{setting('effect_column')}."
        )
    return score


def explain_direction(effect: Column) -> None:
    """Note that HOMER's `A vs. B` is B over A, where other tools mean A over B."""
    match = _HOMER.fullmatch(effect.header)
    if match and fold(f"{match[1]} p-value") in map(fold, effect.table.header):
        log.info(
            f"{effect.table}: HOMER's '{effect}' is {match[3]} over {match[2]}, so up means higher "
            f"in {match[3]}. Check that your other assays are compared the same way round."
        )


def log2_factor(effect: Column) -> float | None:
    """What makes an effect a log2 fold change, if its header says that it is one, in what base.

    A bare `logFC` is edgeR's or limma's, in base 2. Seurat's `avg_logFC` and sleuth's `b` are not.
    """
    if headers.has(r"avg ?log ?fc|ln ?(fc|fold ?change|ratio)", effect.header):
        return math.log2(math.e)
    if headers.has(r"log ?10 ?(fc|fold ?change|ratio)", effect.header):
        return math.log2(10)
    doubt = r"log ?(ratio|fold ?changes?)|ln|natural|log ?10|base|se|z ?(scores?)?|scaled"
    is_log2 = headers.is_log_change(effect.header) and not headers.has(doubt, effect.header)
    return 1.0 if is_log2 else _marked_factor(effect)


def _gives_direction(statistic: Column, scale: str) -> bool:
    """Whether its sign is the change's. Logged p-values are negative whichever way that is."""
    if not (statistic.values < 0).any():  # then only the user can have said that it is signed
        return scale == "signed" and not statistic.is_logged
    if (statistic.values > 0).any():
        return scale in ("signed", "log_p_value") and statistic.is_signed
    return scale == "signed" and statistic.is_signed and statistic.is_score


def _without_gaps(change: Column, scores: list[Column]) -> Column:
    """The column of changes, or a signed score if that has promising genes which it lacks."""
    gaps = np.isnan(change.numbers())
    for score in scores:
        sizes = np.abs(score.values[gaps])
        if (sizes >= _PROMISING_SCORE).any():
            log.info(
                f"{change.table}: '{change}' is empty for {np.isfinite(sizes).sum():,} tested "
                f"{change.table.unit}s, so '{score}' gives the direction."
            )
            return score
    return change


def _change_of(statistic: Column, results: Results, changes: list[Column]) -> Column | None:
    """Among the `changes`, the only one that can be of the statistic's test."""
    raw, test = results.raw_p_columns, statistic.comparison
    usual = [change for change in changes if _are_of_one_tool(statistic, change)]
    if len(usual) == 1 and results.table.header.count(statistic.header) == 1:
        claims = sum(_are_of_one_tool(column, usual[0]) for column in raw)
        return usual[0] if claims < 2 else None  # edgeR and limma both have a logFC
    if sum(column.comparison == test for column in raw) > 1:
        return None
    matching = [change for change in changes if change.comparison == test]
    tests = {p.comparison for p in results.p_columns if p in raw or p.is_adjusted}
    if not matching and tests <= {test}:
        # The names leave it open, but in one test the larger effects are the more significant.
        matching = [change for change in changes if not (test and change.comparison)]
        matching = [change for change in matching if not statistic.agreement(change) < 0.3]
    matching = [change for change in matching if headers.is_log_change(change.header)] or matching
    matching = [
        change for change in matching if not headers.is_difference(change.header)
    ] or matching
    return matching[0] if len(matching) == 1 else None


def _are_of_one_tool(test: Column, change: Column) -> bool:
    return change.header in {tool.effect for tool in RESULT_LAYOUTS if test.header in tool.tests}


def _is_change(column: Column) -> bool:
    if headers.is_about_an_effect(column.header):
        return False
    if column.is_headed_p and are_shares(column.values):  # as in log2FC_pvalue
        return False
    if _has_log(column):
        return True
    return headers.may_be_change(column.header) and (
        column.is_signed or any(map(_UNREAD_MINUS.fullmatch, column.table.column(column.index)))
    )


def _has_log(column: Column) -> bool:
    return _marked_factor(column) is not None or headers.is_log_change(column.header)


def _marked_factor(effect: Column) -> float | None:
    """As `log2_factor`, for an effect that only its tool's layout shows to be a logarithm."""
    marked = (tool for tool in RESULT_LAYOUTS if tool.mark and tool.mark in effect.table.header)
    return next((tool.to_log2 for tool in marked if tool.effect == effect.header), None)
