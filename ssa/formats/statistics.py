"""Finished results from edgeR, DESeq2, limma or elsewhere, as one statistic a gene."""

import logging
import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.entrance import has_setting, setting
from ssa.errors import InputError, listing
from ssa.formats.effects import (
    effect_column,
    is_adjusted,
    is_logged_p,
    is_signed_score,
    log2_factor,
    named_effect,
    raw_p_columns,
    same_test,
)
from ssa.formats.genes import GENE_HEADERS, gene_column, one_row_a_gene
from ssa.formats.name_columns import other_names
from ssa.formats.numbers import looks_numeric
from ssa.formats.peak_rows import POSITION_HEADERS
from ssa.formats.table import Readable, Table, fold, read_table

log = logging.getLogger(__name__)

_RAW_P = ["pvalue", "pval", "pvals", "p"]
_SCORES = ["statistic", "stat", "z", "zscore", "t", "LR", "F"]
_ADJUSTED_P = [
    "padj",
    "FDR",
    "adj.P.Val",
    "adj.p.value",
    "p_val_adj",
    "pvals_adj",
    "qvalue",
    "qval",
]
_EFFECTS = ["log2FoldChange", "logFC", "log2FC", "avg_log2FC", "lfc"]
_OTHERS = ["baseMean", "logCPM", "AveExpr", "lfcSE"]
_GALAXY = ["gene_id", "baseMean", "log2FoldChange", "lfcSE", "stat", "pvalue", "padj"]
_P_NAME = re.compile(r"p[ ._-]?val|q[ ._-]?val|p[ ._-]?adj|fdr|fwer|(^|[ ._-])[pq]($|[ ._-])", re.I)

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


@dataclass(frozen=True)
class ResultTable:
    values: pd.DataFrame  # `effect` and `statistic` by gene; either may be NaN
    names: pd.DataFrame  # see `other_names`
    label: str  # the statistic, such as "-log10(PValue)"
    effect_label: str
    p_values: str = ""  # raw, adjusted or significant, where the statistic is -log10 of those
    to_log2: float | None = None  # see `log2_factor`


def results_table(path: Readable, column: str | None = None) -> Table:
    expected = [*_RAW_P, *_SCORES, *_ADJUSTED_P, *_EFFECTS, *_OTHERS, *POSITION_HEADERS]
    table = read_table(path, GENE_HEADERS, [*expected, *filter(None, [column])])
    if _is_from_galaxy(table):
        log.info("%s has no header, and its columns are those of DESeq2 in Galaxy.", table)
        return replace(table, header=_GALAXY)
    return table


