"""The gene table for a paper.

Several groups are laid out like Zhao and Nguyen's Table 2, with a column of genes for each. One
group's discoveries have a row each, as `ranked_table.py` builds them.
"""

import itertools
import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes

from ssa.report.answer import WANTED, caveats_text, which_assays
from ssa.report.findings import Findings
from ssa.report.lettering import FULL_FONT, LETTER_COMMAND, drawable, in_latex, latex_row
from ssa.report.loci_words import count_of_loci
from ssa.report.ranked_latex import ranked_latex
from ssa.report.ranked_table import RankedTable, draw_ranked, ranked_table
from ssa.report.style import Drawing, figure, text_width
from ssa.study.samples import in_words

_PAGE = 40  # the rows that fit on one
_WIDEST, _STEP = 11, 0.24  # in inches: of a picture, and from one of its rows to the next


class Column(NamedTuple):
    heading: str  # the first grouping column, which neighbours may share
    subheading: str
    genes: list[str]  # the strongest first

    def cells(self, most: int | None = None) -> list[str]:
        shown = sorted(self.genes[:most], key=str.casefold)
        left = len(self.genes) - len(shown)
        return [*shown, f"and {left:,} more"] if left else shown


class GeneTable(NamedTuple):
    columns: list[Column]
    caption: str
    caveat: str = ""  # for a picture of it, which may be seen with no methods beside it

    @property
    def spans(self) -> list[tuple[str, int]]:
        """Each top heading, and the number of columns under it."""
        runs = itertools.groupby(column.heading for column in self.columns)
        return [(heading, len(list(run))) for heading, run in runs]

    @property
    def subheadings(self) -> list[str]:
        names = [column.subheading for column in self.columns]
        return names if any(names) else []

    def rows(self, most: int | None = None) -> list[Sequence[str]]:
        cells = [column.cells(most) for column in self.columns]
        return list(itertools.zip_longest(*cells, fillvalue="")) or [("none",) * len(cells)]


def gene_table(findings: Findings) -> GeneTable | RankedTable:
    has_caveat = findings.failures or findings.has_two_thresholds  # in its caption already
    caption, caveat = _caption(findings), "" if has_caveat else caveats_text(findings)
    if _is_ranked(findings):
        (result,) = findings.results.values()
        return ranked_table(result, caption, caveat)
    columns = []
    for group, result in findings.results.items():
        headings = list(map(in_words, group.headings, group.columns)) or ["Genes"]
        if result.check.failed and len(findings.results) > 1:
            headings[-1] += " †"
        genes = ["withheld"] if result.is_withheld else result.discoveries["symbol"].tolist()
        columns.append(Column(headings[0], ", ".join(headings[1:]), genes))
    return GeneTable(columns, caption, caveat)


def _is_ranked(findings: Findings) -> bool:
    return len(findings.results) == 1 and findings.has_discoveries


def _caption(findings: Findings) -> str:
    plan = findings.plan
    assays = which_assays(plan.assays, plan.method)
    has_list = findings.has_discoveries or findings.has_withheld
    opening = "Genes found" if has_list else "No gene was found"
    caption = "Simulated data. " if findings.simulated else ""
    rate = f"a nominal false discovery rate of {plan.method.alpha:g}"
    way = f",{WANTED[plan.method.direction]}," if plan.method.direction in WANTED else ""
    verb = "be associated with" if findings.is_gwas else "respond in"
    group = next(iter(findings.results))
    where = f" ({group.title})" if _is_ranked(findings) and group.values else ""
    caption += f"{opening} to {verb} {assays}{where}{way} at {rate}."
    if findings.has_linkage and findings.has_discoveries:
        loci = count_of_loci(sum(result.loci or 0 for result in findings.results.values()))
        caption += f" They lie in {loci}, and the rate is a share of genes, not of loci."
    if findings.has_two_thresholds:
        caption += " Two thresholds were used, and these often exceed the nominal rate."
    if findings.failures:
        is_chosen = any(result.method.reason for result in findings.results.values())
        outcome = "No gene is reported" if is_chosen else "This rate is not to be trusted"
        outcome = outcome if len(findings.results) == 1 else f"† {outcome} there"
        caption += f" {outcome}: {findings.failures}."
    return caption


def markdown(table: GeneTable | RankedTable) -> str:
    def escaped(text: str) -> str:
        text = re.sub(r"([\\`*|\[\]$~]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", " ".join(text.split()))
        return text.replace("&", "&amp;").replace("<", "&lt;")

    if isinstance(table, RankedTable):
        header = [f"{f.name} ({f.heading})" if f.heading else f.name for f in table.fields]
        numeric = [field.is_numeric for field in table.fields]
    else:
        header = [", ".join(filter(None, column[:2])) for column in table.columns]
        numeric = [False] * len(header)
    rows = [[escaped(cell) for cell in row] for row in [header, *table.rows()]]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rules = [":" if is_numeric else "" for is_numeric in numeric]  # which aligns to the right
    rows.insert(1, [rule.rjust(width, "-") for rule, width in zip(rules, widths, strict=True)])
    lines = [f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows]
    return "\n".join([*lines, "", escaped(table.caption), ""])


