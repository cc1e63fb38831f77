"""Which column of a table of results is its test's statistic."""

import logging

import numpy as np

from ssa.entrance import has_setting, setting
from ssa.errors import InputError, listing
from ssa.stops import stop
from ssa.tables.numbers import looks_numeric
from ssa.tables.result_layouts import NEEDS_COMPARISON, PEAK_CALLER
from ssa.tables.result_roles import Column, Results, are_shares, without_repeats
from ssa.tables.roles import position_columns
from ssa.tables.table import Table

log = logging.getLogger(__name__)

RAW_P = ["pvalue", "pval", "pvals", "p"]
SCORES = ["statistic", "stat", "z", "zscore", "t", "LR", "F"]
ADJUSTED_P = ["padj", "FDR", "adj.P.Val", "adj.p.value", "p_val_adj", "pvals_adj", "qvalue", "qval"]

# Adjusted p-values tie, which lowers their `agreement` with the raw ones of the same test.
_SAME_TEST = 0.8
_MOST_LISTED = 100


def named_statistic(results: Results, name: str) -> Column:
    """The column that the user named, which must test a change."""
    column = results.columns[results.table.require(name)]
    if held := column.detection:
        stop(
            "columns",
            f"{results.table}: '{column}' seems to be {held}, and no test of a change.",
            NEEDS_COMPARISON if held == PEAK_CALLER else "Name the column of your own test.",
        )
    return column


def statistic_column(results: Results, genes: int) -> Column:
    """Raw p-values, a score, adjusted p-values, or else the only numbers beside the `genes`."""
    table, raw = results.table, _usable(results.raw_p_columns)
    chosen = results.find(RAW_P) or _raw_or_score(results, raw) or results.find(ADJUSTED_P)
    if chosen is None and not raw:
        adjusted = without_repeats(_usable(results.p_columns))
        chosen = adjusted[0] if len(adjusted) == 1 else None
    if chosen is None:
        indexes = [i for i in range(len(table.header)) if i != genes]
        indexes = [i for i in indexes if any(map(looks_numeric, table.head(i, 1000)))]
        numeric = [results.columns[i] for i in indexes]
        if len(numeric) != 1 or numeric[0].detection:
            raise _no_statistic(table, numeric, raw)
        return numeric[0]
    if chosen.is_adjusted and not raw:
        log.warning(
            f"{table} has no raw p-values, so '{chosen}' is used. Adjusted p-values tie often, "
            "which costs discoveries, so give the raw ones if you can."
        )
    others = [column for column in raw if column != chosen]
    if rivals := [column for column in others if not are_one_test(column, chosen)]:
        stop(
            "columns",
            f"{table}: '{chosen}' would be the statistic, but other p-values "
            f"({listing(rivals, 4)}) rank the genes differently, and may be of the comparison that "
            "you want.",
            f"Name that one as {setting('column')}."
            if has_setting("column")
            else "Keep that comparison's columns alone.",
            "column",
            chosen.header,
        )
    elif others:
        text = f"{table} has other p-values too ({listing(others, 4)})"
        log.info("%s, which rank the genes as '%s' does.", text, chosen)
    return chosen


def _raw_or_score(results: Results, raw: list[Column]) -> Column | None:
    """A score, or p-values headed like `KO_pvalue` if they are of the bare headers' test."""
    score = results.find(SCORES)
    beside = score or results.find(ADJUSTED_P)
    same = [column for column in raw if beside is None or are_one_test(column, beside)]
    logged = [column for column in same if column.is_logged]
    if bare := [column for column in logged if not column.comparison]:
        return bare[0]
    return same[0] if len(same) == 1 and (score is None or logged) else score


def are_one_test(raw: Column, other: Column) -> bool:
    """Whether they rank the genes alike. With many ties, `other` must just never turn back."""
    if np.isfinite(agreement := raw.agreement(other)):
        return agreement >= _SAME_TEST
    sizes = np.abs([raw.values, other.values])
    raw_sizes, other_sizes = sizes[:, np.isfinite(sizes).all(axis=0)]
    either_way = (other_sizes, -other_sizes)
    return any((np.diff(size[np.lexsort([size, raw_sizes])]) >= 0).all() for size in either_way)


def _usable(p_columns: list[Column]) -> list[Column]:
    """Those that do hold p-values: `P_1` may be a sample, and `p_adjust_method` has words."""
    values = {column: column.p_values.round(9) for column in p_columns}
    return [column for column, p in values.items() if np.isfinite(p).any() and are_shares(p)]


def _no_statistic(table: Table, numeric: list[Column], raw: list[Column]) -> InputError:
    def unlikeliness(column: Column) -> tuple[bool, bool]:
        return not column.is_headed_p, not are_shares(column.values)

    # The likeliest come first, as a wide table's p-values are often at its far right.
    positions = position_columns(table) or ()
    possible = [column for column in numeric if not (column.index in positions or column.detection)]
    choices = listing(raw or sorted(possible, key=unlikeliness), _MOST_LISTED)
    reason = f"it has several p-values: {choices}" if raw else f"it has numbers in {choices}"
    advice = f"Give its header or its number as {setting('column')}."
    if not has_setting("column"):
        advice = (
            "Keep that column and the log fold change alone. If the table holds counts, give its "
            "columns rows in `samples`."
        )
    if detections := [column for column in numeric if column.detection]:
        advice += f" '{detections[0]}' is {detections[0].detection}, and tests no change."
    if positions and not raw:
        advice += f" If these are one sample's peak calls, {NEEDS_COMPARISON}"
    return InputError(
        f"{table}: can't tell which column is the statistic "
        f"({reason if choices else 'no column of numbers could be one'}). {advice}"
    )
