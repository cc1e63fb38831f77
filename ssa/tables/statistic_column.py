"""Which column of a table of results is its test's statistic, where the user names none."""

import logging
from dataclasses import replace

import numpy as np

from ssa.entrance import has_setting, setting
from ssa.errors import InputError, listing
from ssa.stops import stop
from ssa.tables.detections import NEEDS_COMPARISON, detection, has_peak_calls
from ssa.tables.headers import comparison, is_adjusted, names_p_values
from ssa.tables.numbers import looks_numeric
from ssa.tables.p_values import (
    agreement,
    are_shares,
    is_logged,
    p_columns,
    p_values_in,
    raw_p_columns,
    without_repeats,
)
from ssa.tables.roles import position_columns
from ssa.tables.table import Table

log = logging.getLogger(__name__)

RAW_P = ["pvalue", "pval", "pvals", "p"]
SCORES = ["statistic", "stat", "z", "zscore", "t", "LR", "F"]
ADJUSTED_P = ["padj", "FDR", "adj.P.Val", "adj.p.value", "p_val_adj", "pvals_adj", "qvalue", "qval"]

# Adjusted p-values tie, which lowers their `agreement` with the raw ones of the same test.
_SAME_TEST = 0.8
_MOST_LISTED = 100


def statistic_column(table: Table, genes: int) -> int:
    """Raw p-values, a score, adjusted p-values, or else the only column of numbers."""
    raw = _usable(table, raw_p_columns(table))
    chosen = _raw_or_score(table, raw)
    if chosen is None:
        chosen = _adjusted(table, raw)
    if chosen is None:
        numeric = [i for i in _numeric(table) if i != genes]
        if len(numeric) != 1 or detection(table, numeric[0]):
            raise _no_statistic(table, numeric, raw)
        return numeric[0]
    if is_adjusted(table.header[chosen]) and not raw:
        log.warning(
            f"{table} has no raw p-values, so '{table.header[chosen]}' is used. Adjusted p-values "
            "tie often, which costs discoveries, so give the raw ones if you can."
        )
    _check_other_tests(table, chosen, [i for i in raw if i != chosen])
    return chosen


def _check_other_tests(table: Table, chosen: int, others: list[int]) -> None:
    """`others` are its other raw p-values. Those that rank the genes alike are no choice."""
    name = table.header[chosen]
    if rivals := [table.header[i] for i in others if not _are_one_test(table, i, chosen)]:
        stop(
            "columns",
            f"{table}: '{name}' would be the statistic, but other p-values ({listing(rivals, 4)}) "
            "rank the genes differently, and may be of the comparison that you want.",
            f"Name that one as {setting('column')}."
            if has_setting("column")
            else "Keep that comparison's columns alone.",
            "column",
            name,
        )
    elif others:
        alike = listing((table.header[i] for i in others), 4)
        log.info(
            f"{table} has other p-values too ({alike}), which rank the genes as '{name}' does."
        )


def refuse_peak_calls(table: Table) -> None:
    """Stop at one sample's peak calls, unless a test's results were joined to them."""
    if has_peak_calls(table) and not p_columns(table) and _headed(table, SCORES) is None:
        raise InputError(f"{table}: holds the peaks called in one sample. {NEEDS_COMPARISON}")


def _raw_or_score(table: Table, raw: list[int]) -> int | None:
    """A header with more in it, such as `KO_pvalue`, may be of another test than the bare ones."""
    if (plain := _headed(table, RAW_P)) is not None:
        return plain
    score = _headed(table, SCORES)
    beside = _headed(table, ADJUSTED_P) if score is None else score
    same = [i for i in raw if beside is None or _are_one_test(table, i, beside)]
    logged = [i for i in same if is_logged(table, i)]
    if bare := [i for i in logged if not comparison(table.header[i])]:
        return bare[0]
    if len(same) == 1 and (score is None or logged):
        return same[0]
    return score


def _are_one_test(table: Table, raw: int, other: int) -> bool:
    """With too many ties for a correlation, the other must never turn back as the raw one rises."""
    if np.isfinite(agreeing := agreement(table, raw, other)):
        return agreeing >= _SAME_TEST
    sizes = np.abs([table.any_numbers(raw), table.any_numbers(other)])
    ours, theirs = sizes[:, np.isfinite(sizes).all(axis=0)]
    return any((np.diff(size[np.lexsort([size, ours])]) >= 0).all() for size in (theirs, -theirs))


def _adjusted(table: Table, raw: list[int]) -> int | None:
    if (bare := _headed(table, ADJUSTED_P)) is not None:
        return bare
    adjusted = without_repeats(table, _usable(table, p_columns(table)))
    return adjusted[0] if len(adjusted) == 1 and not raw else None


def _headed(table: Table, names: list[str]) -> int | None:
    """As `Table.find`, among the columns that could be a test's."""
    header = ["" if detection(table, i) else name for i, name in enumerate(table.header)]
    return replace(table, header=header).find(names)


def _usable(table: Table, columns: list[int]) -> list[int]:
    """A header such as `P_1` may be a sample's, and `p_adjust_method` has words."""
    values = {i: p_values_in(table, i) for i in columns}
    return [i for i, p in values.items() if np.isfinite(p).any() and are_shares(p.round(9))]


def _numeric(table: Table) -> list[int]:
    return [i for i in range(len(table.header)) if any(map(looks_numeric, table.head(i, 1000)))]


def _no_statistic(table: Table, numeric: list[int], raw: list[int]) -> InputError:
    def unlikeliness(column: int) -> tuple[bool, bool]:
        return not names_p_values(table.header[column]), not are_shares(table.any_numbers(column))

    # The likeliest come first, as a wide table's p-values are often at its far right.
    positions = position_columns(table) or ()
    possible = [i for i in numeric if i not in positions and not detection(table, i)]
    choices = raw or sorted(possible, key=unlikeliness)
    listed = listing(map(table.title, choices), _MOST_LISTED)
    found = f"it has several p-values: {listed}" if raw else f"it has numbers in {listed}"
    advice = [f"Give its header or its number as {setting('column')}."]
    if not has_setting("column"):
        advice = [
            "Keep that column and the log fold change alone. If the table holds counts, give its "
            "columns rows in `samples`."
        ]
    for column in [i for i in numeric if detection(table, i)][:1]:
        advice.append(
            f"'{table.title(column)}' is {detection(table, column)}, and tests no change."
        )
    if positions and not raw:
        advice.append(f"If these are one sample's peak calls, {NEEDS_COMPARISON}")
    return InputError(
        f"{table}: can't tell which column is the statistic "
        f"({found if choices else 'no column of numbers could be one'}). {' '.join(advice)}"
    )
