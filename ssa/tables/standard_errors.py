"""The standard errors of a finished table's effects, from the columns of the same test.

A p-value alone gives none. It may come from a test of ranks, a test against a threshold, or a t on
unknown degrees of freedom, and the table doesn't say which.
"""

import logging
from typing import NamedTuple

import numpy as np

from ssa.models.model import Floats
from ssa.tables import headers
from ssa.tables.result_layouts import RESULT_LAYOUTS
from ssa.tables.result_roles import Column, Results

log = logging.getLogger(__name__)

# edgeR shrinks its effects a little and not its tests, which spoils the ratio of two tiny numbers.
_LEAST_ROOT = 0.02


class StandardErrors(NamedTuple):
    values: Floats  # in the effect's unit, and NaN where a row has none
    origin: str  # in words, such as "logFC over t"


def standard_errors(results: Results, effect: Column) -> StandardErrors | None:
    """A column of errors, or else the effect over its t or z, or over the root of its F or LR."""
    if effect.is_score:
        return None
    columns, sizes = _beside(results, effect), np.abs(effect.values)
    errors = [column for column in columns if headers.is_standard_error(column.header)]
    ratios = [column for column in columns if _is_effect_over_error(column, effect)]
    squares = [column for column in columns if headers.is_squared_score(column.header)]
    with np.errstate(divide="ignore", invalid="ignore"):
        if len(errors) == 1 and not errors[0].is_signed:
            values, origin = errors[0].values, f"the column {errors[0]}"
        elif len(ratios) == 1:
            values, origin = sizes / np.abs(ratios[0].values), f"{effect} over {ratios[0]}"
        elif len(squares) == 1:
            roots = np.sqrt(squares[0].values)
            values = np.where(roots < _LEAST_ROOT, np.nan, sizes / roots)
            origin = f"{effect} over the root of {squares[0]}, which is approximate"
        else:
            return None
    is_known = np.isfinite(values) & (values > 0) & np.isfinite(sizes)
    if not is_known.any():
        return None
    log.info("%s: the standard error is %s.", results.table, origin)
    return StandardErrors(np.where(is_known, values, np.nan), origin)


def _beside(results: Results, effect: Column) -> list[Column]:
    """The columns of the effect's test. In two tools' merged tables, only its own tool's count."""
    comparison = effect.comparison
    columns = [
        column
        for column in results.of_tests
        if column != effect and headers.comparison_of_error(column.header) == comparison
    ]
    rivals = [
        column.header
        for column in columns
        if headers.is_log_change(column.header) and not headers.is_about_an_effect(column.header)
    ]
    if not rivals:
        return columns
    tools = [tool for tool in RESULT_LAYOUTS if tool.effect == effect.header]
    of_tools = {header for tool in tools for header in (*tool.tests, *tool.others)}
    if effect.header in rivals:
        return []
    return [column for column in columns if column.header in of_tools]


def _is_effect_over_error(score: Column, effect: Column) -> bool:
    """Such a score always has the effect's sign. That of a test of ranks doesn't."""
    if not (headers.is_t_or_z(score.header) and score.is_signed):
        return False
    # limma's `treat` gives a t of 0 to every effect under its threshold.
    is_large = np.abs(effect.values) > np.nanquantile(np.abs(effect.values), 0.25)
    return not ((score.values * effect.values < 0) | (is_large & (score.values == 0))).any()
