"""Finished results from edgeR, DESeq2, limma or elsewhere, as one statistic a gene."""

import logging
import math
import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ssa.entrance import has_setting, setting
from ssa.errors import InputError
from ssa.models.model import Floats
from ssa.stops import stop
from ssa.tables import associations, headers, z_scores
from ssa.tables.effects import effect_column, explain_direction, log2_factor, named_effect
from ssa.tables.genes import gene_column, one_row_a_gene
from ssa.tables.name_columns import other_names
from ssa.tables.result_layouts import (
    GWAS_LAYOUTS,
    NEEDS_COMPARISON,
    RESULT_LAYOUTS,
    GwasLayout,
    has_peak_calls,
)
from ssa.tables.result_roles import Column, Results, are_shares
from ssa.tables.roles import GENE_HEADERS, POSITION_HEADERS
from ssa.tables.standard_errors import standard_errors
from ssa.tables.statistic_column import (
    ADJUSTED_P,
    RAW_P,
    SCORES,
    are_one_test,
    named_statistic,
    statistic_column,
)
from ssa.tables.table import Readable, Table, fold, read_table
from ssa.tables.untested import is_selection, untested

log = logging.getLogger(__name__)

_HEADERS = [*RAW_P, *SCORES, *ADJUSTED_P, "log2FC", "lfc", *POSITION_HEADERS]
_HEADERS += [name for layout in RESULT_LAYOUTS for name in (layout.effect, *layout.others)]
_HEADERS += [name for layout in GWAS_LAYOUTS for name in (*layout.tests, layout.z) if name]
_GALAXY = ["gene_id", "baseMean", "log2FoldChange", "lfcSE", "stat", "pvalue", "padj"]
_P_NAME = re.compile(r"p[ ._-]?val|q[ ._-]?val|p[ ._-]?adj|fdr|fwer|(^|[ ._-])[pq]($|[ ._-])", re.I)
_COMBINED = (
    "the p-values of a gene's several {} were combined by Simes' method, and its effect is that of "
    "the most significant"
)

_NATURAL = math.log10(math.e)
# Among so many tests, some have p < 0.1 by chance alone, and so a -log10 above 1.
_MANY_TESTS = 100
# Half of the null p-values have a -log10 under this size, but only 26% have a -ln under it.
_SMALL, _SMALL_IF_NATURAL = math.log10(2), 0.26
# P-values that run large raise the natural logarithms' share too, so it must be clearly passed.
_LEAST_EXCESS, _STANDARD_ERRORS = 0.1, 3


@dataclass(frozen=True)
class ResultTable:
    values: pd.DataFrame  # by gene: `effect` and `statistic`, and any raw `p_value` and `se`
    names: pd.DataFrame  # see `other_names`
    label: str  # the statistic, such as "-log10(PValue)"
    effect_label: str
    p_values: str = ""  # raw, adjusted or significant, where the statistic is -log10 of those
    to_log2: float | None = None  # see `log2_factor`
    is_adjusted: bool = False  # whether the statistic comes from adjusted p-values
    error_origin: str = ""  # see `StandardErrors`
    is_z: bool = False  # whether the statistic is instead the size of a standard normal score
    steps: tuple[str, ...] = ()  # as in `Labels`
    is_gwas: bool = False  # whether it tests genetic association
    positions: pd.DataFrame | None = None  # `chrom`, `start` and `end`, for each row of `values`

    @property
    def minus_log10_p(self) -> Floats:
        """For a table that has `p_values`."""
        statistic = self.values["statistic"].to_numpy(float)
        return z_scores.minus_log10_p(statistic, 2) if self.is_z else statistic


def results_table(path: Readable, column: str | None = None) -> Table:
    """A tool's finished results. `column` is the statistic's, if the user named it."""

    def has_test(table: Table) -> bool:
        if column and not column.isdigit():
            return table.find([column]) is not None
        return any(column.is_headed_p or column.is_score for column in Results(table).columns)

    table = read_table(path, GENE_HEADERS, [*_HEADERS, *filter(None, [column])], has_test)
    if _is_from_galaxy(table):
        log.info("%s has no header, and its columns are those of DESeq2 in Galaxy.", table)
        return replace(table, header=_GALAXY)
    if not column and has_peak_calls(table):
        results = Results(table)  # a test's may have been joined to the calls
        if not (results.p_columns or results.find(SCORES)):
            raise InputError(f"{table}: holds the peaks called in one sample. {NEEDS_COMPARISON}")
    return table


