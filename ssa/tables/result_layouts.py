"""The tools whose finished results are read as they come, and those that test no change.

Most tables need no row here, as their headers say what they hold (see `headers.py`). For a tool
whose headers don't, add a row, and an example to tests/cli/tool_outputs.py. A tool that tests
association has a row in `GWAS_LAYOUTS`, and an example in tests/tables/test_associations.py.
"""

import math
import re
from typing import NamedTuple

import numpy as np

from ssa.tables.headers import has, words
from ssa.tables.roles import position_columns
from ssa.tables.table import Table, fold


class ResultLayout(NamedTuple):
    """How one tool heads its test of a change.

    Attributes:
        tool: Its name.
        tests: The headers of its p-values and scores, spelt exactly. In a table merged from two
            tools' results, the spelling tells whose a column is.
        effect: The header of its log fold change.
        others: More of its headers, which help to tell the header from a title.
        mark: If `effect` doesn't say that it is a logarithm, a header beside it that shows so.
        to_log2: What then makes it a log2 fold change.
    """

    tool: str
    tests: tuple[str, ...]
    effect: str
    others: tuple[str, ...] = ()
    mark: str = ""
    to_log2: float = 1.0


RESULT_LAYOUTS = [
    ResultLayout("DESeq2", ("pvalue", "padj", "stat"), "log2FoldChange", ("baseMean", "lfcSE")),
    ResultLayout("edgeR", ("PValue", "FDR", "LR", "F"), "logFC", ("logCPM",)),
    ResultLayout("limma", ("P.Value", "adj.P.Val", "t", "B"), "logFC", ("AveExpr",)),
    ResultLayout("csaw", ("PValue", "FDR"), "rep.logFC"),
    ResultLayout("DiffBind", ("p.value", "p-value", "FDR"), "Fold", mark="Conc"),
    ResultLayout("Seurat", ("p_val", "p_val_adj"), "avg_log2FC"),
    ResultLayout("cuffdiff", ("p_value", "q_value", "test_stat"), "log2(fold_change)"),
    ResultLayout("sleuth", ("pval", "qval"), "b", mark="se_b", to_log2=math.log2(math.e)),
]


class GwasLayout(NamedTuple):
    """How one tool heads its tests of genes' association with a trait.

    Attributes:
        tool: Its name.
        marks: Sets of headers. A table that has all of any one set is the tool's. They are as
            `fold` gives them, but for one that only its exact spelling shows to be the tool's.
        tests: The headers of the gene's own p-value. The first that a table has is used.
        genes: The headers that may name the genes, where the usual rule would take another.
        effect: The header that gives the direction, if the test has one.
        z: The header of a standard normal score, for a table that has lost its p-values.
        sides: 1 if only large values of `z` are evidence, and 2 if both signs are.
        positions: The headers of chromosome, start and end, unless they are the usual ones.
        rows: What a gene's several rows are, if it may have several.
    """

    tool: str
    marks: tuple[tuple[str, ...], ...]
    tests: tuple[str, ...]
    genes: tuple[str, ...] = ()
    effect: str = ""
    z: str = ""
    sides: int = 2
    positions: tuple[str, ...] = ()
    rows: str = ""


_SMR = GwasLayout(
    "SMR",
    (("psmr",),),
    ("p_SMR_multi", "p_SMR"),
    genes=("Gene", "probeID"),
    effect="b_SMR",
    positions=("ProbeChr", "Probe_bp", "Probe_bp"),
    rows="probes",
)
_FUSION = GwasLayout(
    "FUSION",
    (("twasp",), ("twasz",)),
    ("TWAS.P",),
    genes=("ID",),
    effect="TWAS.Z",
    z="TWAS.Z",
    positions=("CHR", "P0", "P1"),
    rows="panels",
)
_PREDIXCAN = GwasLayout(
    "S-PrediXcan",
    (("zscore", "nsnpsused"), ("zscore", "predperfr2"), ("zscore", "varg")),
    ("pvalue",),
    effect="zscore",
    z="zscore",
    rows="tissues",
)
_MAGMA = GwasLayout(
    "MAGMA",
    (("ZSTAT",), ("nsnps", "nparam"), ("nsnps", "zstat")),
    ("P", "P_MULTI", "P_JOINT"),
    z="ZSTAT",
    sides=1,
)
GWAS_LAYOUTS = [
    _MAGMA,
    _PREDIXCAN,
    GwasLayout("S-MultiXcan", (("pibest",), ("nindep", "pvalue")), ("pvalue",)),
    _FUSION,
    _SMR,
    GwasLayout("mBAT-combo", (("pmbatcombo",),), ("P_mBATcombo",)),
    GwasLayout("fastBAT", (("topsnppvalue", "pvalue"),), ("Pvalue",)),
]

