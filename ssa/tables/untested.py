"""Whether a table of results has every tested row, and no others."""

import logging
import re

import numpy as np
from numpy.typing import NDArray

from ssa.models.model import Floats
from ssa.stops import stop
from ssa.tables.result_roles import Column, Results
from ssa.tables.table import Table

log = logging.getLogger(__name__)

Mask = NDArray[np.bool_]

_UNTESTED = re.compile(
    r"notest|lowdata|hidata|fail(ed)?|(not|un)[ _.]?tested|filtered([ _.]?out)?|low[ _.]?counts?",
    re.IGNORECASE,
)
_BLOCK = 10  # rows
# Shares of a table. Exact tests give some tested genes p = 1, but seldom with an effect of 0.
_WITH_EFFECTS, _WITHOUT_EFFECTS = 0.01, 0.2
_ENOUGH = 20  # rows
_HIGHEST_P, _LEAST_Z, _LEAST_CHANGE = 0.2, 1.28, 0.1


def untested(results: Results, chosen: Column, p: Floats | None, effect: Floats) -> Mask:
    """The rows that only hold a place. `p` has the `chosen` column's p-values, if it has any.

    They would tie for first or last place in every assay, which makes genes look shared.
    """
    table, columns = results.table, results.same_test(chosen)
    rows = _by_status(table, columns if len(results.raw_p_columns) > 1 else results.columns)
    raw = [column for column in results.raw_p_columns if column in columns]
    has_effects = not np.isnan(effect).all()
    if raw:
        p = raw[0].p_values
    elif p is None and chosen.is_logged:
        p = chosen.p_values
    elif p is None and not np.array_equal(chosen.values, effect, equal_nan=True):
        p = np.where((chosen.values == 0) & (effect == 0), 1, np.nan)
    if p is None or (chosen.is_adjusted and not raw and not has_effects):
        return rows
    zeros = np.zeros(len(p), bool)
    if has_effects:
        # No test gives p = 0 for no change. An empty effect counts, unless real tests have one too.
        empty = np.isnan(effect)
        no_change = effect == 0 if (empty & (p > 0) & (p < 1)).any() else (effect == 0) | empty
        zeros = (p == 0) & no_change
    ones = (p == 1) & ~(np.abs(effect) > 1e-9) & ~rows
    if ones.sum() < max(_BLOCK, len(p) * (_WITH_EFFECTS if has_effects else _WITHOUT_EFFECTS)):
        ones[:] = False
    of_ones = "a score of 0" if np.isnan(p[~ones]).all() else "p = 1"
    for mark, marked in [("p = 0", zeros), (of_ones, ones)]:
        if marked.any():
            log.warning(
                f"{table}: {marked.sum():,} rows have {mark} and no effect, so they are taken as "
                "untested, and left out."
            )
    return rows | zeros | ones


def _by_status(table: Table, columns: list[Column]) -> Mask:
    """The rows that a status in any of these columns marks as untested."""
    rows = np.zeros(len(table), bool)
    for status in (column for column in columns if "status" in column.header.casefold()):
        marked = np.array([bool(_UNTESTED.fullmatch(cell)) for cell in table.column(status.index)])
        if marked.any():
            log.info(
                f"{table}: column '{status}' says that {marked.sum():,} rows weren't tested, and "
                "they are left out."
            )
        rows |= marked
    return rows


def is_selection(
    results: Results, chosen: Column, p: Floats | None, effect: Floats, tested: Mask
) -> bool:
    """Whether it lists significant rows only. If so, or if it lacks small effects, it stops."""
    if tested.sum() < _ENOUGH:
        return False
    table, sign = results.table, _sign_of_selection(results, chosen, p, tested)
    sizes = np.unique(np.abs(effect[tested & np.isfinite(effect)]))
    gap = len(sizes) >= 5 * _ENOUGH and sizes[0] >= max(_LEAST_CHANGE, sizes[-1] / 100)
    # In a whole table, the effects are densest next to zero.
    if sign or (gap and sizes[_ENOUGH] < 2 * sizes[0]):
        lack = sign or f"no effect between -{sizes[0]:.2g} and {sizes[0]:.2g}"
        example = ", as from DiffBind's dba.report(th=1)" if table.unit == "peak" else ""
        stop(
            "selected_genes",
            f"{table} has {lack}, so it seems to list {'significant' if sign else 'changed'} "
            f"{table.unit}s only. The method needs the others to compare them with.",
            f"Give the whole table, with no cutoff on p-values or fold changes{example}.",
        )
    return bool(sign)


def _sign_of_selection(results: Results, chosen: Column, p: Floats | None, tested: Mask) -> str:
    """What the tested rows lack that a whole table has, in words, or nothing."""
    p_values = [] if p is None else [p[tested]]
    for column in results.same_test(chosen) if p is None else []:
        values = column.values[tested]
        if column in results.p_columns:
            p_values.append(column.p_values[tested])
        elif column.is_score and (values < 0).any() and not (abs(values) < _LEAST_Z).any():
            return f"no '{column}' between -{_LEAST_Z} and {_LEAST_Z}"
    highest = [np.nanmax(values) for values in p_values if (values > 0).any()]
    return f"no p-value above {min(highest):.2g}" if min(highest, default=1) <= _HIGHEST_P else ""