def read_statistics(
    path: Readable, column: str | None = None, scale: str = "auto", effect_name: str = ""
) -> ResultTable:
    """Read one column as a statistic for which larger is more significant.

    `scale` says what the column holds: `p_value`, `log_p_value`, `signed`, `larger`, or `auto` to
    go by its name.
    """
    table = results_table(path, column)
    if layout := associations.gwas_layout(table):
        table = associations.keyed_by_tool(table, layout)
    results, genes = Results(table), gene_column(table)
    chosen = named_statistic(results, column) if column else None
    if layout and not chosen:
        chosen = associations.tools_column(results, (*layout.tests, layout.z))
    chosen = chosen or statistic_column(results, genes)
    if chosen.index == genes:
        raise InputError(f"{path}: no column names the genes. Add one, headed gene_id.")
    raw = chosen.numbers()
    if np.isnan(raw).all():
        raise InputError(f"{path}: column '{chosen}' has no values. Name another column.")
    declared = scale != "auto"
    sides = 0 if declared else _normal_sides(results, chosen, layout)
    if not declared:
        scale = "signed" if sides else _scale(chosen, numbered=bool(column) and not chosen.header)
    p, statistic, label = None, raw, str(chosen)
    if sides:
        p = 10 ** -z_scores.minus_log10_p(raw, sides)
    if sides == 1:
        statistic, label = z_scores.minus_log10_p(raw, 1), f"-log10(p) from {chosen}"
    elif scale == "p_value":
        p, statistic, label = raw, _from_plain(chosen), f"-log10({chosen})"
    elif scale == "log_p_value":
        statistic = _from_logged(chosen, declared=declared)
        p, is_as_given = 10**-statistic, np.array_equal(statistic, raw, equal_nan=True)
        label = label if is_as_given else f"-log10(p) from {chosen}"
    elif scale == "signed":
        statistic, label = np.abs(raw), f"|{chosen}|"
    if effect_name:
        effects: Column | None = named_effect(results, effect_name)
    elif layout:
        effects = associations.tools_column(results, (layout.effect,)) if layout.effect else None
    else:
        effects = effect_column(results, chosen, scale)
    effect = effects.numbers() if effects else np.full(len(raw), np.nan)
    naming = f"rows are named by {table.title(genes)}, " if table.unit == "gene" else ""
    direction = f"the effect is {effects}" if effects else "no column gives a direction"
    tool = f" (from {layout.tool})" if layout else ""
    log.info(f"{path}{tool}: {naming}the statistic is {label}, and {direction}.")
    steps = []
    if sides:
        tails = "one-sided" if sides == 1 else "two-sided"
        steps.append(f"{tails} p-values were worked out from {chosen}, as a standard normal score")
        log.info("%s: %s.", path, steps[-1])
    values = pd.DataFrame({"effect": effect, "statistic": statistic}, index=table.column(genes))
    if (raw_p := _raw_p_values(results, chosen, p)) is not None:
        values["p_value"] = raw_p
    if errors := effects and standard_errors(results, effects):
        values["se"] = errors.values
    values[untested(results, chosen, p, effect)] = np.nan
    tested = values["statistic"].notna().to_numpy()
    if not tested.any():
        raise InputError(f"{path}: none of its rows was tested. Run the test again.")
    if effects:
        explain_direction(effects)
    gaps = tested & np.isnan(effect) & (statistic > 0)
    if effects and gaps.any():
        log.warning(
            f"{table}: '{effects}' is empty for {gaps.sum():,} tested {table.unit}s, from line "
            f"{table.lines[gaps.argmax()]} on. They have no direction, so they can't be found "
            f"where one is asked for. Fill it in, or name another {setting('effect_column')}."
        )
    kind = "adjusted" if chosen.is_adjusted else "raw"
    if is_selection(results, chosen, p, effect, tested):
        kind = "significant"
    positions = associations.row_positions(table, layout)
    is_gwas = bool(layout) or associations.seems_gwas(table, positions, statistic, effects)
    is_z, rows = sides == 2, np.arange(len(values))
    if layout and layout.rows and p is not None and kind == "raw":
        scores = z_scores.minus_log10_p(statistic, 2) if is_z else statistic
        if combination := associations.combined_rows(values.assign(statistic=scores)[tested]):
            values, best = combination
            rows, is_z = np.flatnonzero(tested)[best], False
            label = f"-log10(p) by Simes' method from {chosen}"
            steps.append(_COMBINED.format(layout.rows))
            log.info("%s: %s.", path, steps[-1])
    by_gene = one_row_a_gene(values, table, ~tested[rows])
    if positions is not None:
        positions = positions.iloc[rows].set_axis(values.index).dropna()
        positions = positions[~positions.index.duplicated()].reindex(by_gene.index)
    return ResultTable(
        by_gene,
        other_names(table, genes),
        label,
        str(effects or ""),
        "" if p is None else kind,
        log2_factor(effects) if effects else None,
        is_adjusted=chosen.is_adjusted,
        error_origin=errors.origin if errors else "",
        is_z=is_z,
        steps=tuple(steps),
        is_gwas=is_gwas,
        positions=positions,
    )