def latex(table: GeneTable | RankedTable) -> str:
    text = ranked_latex(table) if isinstance(table, RankedTable) else _columns_in_latex(table)
    return LETTER_COMMAND + text if r"\ssaletter" in text else text


def _columns_in_latex(table: GeneTable) -> str:
    spans = [rf"\multicolumn{{{n}}}{{c}}{{{in_latex(heading)}}}" for heading, n in table.spans]
    layout, rows = "|".join("c" * n for _, n in table.spans), table.rows()
    head = [latex_row(spans)]
    if table.subheadings:
        head.append(latex_row(map(in_latex, table.subheadings)))
    head.append(r"    \hline")
    body = [latex_row(map(in_latex, row)) for row in rows]
    caption = rf"  \caption{{{in_latex(table.caption)}}}"
    if len(rows) > _PAGE:  # a float would run off the foot of its page
        lines = [r"% Needs \usepackage{longtable}", rf"\begin{{longtable}}{{{layout}}}"]
        lines += [*head, r"  \endhead", *body, caption, r"\end{longtable}"]
    else:
        lines = [r"\begin{table}", r"  \centering", rf"  \begin{{tabular}}{{{layout}}}"]
        lines += [*head, *body, r"  \end{tabular}", caption, r"\end{table}"]
    return "\n".join([*lines, ""])


def draw(table: GeneTable | RankedTable) -> Drawing:
    return draw_ranked(table) if isinstance(table, RankedTable) else _draw_columns(table)


def _draw_columns(table: GeneTable) -> Drawing:
    """A picture of the table, in several bands if it is wide. The axes' units are inches."""
    bands = _bands(table)
    most = max(_PAGE // len(bands), 5)
    cells = [list(filter(None, [band.subheadings, *band.rows(most)])) for band in bands]
    widths = [_widths(band, most) for band in bands]
    widths = [[width * max(1, 4 / sum(band)) for width in band] for band in widths]
    width = max(map(sum, widths))
    caption = textwrap.wrap(drawable(f"{table.caption} {table.caveat}"), int(width * 14))
    tops = [0.0, *itertools.accumulate((len(rows) + 1) * _STEP + 0.15 for rows in cells)]
    height = tops[-1] + 0.17 * len(caption)
    with figure(width + 0.1, height + 0.1) as drawing:
        axes = drawing.subplots()
        axes.set(xlim=(0, width), ylim=(height, 0))
        axes.axis("off")
        for band, rows, columns, top in zip(bands, cells, widths, tops, strict=False):
            _draw_band(axes, band, rows, [0.0, *itertools.accumulate(columns)], top)
        axes.text(0, tops[-1], "\n".join(caption), va="top", size=8)
    return drawing


def _bands(table: GeneTable) -> list[GeneTable]:
    count = math.ceil(sum(_widths(table, _PAGE)) / _WIDEST)
    size = math.ceil(len(table.columns) / count)
    starts = range(0, len(table.columns), size)
    return [table._replace(columns=table.columns[start : start + size]) for start in starts]


def _widths(table: GeneTable, most: int) -> list[float]:
    def inches(text: str) -> float:
        return text_width(text, 9, "bold") / 72 + 0.3

    least = [inches(heading) / n for heading, n in table.spans for _ in range(n)]
    return [
        max(low, *map(inches, [column.subheading, *(column.cells(most) or ["none"])]))
        for low, column in zip(least, table.columns, strict=True)
    ]


def _draw_band(
    axes: Axes, band: GeneTable, rows: list[Sequence[str]], edges: list[float], top: float
) -> None:
    bold: dict[str, Any] = {"weight": "bold", "family": FULL_FONT}
    start, bottom = 0, top + (len(rows) + 1) * _STEP
    for heading, n in band.spans:
        middle = (edges[start] + edges[start + n]) / 2
        axes.text(middle, top + _STEP / 2, heading, ha="center", va="center", **bold)
        if start:
            axes.vlines(edges[start], top + _STEP, bottom, color="black", linewidth=0.6)
        start += n
    for r, row in enumerate(rows, 1):
        for left, right, cell in zip(edges, edges[1:], row, strict=False):
            axes.text((left + right) / 2, top + (r + 0.5) * _STEP, cell, ha="center", va="center")
    rule = top + (2 if band.subheadings else 1) * _STEP
    axes.hlines(rule, 0, edges[-1], color="black", linewidth=0.8)