# Peak callers test no change. Each has a header that only it writes, and those of its statistics.
_PEAK_CALLERS = {
    "foldenrichment": r"10\*log10\(pvalue\)|log10\([pq]value\)|fdr\(%\)|pileup",  # MACS
    "signalvalue": r"[pq]Value|score",  # narrowPeak and broadPeak
    "findpeaksscore": r"pvaluevs(control|local)|foldchangevs(control|local)",  # HOMER
}

# Nor do search engines. These are the words that head their confidence in a protein.
_SEARCH_ENGINES = [
    r"((global|lib|translated|exp|percolator|pg|eg|gg|fg|psm|precursor) )+[pq] ?value.*",
    r"protein fdr confidence.*",  # Proteome Discoverer
    r"10lg p",  # PEAKS
]
# MaxQuant's `Q-value` and the like could be a test's, but nearly all pass the engine's own filter.
_PERHAPS_IDENTIFIED = re.compile(r"((protein|peptide) )?q ?value")
_OF_PROTEINS = r"protein (ids?|groups?|names?)|gene names|peptides?|precursors?|intensity"
_LOOSEST_FILTER, _MOST_FAILING = 0.05, 0.1
_BROAD_PEAK, _NARROW_PEAK = 9, 10  # columns

SEARCH_ENGINE = "a search engine's confidence that it identified each protein"
PEAK_CALLER = "a peak caller's confidence that one sample has a peak there"
NEEDS_COMPARISON = (
    "ssa needs a comparison of conditions: every sample's read counts in the same peaks, or a "
    "test of those, as from DiffBind, csaw or DESeq2."
)


def detection(table: Table, column: int) -> str:
    """SEARCH_ENGINE or PEAK_CALLER, if the column says how surely its rows were detected."""
    if _is_search_engines(table, column):
        return SEARCH_ENGINE
    return PEAK_CALLER if _is_peak_callers(table, column) else ""


def has_peak_calls(table: Table) -> bool:
    """Whether any column is a peak caller's."""
    return any(_is_peak_callers(table, i) for i in range(len(table.header)))


def _is_search_engines(table: Table, column: int) -> bool:
    header = words(table.header[column])
    if not _PERHAPS_IDENTIFIED.fullmatch(header):
        return bool(re.fullmatch("|".join(_SEARCH_ENGINES), header))
    of_proteins = any(has(_OF_PROTEINS, other) for other in table.header)
    failing = float(np.mean(table.any_numbers(column) > _LOOSEST_FILTER))
    return of_proteins and failing < _MOST_FAILING


def _is_peak_callers(table: Table, column: int) -> bool:
    header = table.header[column]
    if not header and column in (6, 7, 8):  # narrowPeak's and broadPeak's seventh to ninth
        width = sum(isinstance(column, int) for column in table.columns)  # in the file
        fits = width in (_BROAD_PEAK, _NARROW_PEAK) and table.cell(0, 5) in (".", "+", "-")
        return fits and position_columns(table) == (0, 1, 2)
    return any(
        mark in map(fold, table.header)
        for mark, scores in _PEAK_CALLERS.items()
        if re.fullmatch(f"{mark}|{scores}", fold(header)) or re.fullmatch(scores, header)
    )