def _normal_sides(results: Results, chosen: Column, layout: GwasLayout | None) -> int:
    """How many tails give its p-values, if it is a z-score that has none beside it. Else 0."""
    if layout and fold(chosen.header) == fold(layout.z):
        return layout.sides
    has_p_values = set(results.raw_p_columns).intersection(results.same_test(chosen))
    if chosen.is_headed_p or has_p_values:
        return 0
    return 2 if z_scores.is_standard_normal(chosen) else 0


def _raw_p_values(results: Results, chosen: Column, p: Floats | None) -> Floats | None:
    """The unadjusted p-values of the statistic's test. `p` has the statistic's own, if any."""
    if p is not None and not chosen.is_adjusted:
        return p
    beside = [column for column in results.raw_p_columns if column in results.same_test(chosen)]
    if len(beside) == 1 and are_shares(beside[0].values) and are_one_test(beside[0], chosen):
        return beside[0].values
    return None


def _is_from_galaxy(table: Table) -> bool:
    """Whether it is DESeq2's with no header: its fifth column is its third over its fourth."""
    if any(table.header) or len(table.header) != len(_GALAXY):
        return False
    change, error, wald = map(table.any_numbers, (2, 3, 4))
    tested = np.isfinite(wald)
    fits = np.isclose(wald[tested] * error[tested], change[tested], rtol=0.02, atol=0.002)
    return bool(tested.any() and fits.mean() > 0.9)


def _scale(column: Column, *, numbered: bool) -> str:
    """What the column holds. `numbered` says that the user chose one that has no header."""
    source, name, values = column.table.source, str(column), column.values
    if column.is_logged:
        return "log_p_value"
    # `log2FC_pvalue` holds p-values, but `log2FC x -log10 p` doesn't.
    named_p = _P_NAME.search(name) and ("log" not in name.casefold() or are_shares(values))
    if named_p or (column.is_headed_p and are_shares(values)):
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
    # P-values are commonest near 0, and about level from 0.5 to 1.
    tenths = np.histogram(values[np.isfinite(values)], 10, (0, 1))[0]
    if numbered and tenths.argmax() == 0 and 2 * tenths[5:].min() > tenths[5:].max():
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


def _from_plain(column: Column) -> Floats:
    """-log10 of a column's p-values."""
    table, p = column.table, column.values
    if (outside := (p < 0) | (p > 1 + 1e-9)).any():
        cell = int(outside.argmax()), column.index
        raise InputError(
            f"{table.place(*cell)}: {table.cell(*cell)} can't be a p-value. "
            f"Correct it, or say what the column holds with {setting('scale')}."
        )
    with np.errstate(divide="ignore"):
        return np.abs(np.log10(p))


def _from_logged(column: Column, *, declared: bool) -> Floats:
    """-log10 of the p-values whose logarithms it has. `declared` is whether the user said so."""
    table, sizes = column.table, np.abs(column.values)
    are_many = np.count_nonzero(sizes > 0) >= _MANY_TESTS
    if are_many and are_shares(column.values) and not declared and not column.is_adjusted:
        raise InputError(
            f"{table}: '{column}' is headed like logarithms of p-values, but lies between 0 and 1 "
            f"like p-values themselves. Set {setting('scale')} to p_value or to log_p_value."
        )
    factor = headers.log10_factor(column.header) or (1 if declared else _unstated_factor(column))
    base = {_NATURAL: "ln", math.log10(2): "log2", 0.1: "10 log10"}.get(factor, "log10")
    log.info("%s: '%s' is read as %s of p-values, whatever its sign.", table, column, base)
    return sizes * factor


def _unstated_factor(column: Column) -> float:
    """As `log10_factor`, with no base given. Taking ln for log10 would turn p = 0.05 into 0.001."""
    if _is_from_perseus(column) or (not column.is_adjusted and _must_be_log10(column.values)):
        return 1
    log.warning(
        f"{column.table}: can't tell the base of the logarithms in '{column}'. They are taken as "
        "natural ones, which errs towards fewer genes. If the base is 10, set "
        f"{setting('scale', 'log_p_value')}; if it is e, head the column "
        f"ln_{'padj' if column.is_adjusted else 'p'}."
    )
    return _NATURAL


def _is_from_perseus(column: Column) -> bool:
    """Perseus's `-Log` is of base 10, and stands beside a `Difference`, or names the test."""
    header = headers.words(column.header)
    if header.startswith(("log student", "log welch", "log t test", "log anova")):
        return True
    return header.startswith("log ") and "difference" in map(headers.words, column.table.header)


def _must_be_log10(logarithms: Floats) -> bool:
    """Whether too many are small to be natural logarithms. Responses only make them fewer."""
    tested = np.abs(logarithms[np.abs(logarithms) > 0])
    if not tested.size:
        return False
    error = math.sqrt(_SMALL_IF_NATURAL * (1 - _SMALL_IF_NATURAL) / len(tested))
    excess = np.mean(tested < _SMALL) - _SMALL_IF_NATURAL
    return bool(excess > max(_LEAST_EXCESS, _STANDARD_ERRORS * error))
