"""The parts of the report that go into a paper, for gene_table.html and methods.html."""

from typing import Any

from ssa.report.findings import Findings
from ssa.report.gene_table import gene_table
from ssa.report.methods_paragraph import methods_of


def paper_parts(findings: Findings) -> dict[str, Any]:
    return {"gene_table": gene_table(findings), "methods": methods_of(findings)}
