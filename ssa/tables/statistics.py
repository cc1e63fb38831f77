"""Finished results from edgeR, DESeq2, limma or elsewhere, as one statistic a gene."""

import logging
import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ssa.entrance import has_setting, setting
from ssa.errors import InputError
from ssa.models.model import Floats
from ssa.stops import stop
from ssa.tables.detections import NEEDS_COMPARISON, PEAK_CALLER, detection
from ssa.tables.effects import (
    effect_column,
    explain_direction,
    log2_factor,
    named_effect,
    warn_of_gaps,
)
from ssa.tables.genes import gene_column, one_row_a_gene
from ssa.tables.headers import is_adjusted, is_signed_score, names_p_values
from ssa.tables.name_columns import other_names
from ssa.tables.p_values import (
    are_shares,
    are_spread_as_p_values,
    from_logged,
    from_plain,
    is_logged,
)
from ssa.tables.result_layouts import RESULT_LAYOUTS
from ssa.tables.roles import GENE_HEADERS, POSITION_HEADERS
from ssa.tables.statistic_column import (
    ADJUSTED_P,
    RAW_P,
    SCORES,
    refuse_peak_calls,
    statistic_column,
)
from ssa.tables.table import Readable, Table, fold, read_table
from ssa.tables.untested import is_selection, untested

log = logging.getLogger(__name__)

_HEADERS = [*RAW_P, *SCORES, *ADJUSTED_P, "log2FC", "lfc", *POSITION_HEADERS]
_HEADERS += [name for layout in RESULT_LAYOUTS for name in (layout.effect, *layout.others)]
_GALAXY = ["gene_id", "baseMean", "log2FoldChange", "lfcSE", "stat", "pvalue", "padj"]
_P_NAME = re.compile(r"p[ ._-]?val|q[ ._-]?val|p[ ._-]?adj|fdr|fwer|(^|[ ._-])[pq]($|[ ._-])", re.I)


@dataclass(frozen=True)
class ResultTable:
    values: pd.DataFrame  # `effect` and `statistic` by gene; either may be NaN
    names: pd.DataFrame  # see `other_names`
    label: str  # the statistic, such as "-log10(PValue)"
    effect_label: str
    p_values: str = ""  # raw, adjusted or significant, where the statistic is -log10 of those
    to_log2: float | None = None  # see `log2_factor`


def results_table(path: Readable, column: str | None = None) -> Table:
    """A tool's finished results. `column` is the statistic's, if the user named it."""

    def has_test(table: Table) -> bool:
        if column and not column.isdigit():
            return table.find([column]) is not None
        return any(names_p_values(name) or is_signed_score(name) for name in table.header)

    table = read_table(path, GENE_HEADERS, [*_HEADERS, *filter(None, [column])], has_test)
    if _is_from_galaxy(table):
        log.info("%s has no header, and its columns are those of DESeq2 in Galaxy.", table)
        return replace(table, header=_GALAXY)
    if not column:
        refuse_peak_calls(table)
    return table


