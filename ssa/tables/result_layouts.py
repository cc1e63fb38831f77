"""The tools whose finished results are read as they come.

Most tables need no row here, as their headers say what they hold (see `headers.py`). For a tool
whose headers don't, add a row, and an example to tests/cli/tool_outputs.py.
"""

import math
from typing import NamedTuple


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

# Peak callers test no change. Each has a header that only it writes, and those of its statistics.
PEAK_CALLERS = {
    "foldenrichment": r"10\*log10\(pvalue\)|log10\([pq]value\)|fdr\(%\)|pileup",  # MACS
    "signalvalue": r"[pq]Value|score",  # narrowPeak and broadPeak
    "findpeaksscore": r"pvaluevs(control|local)|foldchangevs(control|local)",  # HOMER
}

# Nor do search engines. These are the words that head their confidence in a protein.
SEARCH_ENGINES = [
    r"((global|lib|translated|exp|percolator|pg|eg|gg|fg|psm|precursor) )+[pq] ?value.*",
    r"protein fdr confidence.*",  # Proteome Discoverer
    r"10lg p",  # PEAKS
]
