"""answer.txt, which a run also prints: the answer, and the best genes."""

import textwrap
from collections.abc import Sequence

from ssa.errors import listing
from ssa.models.design import Group
from ssa.report.answer import answer, trust
from ssa.report.findings import Findings
from ssa.report.group_result import effect_unit, effects
from ssa.report.reference import loci_text, reference_text

_WIDTH = 100
_MOST_GENES = 12
_MOST_GROUPS = 3  # that get lines of their own on loci and overlaps


def answer_text(findings: Findings) -> str:
    paragraphs = [textwrap.wrap(f"{answer(findings)} {trust(findings)[1]}", _WIDTH)]
    first, *others = findings.records
    if any(record["discoveries"] for record in findings.records.values()):
        paragraphs.append(_by_group(findings) if others else _with_effects(findings, first))
    paragraphs.append(_in_context(findings))
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines) + "\n"


def _with_effects(findings: Findings, group: Group) -> list[str]:
    record, found = findings.records[group], findings.discoveries(group)
    best = found.head(_MOST_GENES)
    columns = [["Best genes", *best["symbol"]]]
    for name, assay in record["assays"].items():
        if unit := effect_unit(assay):
            cells = [f"{each:+.2f}".replace("+nan", "NA") for each in effects(record, best, name)]
            columns.append([f"{name} {unit}", *cells])
    if best["q_value"].notna().all():
        columns.append(["q-value", *map("{:.2g}".format, best["q_value"])])
    left = len(found) - len(best)
    return _aligned(columns) + [f"and {left:,} more in discoveries.tsv"] * (left > 0)


def _by_group(findings: Findings) -> list[str]:
    """The gene table with the best first, or where that is too wide, a line for each group."""
    columns, lines = [], []
    for group, record in findings.records.items():
        found = findings.discoveries(group)["symbol"].tolist()
        title = record["title"] + " †" * (record["shuffles"]["verdict"] == "failed")
        left = len(found) - _MOST_GENES
        genes = found[:_MOST_GENES] + [f"and {left:,} more"] * (left > 0)
        first, _, rest = title.partition(", ")
        columns.append([first, rest, *(genes or ["none"])])
        lines += [f"{title}: {listing(found)}"] * bool(genes)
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


def _in_context(findings: Findings) -> list[str]:
    lines, loci = [], []
    for group, record in findings.records.items():
        start = f"{group.title}: " * bool(group.values)
        if record["overlap"] is not None:
            lines.append(start + reference_text(record["significant"], record["overlap"]))
        if (separate := findings.loci(group)) and separate < record["discoveries"]:
            loci.append(start + loci_text(record["discoveries"], separate))
    if len(lines) > _MOST_GROUPS:
        lines = ["summary.tsv has each assay's own number of significant genes, for comparison."]
    if len(loci) > _MOST_GROUPS:
        loci = ["Some genes share a peak or a window. summary.tsv counts the separate loci."]
    return loci + lines
