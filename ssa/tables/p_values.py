"""The p-values in a table of results, whether they are plain or logged."""

import logging
import math

import numpy as np
import pandas as pd

from ssa.entrance import setting
from ssa.errors import InputError
from ssa.models.model import Floats
from ssa.tables.detections import detection
from ssa.tables.headers import (
    comparison,
    has_minus,
    is_adjusted,
    is_logged_p,
    log10_factor,
    names_p_values,
    words,
)
from ssa.tables.table import Table

log = logging.getLogger(__name__)

MANY_VALUES = 30
ALIKE = 0.95  # the `agreement` of two columns, one of which was worked out from the other

_NATURAL = math.log10(math.e)
# Among so many tests, some have p < 0.1 by chance alone, and so a -log10 above 1.
_MANY_TESTS = 100
# Half of the null p-values have a -log10 under this size, but only 26% have a -ln under it.
_SMALL, _SMALL_IF_NATURAL = math.log10(2), 0.26
# P-values that run large raise the natural logarithms' share too, so it must be clearly passed.
_LEAST_EXCESS, _STANDARD_ERRORS = 0.1, 3


def p_columns(table: Table) -> list[int]:
    """The columns of p-values that test for a change, raw or adjusted."""
    return [
        i for i, name in enumerate(table.header) if names_p_values(name) and not detection(table, i)
    ]


def raw_p_columns(table: Table) -> list[int]:
    """The columns of unadjusted p-values, one for each test."""
    return without_repeats(table, [i for i in p_columns(table) if not is_adjusted(table.header[i])])


def without_repeats(table: Table, columns: list[int]) -> list[int]:
    """These columns of p-values, but for any that is the logarithm of another."""
    kept = [i for i in columns if not is_logged(table, i)]
    for column in [i for i in columns if i not in kept]:
        test = comparison(table.header[column])
        if not any(
            comparison(table.header[i]) == test or agreement(table, i, column) > ALIKE for i in kept
        ):
            kept.append(column)
    return sorted(kept)


def is_logged(table: Table, column: int) -> bool:
    """`LN_pvalue` may be of lymph nodes, and is then between 0 and 1."""
    header = table.header[column]
    if not is_logged_p(header):
        return False
    return "log" in words(header) or has_minus(header) or not are_shares(table.any_numbers(column))


def are_shares(values: Floats) -> bool:
    """Whether all lie between 0 and 1."""
    return not ((values < 0) | (values > 1)).any()


def are_spread_as_p_values(values: Floats) -> bool:
    """Commonest near 0, and about level from 0.5 to 1."""
    tenths = np.histogram(values[np.isfinite(values)], 10, (0, 1))[0]
    return bool(tenths.argmax() == 0 and 2 * tenths[5:].min() > tenths[5:].max())


def p_values_in(table: Table, column: int) -> Floats:
    """With NaN for text. This is for checks, so an unknown base is taken to be 10."""
    values = table.any_numbers(column)
    if not is_logged(table, column):
        return values
    return 10 ** -(np.abs(values) * (log10_factor(table.header[column]) or 1))


def agreement(table: Table, first: int, second: int) -> float:
    """The size of the rank correlation of two columns' sizes; NaN if they have few values."""
    sizes = pd.DataFrame({i: np.abs(table.any_numbers(i)) for i in (first, second)}).dropna()
    if sizes.nunique().min() < MANY_VALUES:
        return np.nan
    return float(abs(sizes[first].rank().corr(sizes[second].rank())))


def from_plain(table: Table, column: int, p: Floats) -> Floats:
    """-log10 of a column's p-values."""
    outside = np.flatnonzero((p < 0) | (p > 1 + 1e-9))
    if outside.size:
        row = int(outside[0])
        raise InputError(
            f"{table.place(row, column)}: {table.cell(row, column)} can't be a p-value. "
            f"Correct it, or say what the column holds with {setting('scale')}."
        )
    with np.errstate(divide="ignore"):
        return np.abs(np.log10(p))


def from_logged(table: Table, column: int, values: Floats, *, declared: bool) -> Floats:
    """-log10 of the p-values whose logarithms these are. `declared` is whether the user said so."""
    name, sizes = table.title(column), np.abs(values)
    many = np.count_nonzero(sizes > 0) >= _MANY_TESTS
    if many and are_shares(values) and not declared and not is_adjusted(name):
        raise InputError(
            f"{table}: '{name}' is headed like logarithms of p-values, but lies between 0 and 1 "
            f"like p-values themselves. Set {setting('scale')} to p_value or to log_p_value."
        )
    factor = log10_factor(name) or (1 if declared else _unstated_factor(table, column, sizes))
    base = {_NATURAL: "ln", math.log10(2): "log2", 0.1: "10 log10"}.get(factor, "log10")
    log.info("%s: '%s' is read as %s of p-values, whatever its sign.", table, name, base)
    return sizes * factor


def _unstated_factor(table: Table, column: int, sizes: Floats) -> float:
    """Natural logarithms that were taken for base 10 would turn p = 0.05 into 0.001."""
    header = table.header[column]
    if _is_from_perseus(table, column) or (not is_adjusted(header) and _must_be_log10(sizes)):
        return 1
    log.warning(
        f"{table}: can't tell the base of the logarithms in '{header}'. They are taken as natural "
        "ones, which errs towards fewer genes. If the base is 10, set "
        f"{setting('scale', 'log_p_value')}; if it is e, head the column "
        f"ln_{'padj' if is_adjusted(header) else 'p'}."
    )
    return _NATURAL


def _is_from_perseus(table: Table, column: int) -> bool:
    """Its `-Log` is of base 10, and stands beside a `Difference`, or names the test."""
    header = words(table.header[column])
    if header.startswith(("log student", "log welch", "log t test", "log anova")):
        return True
    return header.startswith("log ") and "difference" in map(words, table.header)


def _must_be_log10(sizes: Floats) -> bool:
    """Whether too many are small to be natural logarithms. Responses only make them fewer."""
    tested = sizes[sizes > 0]
    if not tested.size:
        return False
    error = math.sqrt(_SMALL_IF_NATURAL * (1 - _SMALL_IF_NATURAL) / len(tested))
    excess = np.mean(tested < _SMALL) - _SMALL_IF_NATURAL
    return bool(excess > max(_LEAST_EXCESS, _STANDARD_ERRORS * error))
