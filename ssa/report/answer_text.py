"""answer.txt, which a run also prints: the answer, and the best genes."""

import textwrap
from collections.abc import Sequence

from ssa.analysis.result import Result
from ssa.errors import listing
from ssa.report.answer import answer, loci_text, reference_text, trust
from ssa.report.findings import Findings

_WIDTH = 100
_MOST_GENES = 12
_MOST_GROUPS = 3  # that get lines of their own on loci and overlaps


def answer_text(findings: Findings, tables: str = "{}.tsv") -> str:
    """`tables` is a pattern that says where to find one."""
    paragraphs = [textwrap.wrap(f"{answer(findings)} {trust(findings)[1]}", _WIDTH)]
    first, *others = findings.results.values()
    if findings.has_discoveries:
        paragraphs.append(_by_group(findings) if others else _with_effects(first, tables))
    paragraphs.append(_in_context(findings, tables.format("summary")))
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines) + "\n"


def _with_effects(result: Result, tables: str) -> list[str]:
    best = result.discoveries.head(_MOST_GENES)
    columns = [["Best genes", *best["symbol"]]]
    for name, scores in result.scores.items():
        if unit := scores.labels.unit:
            effects = result.effects(name)[: len(best)]
            columns.append(
                [f"{name} {unit}", *(f"{x:+.2f}".replace("+nan", "NA") for x in effects)]
            )
    if best["q_value"].notna().all():
        columns.append(["q-value", *map("{:.2g}".format, best["q_value"])])
    lines = _aligned(columns)
    if left := result.count - len(best):
        lines.append(f"and {left:,} more in {tables.format('discoveries')}")
    return lines


def _by_group(findings: Findings) -> list[str]:
    """The gene table with the best first, or where that is too wide, a line for each group."""
    columns, lines = [], []
    for group, result in findings.results.items():
        found = result.discoveries["symbol"].tolist()
        title = f"{group.title} †" if result.check.failed else group.title
        genes = found[:_MOST_GENES]
        if left := len(found) - len(genes):
            genes.append(f"and {left:,} more")
        first, _, rest = title.partition(", ")
        columns.append([first, rest, *(genes or ["none"])])
        if found:
            lines.append(f"{title}: {listing(found)}")
    table = list(filter(None, _aligned(columns, headings=2)))
    return [
        "Each group's genes, best first:",
        *(table if max(map(len, table)) <= _WIDTH else lines),
    ]


def _aligned(columns: Sequence[Sequence[str]], headings: int = 1) -> list[str]:
    height, padded = max(map(len, columns)), []
    for column in columns:
        cells = [" ".join(cell.split()) for cell in column] + [""] * (height - len(column))
        width = max(map(len, cells))
        cells.insert(headings, "-" * width)
        padded.append([cell.ljust(width) for cell in cells])
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _in_context(findings: Findings, summary: str) -> list[str]:
    lines, loci = [], []
    for group, result in findings.results.items():
        start = f"{group.title}: " if group.values else ""
        if result.overlap is not None:
            lines.append(start + reference_text(result))
        if text := loci_text(result):
            loci.append(start + text)
    if len(lines) > _MOST_GROUPS:
        lines = [f"{summary} has each assay's own number of significant genes, for comparison."]
    if len(loci) > _MOST_GROUPS:
        loci = [f"Some genes share a peak or a window. {summary} counts the separate loci."]
    return loci + lines
