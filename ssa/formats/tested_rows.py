"""Whether a table of results has every gene that was tested, and only those."""

import logging
import re

import numpy as np
from numpy.typing import NDArray

from ssa.formats.effects import is_adjusted, is_logged_p, is_signed_score, raw_p_columns, same_test
from ssa.formats.table import Table

log = logging.getLogger(__name__)

Floats = NDArray[np.float64]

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
    """The rows that only hold a place. `p` is the `chosen` column, if it has p-values.

    They would tie for last place in every assay, which makes all the others look shared.
    """
    own, rows = same_test(table, chosen), np.zeros(len(effect), bool)
    statuses = [i for i, name in enumerate(table.header) if "status" in name.casefold()]
    for column in (i for i in statuses if i in own or len(raw_p_columns(table)) < 2):
        said = np.array([bool(_UNTESTED.fullmatch(cell)) for cell in table.column(column)])
        if said.any():
            log.info(
                "%s: column '%s' says that %s rows weren't tested, and they are left out.",
                *(table, table.header[column], f"{said.sum():,}"),
            )
        rows |= said
    raw = [i for i in raw_p_columns(table) if i in own]
    has_effects = not np.isnan(effect).all()
    if raw:
        p = table.any_numbers(raw[0])
    elif is_logged_p(table.header[chosen]):
        p = 10 ** -np.abs(table.any_numbers(chosen))
    elif p is None and not np.array_equal(scores := table.numbers(chosen), effect, equal_nan=True):
        p = np.where((scores == 0) & (effect == 0), 1, np.nan)
    if p is None or (is_adjusted(table.header[chosen]) and not raw and not has_effects):
        return rows
    block = (p == 1) & ~(np.abs(effect) > 1e-9) & ~rows
    if block.sum() < max(_BLOCK, len(p) * (_WITH_EFFECTS if has_effects else _WITHOUT_EFFECTS)):
        return rows
    log.warning(
        "%s: %s rows have %s and no effect, so they are taken as untested, and left out.",
        *(table, f"{block.sum():,}", "a score of 0" if np.isnan(p[~block]).all() else "p = 1"),
    )
    return rows | block


def is_selection(
    table: Table, chosen: int, p: Floats | None, effect: Floats, tested: NDArray[np.bool_]
) -> bool:
    """Whether it lists significant rows only. If so, or if it lacks small effects, it warns."""
    if tested.sum() < _ENOUGH:
        return False
    sign = _sign_of_selection(table, chosen, p, tested)
    sizes = np.unique(np.abs(effect[tested & np.isfinite(effect)]))
    gap = len(sizes) >= 5 * _ENOUGH and sizes[0] >= max(_LEAST_CHANGE, sizes[-1] / 100)
    # In a whole table, the effects are densest next to zero.
    if sign or (gap and sizes[_ENOUGH] < 2 * sizes[0]):
        log.warning(
            "%s has %s, so it seems to list %s %ss only. The method needs the others to compare "
            "them with: give the whole table%s.",
            table,
            sign or f"no effect between -{sizes[0]:.2g} and {sizes[0]:.2g}",
            "significant" if sign else "changed",
            table.unit,
            ", as from DiffBind's dba.report(th=1)" if table.unit == "peak" else "",
        )
    return bool(sign)


def _sign_of_selection(
    table: Table, chosen: int, p: Floats | None, tested: NDArray[np.bool_]
) -> str:
    raw, found = raw_p_columns(table), [] if p is None else [p[tested]]
    for column in same_test(table, chosen) if p is None else []:
        name, values = table.header[column], table.any_numbers(column)[tested]
        if is_logged_p(name):
            found.append(10 ** -np.abs(values))
        elif column in raw or is_adjusted(name):
            found.append(values)
        elif is_signed_score(name) and (values < 0).any() and not (abs(values) < _LEAST_Z).any():
            return f"no '{name}' between -{_LEAST_Z} and {_LEAST_Z}"
    highest = [np.nanmax(values) for values in found if (values > 0).any()]
    return f"no p-value above {min(highest):.2g}" if min(highest, default=1) <= _HIGHEST_P else ""
