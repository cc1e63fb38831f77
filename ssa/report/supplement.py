"""results.xlsx: a study's tables in one workbook, for a paper's supplement."""

import math
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import xlsxwriter

import ssa
from ssa.analysis.result import Result
from ssa.atomic import replacing
from ssa.report import answer, tables
from ssa.report.design_words import direction_text, over_what
from ssa.report.findings import Findings
from ssa.report.gene_sets import enrichment_table
from ssa.report.loci_words import LINKAGE_RULE, linkage_text
from ssa.report.methods_paragraph import methods_paragraph
from ssa.report.pooling_words import pooled_meanings
from ssa.report.trust import trust

# Excel's limits
_MOST_ROWS, _MOST_LETTERS = 2**20 - 1, 32_767
_CUT = "… (too long for a cell; the TSV file has it all)"

_MOST_SETS = 20_000  # rows, beyond which they would take a minute to write
_SOME_SETS = (
    "Of {:,} tests, that sheet has those that are enriched or have a p-value under 0.05. "
    "enrichment.tsv has them all."
)


def write_supplement(findings: Findings, path: Path) -> None:
    """Write the workbook. Each cell has its type, so that Excel reinterprets no name."""
    sheets = {
        "Discoveries": tables.discoveries_table(findings),
        "Tested genes": tables.tested_table(findings),
    }
    about, meanings = _about(findings), _group_columns(findings) | _gene_columns(findings)
    columns = sheets["Discoveries"].columns
    explained = [("Discoveries; Tested genes", name, meanings[name]) for name in columns]
    if findings.enrichment:
        sheets["Enrichment"] = sets = enrichment_table(findings.enrichment, findings.results)
        if len(sets) > _MOST_SETS:
            sheets["Enrichment"] = sets[sets["enriched"] | (sets["p_value"] < 0.05)]
            about.append(("Enrichment", _SOME_SETS.format(len(sets))))
        meanings = _group_columns(findings) | _set_columns(findings)
        explained += [("Enrichment", name, meanings[name]) for name in sheets["Enrichment"].columns]
    prose = {
        "Columns": pd.DataFrame(explained, columns=["sheet", "column", "meaning"]),
        "About": pd.DataFrame(about, columns=["topic", "text"]),
    }
    with replacing(path) as scratch, TemporaryDirectory() as folder, scratch.open("wb") as file:
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        book = xlsxwriter.Workbook(file, options)
        # With a fixed date, the same results give the same bytes.
        book.set_properties({"title": findings.plan.name, "created": datetime(2000, 1, 1)})
        for name, table in (sheets | prose).items():
            for part, first in enumerate(range(0, max(len(table), 1), _MOST_ROWS), 1):
                title = name if part == 1 else f"{name} {part}"
                _add_sheet(book, title, table.iloc[first : first + _MOST_ROWS], name in prose)
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None  # the OSError, which `replacing` explains


def _about(findings: Findings) -> list[tuple[str, str]]:
    rows = [
        ("Study", findings.plan.name),
        ("Answer", answer.answer(findings)),
        ("Can it be trusted?", trust(findings).text),
        ("Loci", linkage_text(findings)),
        ("Up and down", direction_text(findings)),
        *(("Warning", line) for line in findings.warning_lines),
        ("Methods", methods_paragraph(findings)),
        ("Made by", f"ssa {ssa.__version__}"),
    ]
    return [(topic, text) for topic, text in rows if text]


def _add_sheet(book: Any, title: str, table: pd.DataFrame, is_prose: bool) -> None:
    sheet, bold = book.add_worksheet(title), book.add_format({"bold": True})
    # The format `@` keeps a name as text even when its cell is edited.
    text = book.add_format({"num_format": "@"})
    if is_prose:
        text = book.add_format({"text_wrap": True, "valign": "top"})
    for column, name in enumerate(map(str, table.columns)):
        width = 28 if is_prose else 10
        if name in ("meaning", "text"):
            width = 110
        elif name in ("gene_id", "gene_set"):
            width = min(max(map(len, table[name].tolist()), default=0), 60)
        sheet.set_column(column, column, max(width, len(name) + 2) + 2)
        sheet.write_string(0, column, name, bold)
    sheet.freeze_panes(1, 0)
    if not is_prose:
        sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
    cells = [column.tolist() for _, column in table.items()]
    for row, values in enumerate(zip(*cells, strict=True), 1):
        for column, value in enumerate(values):
            if isinstance(value, str):
                if value:
                    sheet.write_string(row, column, _fitting(value), text)
            elif isinstance(value, bool):
                sheet.write_boolean(row, column, value)
            elif value is None or value is pd.NA or math.isnan(value):
                continue
            elif math.isinf(value):
                sheet.write_string(row, column, "Inf" if value > 0 else "-Inf")
            else:
                sheet.write_number(row, column, value)


