"""The study's tab-separated results."""

from typing import Any

import pandas as pd

from ssa.analysis.design import Group
from ssa.report.findings import Findings, skip_note


def discoveries_table(findings: Findings) -> pd.DataFrame:
    tables = [findings.discoveries(group) for group in findings.records]
    return pd.concat([table for table in tables if len(table)] or tables[:1])


def summary_table(findings: Findings) -> pd.DataFrame:
    config = findings.study.config
    counts = ["genes_tested", "discoveries", *(f"{name}_left_out" for name in config.assays)]
    shuffles = ["shuffles", "shuffles_with_discoveries", "most_in_a_shuffle"]
    columns = [*config.group_by, "status", *counts[:2], "alpha", "bound"]
    columns += [*(f"{name}_threshold" for name in config.assays), *counts[2:]]
    columns += ["shuffle_check", *shuffles, "note"]
    rows = [_summary_row(findings, group) for group in findings.study.groups]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(counts + shuffles, "Int64"))


def _summary_row(findings: Findings, group: Group) -> dict[str, Any]:
    config = findings.study.config
    row: dict[str, Any] = dict(zip(config.group_by, group.values, strict=True))
    notes = ["Simulated data."] * findings.simulated
    if group.missing:
        return row | {"status": "skipped", "note": " ".join([*notes, skip_note(group)])}
    record = findings.records[group]
    for k, (name, assay) in enumerate(record["assays"].items()):
        row[f"{name}_left_out"] = assay["genes"] - record["tested"]
        row[f"{name}_threshold"] = record["thresholds"][0][k] if record["thresholds"] else None
    found = record["shuffles"]["found"]
    notes += ["No gene was discovered."] * (not record["discoveries"])
    return row | {
        "status": "analysed",
        "genes_tested": record["tested"],
        "discoveries": record["discoveries"],
        "alpha": config.method.alpha,
        "bound": config.method.bound,
        "shuffle_check": record["shuffles"]["verdict"],
        "shuffles": len(found),
        "shuffles_with_discoveries": sum(map(bool, found)) if found else None,
        "most_in_a_shuffle": max(found, default=None),
        "note": " ".join([*notes, *findings.warnings, *record["warnings"]]),
    }


def libraries_table(findings: Findings) -> pd.DataFrame:
    group_by = findings.study.config.group_by
    rows = [
        dict(zip(group_by, group.values, strict=True)) | library
        for group, record in findings.records.items()
        for assay in record["assays"].values()
        for library in assay["libraries"]
    ]
    columns = [*group_by, "assay", "sample", "condition", "reads", "aligned_rate"]
    columns += ["duplicate_rate", "assigned_rate", "counted", "strandedness", "pc1", "pc2", "flags"]
    return pd.DataFrame(rows, columns=columns).astype({"reads": "Int64"})
