"""Whether a table of results has every tested row, and no others."""

import logging
import re

import numpy as np
from numpy.typing import NDArray

from ssa.models.model import Floats
from ssa.stops import stop
from ssa.tables.effects import same_test
from ssa.tables.headers import is_adjusted, is_signed_score
from ssa.tables.p_values import is_logged, p_columns, p_values_in, raw_p_columns
from ssa.tables.table import Table

log = logging.getLogger(__name__)

_UNTESTED = re.compile(
    r"notest|lowdata|hidata|fail(ed)?|(not|un)[ _.]?tested|filtered([ _.]?out)?|low[ _.]?counts?",
    re.IGNORECASE,
)
_BLOCK = 10  # rows
# Shares of a table. Exact tests give some tested genes p = 1, but seldom with an effect of 0.
_WITH_EFFECTS, _WITHOUT_EFFECTS = 0.01, 0.2
_ENOUGH = 20  # rows
_HIGHEST_P, _LEAST_Z, _LEAST_CHANGE = 0.2, 1.28, 0.1


def untested(table: Table, chosen: int, p: Floats | None, effect: Floats) -> NDArray[np.bool_]:
    """The rows that only hold a place. `p` has the `chosen` column's p-values, if it has any.

    They would tie for first or last place in every assay, which makes genes look shared.
    """
    columns = same_test(table, chosen)
    rows = _by_status(table, columns)
    raw = [i for i in raw_p_columns(table) if i in columns]
    has_effects = not np.isnan(effect).all()
    if raw:
        p = p_values_in(table, raw[0])
    elif p is None and is_logged(table, chosen):
        p = p_values_in(table, chosen)
    elif p is None and not np.array_equal(scores := table.numbers(chosen), effect, equal_nan=True):
        p = np.where((scores == 0) & (effect == 0), 1, np.nan)
    if p is None or (is_adjusted(table.header[chosen]) and not raw and not has_effects):
        return rows
    if has_effects:
        rows |= _filled_with_zeros(table, p, effect)
    block = (p == 1) & ~(np.abs(effect) > 1e-9) & ~rows
    if block.sum() < max(_BLOCK, len(p) * (_WITH_EFFECTS if has_effects else _WITHOUT_EFFECTS)):
        return rows
    _warn_of_untested(table, block, "a score of 0" if np.isnan(p[~block]).all() else "p = 1")
    return rows | block


def _by_status(table: Table, columns: list[int]) -> NDArray[np.bool_]:
    """The rows that a status marks as untested. `columns` are those of the chosen test."""
    rows = np.zeros(len(table), bool)
    statuses = [i for i, name in enumerate(table.header) if "status" in name.casefold()]
    for column in (i for i in statuses if i in columns or len(raw_p_columns(table)) < 2):
        said = np.array([bool(_UNTESTED.fullmatch(cell)) for cell in table.column(column)])
        if said.any():
            log.info(
                f"{table}: column '{table.header[column]}' says that {said.sum():,} rows weren't "
                "tested, and they are left out."
            )
        rows |= said
    return rows


def _filled_with_zeros(table: Table, p: Floats, effect: Floats) -> NDArray[np.bool_]:
    """No test gives p = 0 for no change. An empty effect counts, unless real tests have one too."""
    empty = np.isnan(effect)
    no_change = effect == 0 if (empty & (p > 0) & (p < 1)).any() else (effect == 0) | empty
    zeros = (p == 0) & no_change
    if zeros.any():
        _warn_of_untested(table, zeros, "p = 0")
    return zeros


def _warn_of_untested(table: Table, rows: NDArray[np.bool_], mark: str) -> None:
    log.warning(
        f"{table}: {rows.sum():,} rows have {mark} and no effect, so they are taken as untested, "
        "and left out."
    )


def is_selection(
    table: Table, chosen: int, p: Floats | None, effect: Floats, tested: NDArray[np.bool_]
) -> bool:
    """Whether it lists significant rows only. If so, or if it lacks small effects, it stops."""
    if tested.sum() < _ENOUGH:
        return False
    sign = _sign_of_selection(table, chosen, p, tested)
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


def _sign_of_selection(
    table: Table, chosen: int, p: Floats | None, tested: NDArray[np.bool_]
) -> str:
    of_p, found = p_columns(table), [] if p is None else [p[tested]]
    for column in same_test(table, chosen) if p is None else []:
        name, values = table.header[column], table.any_numbers(column)[tested]
        if column in of_p:
            found.append(p_values_in(table, column)[tested])
        elif is_signed_score(name) and (values < 0).any() and not (abs(values) < _LEAST_Z).any():
            return f"no '{name}' between -{_LEAST_Z} and {_LEAST_Z}"
    highest = [np.nanmax(values) for values in found if (values > 0).any()]
    return f"no p-value above {min(highest):.2g}" if min(highest, default=1) <= _HIGHEST_P else ""
