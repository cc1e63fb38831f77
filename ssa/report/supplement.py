"""results.xlsx: a study's tables in one workbook, for a paper's supplement."""

import math
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import xlsxwriter

import ssa
from ssa.atomic import replacing
from ssa.report import answer, tables
from ssa.report.column_meanings import gene_columns, set_columns
from ssa.report.design_words import direction_text
from ssa.report.findings import Findings
from ssa.report.gene_sets import enrichment_table
from ssa.report.loci_words import linkage_text
from ssa.report.methods_paragraph import methods_paragraph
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
    about, meanings = _about(findings), gene_columns(findings)
    columns = sheets["Discoveries"].columns
    explained = [("Discoveries; Tested genes", name, meanings[name]) for name in columns]
    if findings.enrichment:
        sheets["Enrichment"] = sets = enrichment_table(findings.enrichment, findings.results)
        if len(sets) > _MOST_SETS:
            sheets["Enrichment"] = sets[sets["enriched"] | (sets["p_value"] < 0.05)]
            about.append(("Enrichment", _SOME_SETS.format(len(sets))))
        meanings = set_columns(findings)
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
        # A row can't be made tall enough to show all the methods.
        *(("Methods", part) for part in methods_paragraph(findings).split("\n\n")),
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