def read_statistics(
    path: Readable, column: str | None = None, scale: str = "auto", effect_name: str = ""
) -> ResultTable:
    """Read one column as a statistic for which larger is more significant.

    `scale` says what the column holds: `p_value`, `signed`, `larger`, or `auto` to go by its name.
    """
    table = results_table(path, column)
    genes = gene_column(table)
    chosen = table.require(column) if column else _recognise(table, genes)
    if chosen == genes:
        raise InputError(f"{path}: no column names the genes. Add one, headed gene_id.")
    name, raw = table.title(chosen), table.numbers(chosen)
    if np.isnan(raw).all():
        raise InputError(f"{path}: column '{name}' has no values. Name another column.")
    if scale == "auto":
        scale = _scale(table.source, name, raw, numbered=bool(column) and not table.header[chosen])
    p = raw if scale == "p_value" else None
    if p is not None:
        statistic, label = _from_p_values(table, chosen, p), f"-log10({name})"
    elif scale == "signed":
        statistic, label = np.abs(raw), f"|{name}|"
    else:
        statistic, label = raw, name
    if effect_name:
        effects: int | None = named_effect(table, effect_name)
    else:
        effects = effect_column(table, chosen, raw, scale == "signed")
    effect = np.full(len(raw), np.nan) if effects is None else table.numbers(effects)
    log.info(
        "%s: %sthe statistic is %s, and %s.",
        path,
        f"rows are named by {table.title(genes)}, " if table.unit == "gene" else "",
        label,
        "no column gives a direction"
        if effects is None
        else f"the effect is {table.title(effects)}",
    )
    values = pd.DataFrame({"effect": effect, "statistic": statistic}, index=table.column(genes))
    values[untested(table, chosen, p, effect)] = np.nan
    tested = values["statistic"].notna().to_numpy()
    if not tested.any():
        raise InputError(f"{path}: none of its rows was tested. Run the test again.")
    kind = "adjusted" if is_adjusted(name) else "raw"
    if is_selection(table, chosen, p, effect, tested):
        kind = "significant"
    return ResultTable(
        one_row_a_gene(values, table, ~tested),
        other_names(table, genes),
        label,
        "" if effects is None else table.title(effects),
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


def _recognise(table: Table, genes: int) -> int:
    known = table.find([*_RAW_P, *_SCORES])
    if known is not None:
        if others := [table.header[i] for i in raw_p_columns(table) if i != known]:
            log.warning(
                "%s has other p-values too (%s). '%s' is used, unless you name a "
                f"{setting('column')}.",
                *(table, listing(others, 4), table.header[known]),
            )
        return known
    # HOMER puts the comparison in front, as in `ko vs. wt p-value`.
    prefixed = [i for i, name in enumerate(table.header) if re.search(r" vs\.? .* p-value$", name)]
    if len(raw := [i for i in prefixed if not is_adjusted(table.header[i])]) == 1:
        return raw[0]
    adjusted = table.find(_ADJUSTED_P)
    if adjusted is not None:
        log.warning(
            "%s has no raw p-values, so '%s' is used. Adjusted p-values tie often, which costs "
            "discoveries, so give the raw ones if you can.",
            table.source,
            table.header[adjusted],
        )
        return adjusted
    columns = [i for i in range(len(table.header)) if i != genes]
    numeric = [i for i in columns if any(map(looks_numeric, table.column(i)[:1000]))]
    if len(numeric) == 1:
        return numeric[0]
    remedy = f"Give its header or its number as {setting('column')}."
    if not has_setting("column"):
        remedy = (
            "Keep that column and the log fold change alone. If the table holds counts, give its "
            "columns rows in `samples`."
        )
    raise InputError(
        f"{table.source}: can't tell which column is the statistic (the header has "
        f"{listing(filter(None, table.header), 12) or 'no names'}). {remedy}"
    )


def _scale(source: str, name: str, values: NDArray[np.float64], *, numbered: bool) -> str:
    """`numbered` says that the user chose a column that has no header."""
    if _P_NAME.search(name) and "log" not in name.casefold():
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
    if re.search("^fc|fc$|^fold|ratio", fold(name)) and not re.search(
        "log|lfc|likelihood", fold(name)
    ):
        raise InputError(
            f"{source}: column '{name}' holds plain ratios, so decreases would rank last. "
            f"Use their logarithms, or set {setting('scale', 'larger')} to rank by increase."
        )
    if np.nanmax(values) <= 1 and numbered:
        log.warning(
            f"%s: %s lies between 0 and 1, and is taken for p-values. Set {setting('scale')} to "
            "p_value if that is right, or to larger if not.",
            *(source, name),
        )
        return "p_value"
    if np.nanmax(values) <= 1 and fold(name) not in map(fold, _SCORES):
        log.warning(
            "%s: '%s' lies between 0 and 1, and larger is taken as more significant. "
            f"Set {setting('scale')} to p_value if it holds p-values, or to larger if not.",
            source,
            name,
        )
    return "larger"


def _from_p_values(table: Table, column: int, p: NDArray[np.float64]) -> NDArray[np.float64]:
    outside = np.flatnonzero((p < 0) | (p > 1 + 1e-9))
    if outside.size:
        row = int(outside[0])
        raise InputError(
            f"{table.place(row, column)}: {table.rows[row][column]} can't be a p-value. "
            f"Correct it, or say what the column holds with {setting('scale')}."
        )
    with np.errstate(divide="ignore"):
        return np.abs(np.log10(p))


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
