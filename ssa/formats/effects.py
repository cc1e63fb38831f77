"""Which columns of a table of results belong to one test, and which of them is its effect."""

import logging
import math
import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.formats.table import Table

log = logging.getLogger(__name__)

# These go by a header's words, in lower case.
_P = r"p ?val(ue)?s?|p(?!\d)"
_ADJUSTED = r"(?<!un)adj(usted)?|padj|fdr|fwer|bonf[a-z]*|q ?val(ue)?s?|q(?!\d)|bh|corrected"
_LOG = r"(neg|minus)? ?(log ?(10|2)?|ln)"
_SCORE = r"(test |wald )?stat(istic)?s?|z ?scores?|^scores?$|z(?!\d)|t(?!\d)"
_UNSIGNED = r"lr|f(?!\d)|^b$|svalue|lfsr|status"
_CHANGE = r"(avg ?)?log ?2? ?(fc|fold ?changes?|ratio)|(?<![a-z])l2?fc"
_PERHAPS_CHANGE = r"fold( ?change)?|fc|effect( size)?|coef(ficient)?|estimate|beta|avg diff"
_NO_EFFECT = r"se|lfcse|sd|std ?err(or)?|abs(olute)?|ci|lower|upper|num|up|down|rank"

# In a table merged from two tools' results, the spelling tells whose a column is.
_TOOLS = [
    (("pvalue", "padj", "stat"), "log2FoldChange"),  # DESeq2
    (("PValue", "FDR", "LR", "F"), "logFC"),  # edgeR
    (("P.Value", "adj.P.Val", "t", "B"), "logFC"),  # limma
    (("PValue", "FDR"), "rep.logFC"),  # csaw
    (("p.value", "p-value", "FDR"), "Fold"),  # DiffBind
    (("p_val", "p_val_adj"), "avg_log2FC"),  # Seurat
    (("p_value", "q_value", "test_stat"), "log2(fold_change)"),  # cuffdiff
    (("pval", "qval"), "b"),  # sleuth
]
_MANY_VALUES = 30


def raw_p_columns(table: Table) -> list[int]:
    return [
        i
        for i, name in enumerate(table.header)
        if _has(_P, name) and not _has(_ADJUSTED, name) and not is_logged_p(name)
    ]


def is_adjusted(header: str) -> bool:
    return _has(_ADJUSTED, header)


def is_logged_p(header: str) -> bool:
    p_value = f"(?:{_P}|{_ADJUSTED})"
    return _has(f"{_LOG} ?{p_value}|{p_value} {_LOG}$", header)


def is_signed_score(header: str) -> bool:
    return _has(_SCORE, header)


def same_test(table: Table, chosen: int) -> list[int]:
    """The columns that share the statistic's prefix or suffix, unless two tests do."""
    own = _comparison(table.header[chosen])
    columns = [i for i, name in enumerate(table.header) if name and _comparison(name) == own]
    several = len(set(columns).intersection(raw_p_columns(table))) > 1
    return [chosen] if several or chosen not in columns else columns


def named_effect(table: Table, name: str) -> int:
    column = table.require(name)
    header = table.header[column]
    if not _is_signed(table, column):
        if re.search(r"fold|\bfc\b|ratio", _words(header)) and not _has_log(table, column):
            raise InputError(
                f"{table}: column '{header}' has no negative value, so it holds plain ratios. "
                "Give their logarithms as the effect."
            )
        log.warning("%s: column '%s' has no negative value, so every change is up.", table, name)
    return column


def effect_column(
    table: Table, chosen: int, values: NDArray[np.float64], signed: bool
) -> int | None:
    """The log fold change, or else a signed score, of the same test as the statistic."""
    header = table.header[chosen]
    changes = [i for i in range(len(table.header)) if _is_change(table, i)]
    column = chosen if chosen in changes else _own_change(table, chosen, changes)
    if column is None and changes and (alike := _ranked_alike(table, chosen)) is not None:
        column = _own_change(table, alike, changes)
    if column is not None:
        if _is_signed(table, column) or len(np.unique(table.numbers(column))) < _MANY_VALUES:
            return column
        log.warning(
            "%s: '%s' is never negative, so it isn't taken for the direction. If it is the signed "
            f"effect, name it as {setting('effect_column')}.",
            *(table, table.header[column]),
        )
    # Logarithms of p-values are negative whichever way a gene changes.
    if (values < 0).any():
        two_sided = _is_signed(table, chosen) and ((values > 0).any() or is_signed_score(header))
    else:  # the user says that it is signed
        two_sided = not is_logged_p(header)
    if signed and two_sided:
        return chosen
    scores = [i for i in same_test(table, chosen) if is_signed_score(table.header[i])]
    score = next((i for i in scores if i != chosen and _is_signed(table, i)), None)
    if score is None and column is None and changes:
        log.warning(
            "%s: can't tell which effect (%s) goes with '%s', so the direction is unknown. "
            f"Name its column as {setting('effect_column')}.",
            *(table, listing((table.header[i] for i in changes), 4), header),
        )
    return score


