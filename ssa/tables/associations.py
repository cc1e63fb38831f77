"""Tables of genes' tests of genetic association, and the positions in any table of results."""

import logging

import numpy as np
import pandas as pd

from ssa.genome.spellings import are_stable_genes, unversioned
from ssa.methods.simes import Simes
from ssa.models.arrays import Floats, Indices
from ssa.tables import headers
from ssa.tables.layouts import columns_headed
from ssa.tables.result_layouts import GWAS_LAYOUTS, RESULT_LAYOUTS, GwasLayout
from ssa.tables.result_roles import Column, Results
from ssa.tables.roles import filled, has_header, has_peak_marks, position_columns
from ssa.tables.table import Table, fold

log = logging.getLogger(__name__)

_OF_EXPRESSION = r"fold( ?change)?|fc|stat|t|lr|(log ?)?[ct]pm|[fr]pkm|counts?|[a-z]*expr[a-z]*"
_OF_VARIANTS = r"(n|num|top|lead)?snps?|rsid|[gt]was"
# Adjacent genes' ranks correlate at 0.5 or more in MAGMA's tables.
_LINKED, _ENOUGH_GENES = 0.3, 200


def gwas_layout(table: Table) -> GwasLayout | None:
    """The layout of the tool that wrote it, unless it also has a test of expression."""
    if any(map(headers.is_log_change, table.header)):
        return None
    present = {*table.header, *map(fold, table.header)}
    fitting = (tool for tool in GWAS_LAYOUTS if any(map(present.issuperset, tool.marks)))
    return next(fitting, None)


def keyed_by_tool(table: Table, layout: GwasLayout) -> Table:
    """With its tool's column of genes as the key, unless the user chose one. IDs come first."""
    columns = columns_headed(table, layout.genes)
    if table.key is not None or not columns:
        return table
    with_ids = (column for column in columns if are_stable_genes(table.head(column)))
    return table.keyed_by(table.header[next(with_ids, columns[0])])


def tools_column(results: Results, names: tuple[str, ...]) -> Column | None:
    """The first of a layout's columns that the table has."""
    index = results.table.find(names)
    return None if index is None else results.columns[index]


def row_positions(table: Table, layout: GwasLayout | None) -> pd.DataFrame | None:
    """Each row's `chrom`, `start` and `end`, if they are genes'. A row may have gaps."""
    if table.unit != "gene" or not has_header(table) or has_peak_marks(table):
        return None
    columns = position_columns(table)
    if layout and layout.positions:
        chrom, start, end = (table.find([name]) for name in layout.positions)
        if chrom is not None and start is not None and end is not None:
            columns = chrom, start, end
    if columns is None:
        return None
    edges = np.sort([table.any_numbers(column) for column in columns[1:]], axis=0).round()
    chromosomes = np.array(filled(table.column(columns[0])), object)
    is_known = (chromosomes != "") & np.all((edges >= 0) & (edges < 2**36), axis=0)
    positions = pd.DataFrame({"chrom": chromosomes, "start": edges[0], "end": edges[1]})
    return positions[is_known].reindex(positions.index) if is_known.any() else None


def seems_gwas(
    table: Table, positions: pd.DataFrame | None, statistic: Floats, effects: Column | None
) -> bool:
    """Whether a table of no known tool has tests of association, and not of expression."""
    if table.unit != "gene" or has_peak_marks(table):
        return False
    known = {name for tool in RESULT_LAYOUTS for name in (tool.effect, *tool.others)}
    for header in table.header:
        if header in known or headers.is_log_change(header) or headers.has(_OF_EXPRESSION, header):
            return False
    if of_variants := [header for header in table.header if headers.has(_OF_VARIANTS, header)]:
        reason = f"the column '{of_variants[0]}'"
    elif positions is None:
        return False
    elif effects is None or effects.is_score:
        reason = "positions and no fold changes"
    elif _neighbours_agree(positions, statistic):
        reason = "neighbouring genes whose statistics agree"
    else:
        return False
    log.info(
        f"{table} has {reason}, so it is taken for tests of genetic association, in which "
        "neighbouring genes share a locus. If it is of expression, add its log fold changes."
    )
    return True


def _neighbours_agree(positions: pd.DataFrame, statistic: Floats) -> bool:
    genes = positions.assign(statistic=statistic).dropna().sort_values(["chrom", "start"])
    if genes["statistic"].nunique() < _ENOUGH_GENES:
        return False
    return genes["statistic"].rank().autocorr() > _LINKED


def combined_rows(tests: pd.DataFrame) -> tuple[pd.DataFrame, Indices] | None:
    """One test for each gene and the number of its best row, if any gene has several rows.

    `tests` has `effect`, and -log10(p) as `statistic`. Rows that name no gene stay apart.
    """
    names = pd.Series(filled(map(unversioned, tests.index)), dtype=object)
    rows = np.arange(len(tests))
    genes = np.where(names == "", len(rows) + rows, pd.factorize(names)[0])
    if len(set(genes)) == len(genes):
        return None
    scores, best = Simes(genes, rows).combine(tests["statistic"].to_numpy())
    combined = tests.iloc[best].assign(statistic=scores, p_value=10**-scores)
    return combined.set_axis(combined.index.where(names.to_numpy()[best] != "", "")), best