def read_statistics(
    path: Readable, column: str | None = None, scale: str = "auto", effect_name: str = ""
) -> ResultTable:
    """Read one column as a statistic for which larger is more significant.

    `scale` says what the column holds: `p_value`, `log_p_value`, `signed`, `larger`, or `auto` to
    go by its name.
    """
    table = results_table(path, column)
    genes = gene_column(table)
    chosen = _named(table, column) if column else statistic_column(table, genes)
    if chosen == genes:
        raise InputError(f"{path}: no column names the genes. Add one, headed gene_id.")
    name, raw = table.title(chosen), table.numbers(chosen)
    if np.isnan(raw).all():
        raise InputError(f"{path}: column '{name}' has no values. Name another column.")
    declared = scale != "auto"
    if not declared:
        scale = _scale(table, chosen, raw, numbered=bool(column) and not table.header[chosen])
    p = None
    if scale == "p_value":
        p, statistic, label = raw, from_plain(table, chosen, raw), f"-log10({name})"
    elif scale == "log_p_value":
        statistic = from_logged(table, chosen, raw, declared=declared)
        p, is_as_given = 10**-statistic, np.array_equal(statistic, raw, equal_nan=True)
        label = name if is_as_given else f"-log10(p) from {name}"
    elif scale == "signed":
        statistic, label = np.abs(raw), f"|{name}|"
    else:
        statistic, label = raw, name
    if effect_name:
        effects: int | None = named_effect(table, effect_name)
    else:
        both_signs = bool((raw < 0).any() and (raw > 0).any())
        signed = scale == "signed" or (scale == "log_p_value" and both_signs)
        effects = effect_column(table, chosen, raw, signed)
    effect = np.full(len(raw), np.nan) if effects is None else table.numbers(effects)
    effect_label = "" if effects is None else table.title(effects)
    naming = f"rows are named by {table.title(genes)}, " if table.unit == "gene" else ""
    direction = f"the effect is {effect_label}" if effect_label else "no column gives a direction"
    log.info(f"{path}: {naming}the statistic is {label}, and {direction}.")
    values = pd.DataFrame({"effect": effect, "statistic": statistic}, index=table.column(genes))
    values[untested(table, chosen, p, effect)] = np.nan
    tested = values["statistic"].notna().to_numpy()
    if not tested.any():
        raise InputError(f"{path}: none of its rows was tested. Run the test again.")
    if effects is not None:
        explain_direction(table, effects)
        warn_of_gaps(table, effects, tested & np.isnan(effect) & (statistic > 0))
    kind = "adjusted" if is_adjusted(name) else "raw"
    if is_selection(table, chosen, p, effect, tested):
        kind = "significant"
    return ResultTable(
        one_row_a_gene(values, table, ~tested),
        other_names(table, genes),
        label,
        effect_label,
        "" if p is None else kind,
        None if effects is None else log2_factor(table, effects),
    )


def _is_from_galaxy(table: Table) -> bool:
    """Its fifth column is its third over its fourth."""
    if any(table.header) or len(table.header) != len(_GALAXY):
        return False
    change, error, wald = map(table.any_numbers, (2, 3, 4))
    tested = np.isfinite(wald)
    fits = np.isclose(wald[tested] * error[tested], change[tested], rtol=0.02, atol=0.002)
    return bool(tested.any() and fits.mean() > 0.9)


def _named(table: Table, name: str) -> int:
    column = table.require(name)
    if held := detection(table, column):
        stop(
            "columns",
            f"{table}: '{table.title(column)}' seems to be {held}, and no test of a change.",
            NEEDS_COMPARISON if held == PEAK_CALLER else "Name the column of your own test.",
        )
    return column


def _scale(table: Table, column: int, values: Floats, *, numbered: bool) -> str:
    """`numbered` says that the user chose a column that has no header."""
    source, name = table.source, table.title(column)
    if is_logged(table, column):
        return "log_p_value"
    # `log2FC_pvalue` holds p-values, but `log2FC x -log10 p` doesn't.
    named_p = _P_NAME.search(name) and ("log" not in name.casefold() or are_shares(values))
    if named_p or (names_p_values(name) and are_shares(values)):
        return "p_value"
    if name == "B":  # limma's log-odds: a negative value is evidence of no change
        return "larger"
    if np.nanmin(values) < 0:
        return "signed"
    if "rank" in name.casefold():
        raise InputError(
            f"{source}: in column '{name}', 1 may be the best or the worst. Name another column, "
            f"or negate it if 1 is best and set {setting('scale', 'larger')}."
        )
    is_ratio = re.search("^fc|fc$|^fold|ratio", fold(name))
    if is_ratio and not re.search("log|lfc|likelihood", fold(name)):
        raise InputError(
            f"{source}: column '{name}' holds plain ratios, so decreases would rank last. "
            f"Use their logarithms, or set {setting('scale', 'larger')} to rank by increase."
        )
    if np.nanmax(values) > 1 or fold(name) in map(fold, SCORES):
        return "larger"
    if numbered and are_spread_as_p_values(values):
        log.info("%s: %s is spread as p-values are, and is taken for them.", source, name)
        return "p_value"
    remedy = f"set {setting('scale', 'p_value')}" if has_setting("scale") else "head it pvalue"
    stop(
        "columns",
        f"{source}: '{name}' lies between 0 and 1, and would be taken as a score for which larger "
        "is more significant.",
        f"If it holds p-values, {remedy}.",
        "scale",
        "larger",
    )
    return "larger"
