"""The study's tab-separated results."""

from typing import Any

import pandas as pd

from ssa.analysis.result import summary_cells
from ssa.models.design import Group
from ssa.report.findings import Findings, skip_note


def discoveries_table(findings: Findings) -> pd.DataFrame:
    tables = [findings.discoveries(group) for group in findings.records]
    return pd.concat([table for table in tables if len(table)] or tables[:1])


def summary_table(findings: Findings) -> pd.DataFrame:
    config = findings.study.config
    counts = ["genes_tested", "discoveries", *(f"{name}_left_out" for name in config.assays)]
    shuffles = ["shuffles", "shuffles_with_discoveries", "most_in_a_shuffle"]
    columns = [*config.group_columns, "status", *counts[:2], "alpha", "bound"]
    columns += [*(f"{name}_threshold" for name in config.assays), *counts[2:]]
    columns += ["shuffle_check", *shuffles, "note", "expected_false"]
    lists = [*(f"{name}_significant" for name in config.assays), "significant_in_all"]
    columns += [*(f"{name}_null" for name in config.assays), *lists]
    rows = [_summary_row(findings, group) for group in findings.study.groups]
    loci = ["separate_loci"] * any(findings.loci(group) is not None for group in findings.records)
    columns += loci
    whole = dict.fromkeys(counts + shuffles + lists + loci, "Int64")
    return pd.DataFrame(rows, columns=columns).astype(whole | {"expected_false": "float"})


def _summary_row(findings: Findings, group: Group) -> dict[str, Any]:
    config = findings.study.config
    row: dict[str, Any] = dict(zip(config.group_columns, group.values, strict=True))
    notes = ["Simulated data."] * findings.simulated
    if group.missing:
        return row | {"status": "skipped", "note": " ".join([*notes, skip_note(group)])}
    record = findings.records[group]
    row |= summary_cells(record)
    for name, assay in record["assays"].items():
        row[f"{name}_left_out"] = assay["genes"] - record["tested"]
    notes += ["No gene was discovered."] * (not record["discoveries"])
    return row | {
        "status": "analysed",
        "separate_loci": findings.loci(group),
        "bound": config.method.bound,
        "note": " ".join([*notes, *findings.warnings, *record["warnings"]]),
    }


def libraries_table(findings: Findings) -> pd.DataFrame:
    group_by = findings.study.config.group_columns
    rows = [
        dict(zip(group_by, group.values, strict=True)) | library
        for group, record in findings.records.items()
        for assay in record["assays"].values()
        for library in assay["libraries"]
    ]
    columns = [*group_by, "assay", "sample", "condition", "reads", "aligned_rate"]
    columns += ["duplicate_rate", "assigned_rate", "counted", "strandedness", "pc1", "pc2", "flags"]
    columns += ["adapters_trimmed", "adapter_rate", "too_short_rate"]
    return pd.DataFrame(rows, columns=columns).astype(
        {"reads": "Int64", "adapters_trimmed": "boolean"}
    )
