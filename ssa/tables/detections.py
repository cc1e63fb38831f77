"""Columns that say how surely a protein or a peak was detected, and not whether it changed."""

import re

import numpy as np

from ssa.tables.headers import has, words
from ssa.tables.result_layouts import PEAK_CALLERS, SEARCH_ENGINES
from ssa.tables.roles import position_columns
from ssa.tables.table import Table, fold

SEARCH_ENGINE = "a search engine's confidence that it identified each protein"
PEAK_CALLER = "a peak caller's confidence that one sample has a peak there"
NEEDS_COMPARISON = (
    "ssa needs a comparison of conditions: every sample's read counts in the same peaks, or a "
    "test of those, as from DiffBind, csaw or DESeq2."
)

# MaxQuant's `Q-value` and the like could be a test's, but nearly all pass the engine's own filter.
_PERHAPS_IDENTIFIED = re.compile(r"((protein|peptide) )?q ?value")
_OF_PROTEINS = r"protein (ids?|groups?|names?)|gene names|peptides?|precursors?|intensity"
_LOOSEST_FILTER, _MOST_FAILING = 0.05, 0.1

_STRANDS = {".", "+", "-"}
_BROAD_PEAK, _NARROW_PEAK = 9, 10  # columns


def detection(table: Table, column: int) -> str:
    """What the column holds, in words, if it is such a one."""
    header = table.header[column]
    if re.fullmatch("|".join(SEARCH_ENGINES), words(header)) or _is_filtered_q(table, column):
        return SEARCH_ENGINE
    return PEAK_CALLER if _is_callers(table, column) else ""


def has_peak_calls(table: Table) -> bool:
    """Whether any column is a peak caller's."""
    return any(_is_callers(table, i) for i in range(len(table.header)))


def _is_filtered_q(table: Table, column: int) -> bool:
    if not _PERHAPS_IDENTIFIED.fullmatch(words(table.header[column])):
        return False
    of_proteins = any(has(_OF_PROTEINS, header) for header in table.header)
    failing = float(np.mean(table.any_numbers(column) > _LOOSEST_FILTER))
    return of_proteins and failing < _MOST_FAILING


def _is_callers(table: Table, column: int) -> bool:
    header = table.header[column]
    if not header:  # narrowPeak's and broadPeak's seventh to ninth
        width = sum(isinstance(column, int) for column in table.columns)  # in the file
        fits = width in (_BROAD_PEAK, _NARROW_PEAK) and column in (6, 7, 8)
        return fits and table.cell(0, 5) in _STRANDS and position_columns(table) == (0, 1, 2)
    return any(
        fold(header) == mark or re.fullmatch(scores, fold(header)) or re.fullmatch(scores, header)
        for mark, scores in PEAK_CALLERS.items()
        if mark in map(fold, table.header)
    )