def _fitting(text: str) -> str:
    return text if len(text) <= _MOST_LETTERS else text[: _MOST_LETTERS - len(_CUT)] + _CUT


def _group_columns(findings: Findings) -> dict[str, str]:
    plan = findings.plan
    meanings = {name: f"The group's {name}. Each is analysed apart." for name in plan.group_by}
    if plan.contrasts:
        meanings["contrast"] = "The two conditions that were compared. Each pair is analysed apart."
    return meanings


def _gene_columns(findings: Findings) -> dict[str, str]:
    """The meaning of every column that a table of genes may have."""
    plan, results = findings.plan, list(findings.results.values())
    words = answer.ways(len(plan.assays), plan.method)
    in_one_locus = (
        LINKAGE_RULE if findings.has_linkage else "share a peak, a row, a window or bases"
    )
    verb = "is associated with" if findings.is_gwas else "responds in"
    meanings = {
        "gene_id": "The gene's ID.",
        "symbol": "Its symbol, or its ID where none is known.",
        "direction": "; ".join(f"{way}: {text}" for way, text in words.items()) + ".",
        "q_value": "The lowest false discovery rate at which the gene is discovered in its group.",
        "discovered": f"Whether it is discovered, at a nominal rate of {plan.method.alpha:g}.",
        "responds_in": f"The assays that a discovery most likely {verb}.",
        "regions": "The numbers of the best pairs of thresholds that the gene passes.",
        "gene_chromosome": "The gene's chromosome, from a table of results or the annotation.",
        "gene_start": "Its first base, counted from 1.",
        "gene_end": "Its last base.",
        "gene_strand": "Its strand.",
        "locus_number": f"Discoveries with one number in a group {in_one_locus}.",
        "genes_in_locus": "The number of discoveries with that locus_number.",
        "best_in_locus": "The symbol of the best of those, which need not be the causal gene.",
    }
    meanings |= pooled_meanings(findings)
    for name in plan.assays:
        described = [_assay_columns(result, name) for result in results]
        for end in dict.fromkeys(end for columns in described for end in columns):
            texts = dict.fromkeys(columns[end] for columns in described if end in columns)
            meanings[f"{name}_{end}"] = " Or, by group: ".join(texts)
    return meanings


def _assay_columns(result: Result, name: str) -> dict[str, str]:
    scores = result.scores[name]
    effect = f"Empty, since the test of {name} has no sign."
    if scores.labels.effect:
        unit = scores.labels.effect
        if scores.samples and scores.labels.to_log2 not in (None, 1):
            unit = f"natural {unit}"
        what = "direction of association" if scores.evidence.is_gwas else "change"
        effect = f"The {what} in {name}: {unit} ({over_what(scores)})."
    signal = "an association" if scores.evidence.is_gwas else "a response"
    meanings = {
        "effect": effect,
        "statistic": f"The evidence of {signal} in {name}: {result.label(name)}.",
        "rank": f"Its rank by that among the tested genes, from 1. Empty if {name} didn't test it.",
        "id": f"What {name} calls the gene.",
        "se": f"The standard error of {name}_effect, in the same unit.",
        "p_value": f"The gene's p-value in {name} alone, not adjusted for the number of genes.",
    }
    if scores.error_origin:
        meanings["se"] += f" It is {scores.error_origin}."
    if features := scores.features:
        meanings["p_value"] += f" It is Simes' combination over its {features.unit}s."
        meanings[f"{features.heading}s"] = f"How many of the gene's {features.unit}s were tested."
        meanings[features.best] = "The most significant of those, whose effect is the gene's."
        meanings["distance"] = f"Bases from the best {features.unit} to the gene; 0 if it is on it."
    return meanings


def _set_columns(findings: Findings) -> dict[str, str]:
    lists = answer.list_words(next(iter(findings.results.values())))
    test = "binomial test of loci" if findings.has_linkage else "Fisher's exact test"
    return {
        "gene_set": "The set's name.",
        "direction": f"The list: all the discoveries, those {lists['up']}, or {lists['down']}.",
        "genes_in_set": "The set's genes that were tested.",
        "overlap": "Those of them that are on the list.",
        "overlap_loci": "The same, with genes of one locus counted once, as the test counts them.",
        "list_size": "The genes on the list.",
        "genes_tested": "All the tested genes, which are the background.",
        "fold_enrichment": "overlap_loci over the number that chance would give.",
        "p_value": f"From a one-sided {test}.",
        "q_value": "That p-value after Benjamini-Hochberg, over the sets of this group and list.",
        "enriched": f"Whether q_value is at most {findings.plan.method.alpha:g}.",
        "folded_into": "A better enriched set, with much the same genes on the list.",
        "genes": "The set's genes on the list, the best first.",
        "description": "From the file of sets.",
        "source": "That file's name.",
    }