def log2_factor(table: Table, column: int) -> float | None:
    """What makes an effect a log2 fold change, if its header says that it is one, in what base.

    A bare `logFC` is edgeR's or limma's, in base 2. Seurat's `avg_logFC` and sleuth's `b` are not.
    """
    header = table.header[column]
    if _has(r"avg ?log ?fc|ln ?(fc|fold ?change|ratio)", header) or (
        header == "b" and _has_log(table, column)
    ):
        return math.log2(math.e)
    if _has(r"log ?10 ?(fc|fold ?change|ratio)", header):
        return math.log2(10)
    doubt = r"log ?(ratio|fold ?changes?)|ln|natural|log ?10|base|se|z ?(scores?)?|scaled"
    return 1.0 if _has_log(table, column) and not _has(doubt, header) else None


def _own_change(table: Table, chosen: int, changes: list[int]) -> int | None:
    header, raw = table.header[chosen], raw_p_columns(table)
    spelt = [i for i in changes if table.header[i] in _usual_effects(header)]
    if len(spelt) == 1 and table.header.count(header) == 1:
        claims = [i for i in raw if table.header[spelt[0]] in _usual_effects(table.header[i])]
        return spelt[0] if len(claims) < 2 else None  # edgeR and limma both have a logFC
    own = _comparison(header)
    if sum(_comparison(table.header[i]) == own for i in raw) > 1:
        return None
    matching = [i for i in changes if _comparison(table.header[i]) == own]
    tests = [name for i, name in enumerate(table.header) if i in raw or is_adjusted(name)]
    if not matching and set(map(_comparison, tests)) <= {own}:
        # The names leave it open, but in one test the larger effects are the more significant.
        matching = [i for i in changes if not (own and _comparison(table.header[i]))]
        matching = [i for i in matching if not _agreement(table, chosen, i) < 0.3]
    matching = [i for i in matching if re.search(_CHANGE, _words(table.header[i]))] or matching
    return matching[0] if len(matching) == 1 else None


def _usual_effects(statistic: str) -> set[str]:
    return {effect for statistics, effect in _TOOLS if statistic in statistics}


def _ranked_alike(table: Table, chosen: int) -> int | None:
    """The p-values that a statistic of any name was worked out from, if the table has them."""
    alike = [i for i in raw_p_columns(table) if i != chosen and _agreement(table, chosen, i) > 0.95]
    return alike[0] if len(alike) == 1 else None


def _agreement(table: Table, first: int, second: int) -> float:
    """The size of the rank correlation of two columns' sizes; NaN if they have few values."""
    sizes = pd.DataFrame({i: np.abs(table.any_numbers(i)) for i in (first, second)}).dropna()
    if sizes.nunique().min() < _MANY_VALUES:
        return np.nan
    return float(abs(sizes[first].rank().corr(sizes[second].rank())))


def _is_change(table: Table, column: int) -> bool:
    header = table.header[column]
    if _has(_NO_EFFECT, header):
        return False
    return _has_log(table, column) or (_has(_PERHAPS_CHANGE, header) and _is_signed(table, column))


def _has_log(table: Table, column: int) -> bool:
    """sleuth's `b` and DiffBind's `Fold` are logarithms too."""
    header = table.header[column]
    beside = {"b": "se_b", "Fold": "Conc"}.get(header)
    return beside in table.header or bool(re.search(_CHANGE, _words(header)))


def _is_signed(table: Table, column: int) -> bool:
    """Rounding can take a likelihood ratio just below zero."""
    values = table.any_numbers(column)
    values = values[~np.isnan(values)]
    return bool(len(values) and values.min() < -0.05 * np.median(np.abs(values)))


def _comparison(header: str) -> str:
    """What is left of a header without the name of its quantity: `chip` of `chip_pvalue`."""
    words = _words(header)
    p_value = f"({_LOG} ?)?(?:{_P}|{_ADJUSTED})|{_LOG}|raw|unadj(usted)?"
    # Only the first that fits counts, as `T_pvalue` is of a comparison called T.
    quantities = map(_whole, (p_value, _PERHAPS_CHANGE, _SCORE, _UNSIGNED))
    quantity = next((each for each in (_CHANGE, *quantities) if re.search(each, words)), "$")
    return re.sub(quantity, "", words).replace(" ", "")


def _whole(pattern: str) -> str:
    return rf"(?<![a-z])(?:{pattern})(?![a-z])"


def _has(pattern: str, header: str) -> bool:
    return bool(re.search(_whole(pattern), _words(header)))


def _words(header: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200])
    return re.sub(r"[\W_]+", " ", spaced.casefold()).strip()
