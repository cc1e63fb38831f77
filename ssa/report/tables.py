"""The study's tables, as docs/outputs.md has them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.analysis.score import Scores
from ssa.checks.sample_checks import SampleChecks
from ssa.genes.namings import annotated_symbols
from ssa.genome.annotation import Annotation
from ssa.genome.spellings import split_names, unversioned
from ssa.output import rounded
from ssa.report.findings import Findings, skip_note
from ssa.study.samples import Group


def statistics_table(scores: Scores, annotation: Annotation | None) -> pd.DataFrame:
    """An assay's table in statistics/. The annotation gives the symbols that it lacks."""
    table = scores.table.rename_axis("gene_id").reset_index()
    listed = annotated_symbols(split_names(table["gene_id"].tolist())[0], annotation)
    return table.assign(symbol=table["symbol"].where(table["symbol"] != "", listed))


def genes_table(group: Group, genes: pd.DataFrame) -> pd.DataFrame:
    """Rows of a group's genes.tsv, rounded as in that file, so that every output agrees."""
    return rounded(genes.assign(**group.labels)[[*group.labels, *genes.columns]])


def discoveries_table(findings: Findings) -> pd.DataFrame:
    results = findings.results.items()
    return _stacked([genes_table(group, result.discoveries) for group, result in results])


def tested_table(findings: Findings) -> pd.DataFrame:
    """Every group's genes.tsv, one after another."""
    results = findings.results.items()
    return _stacked([genes_table(group, result.genes) for group, result in results])


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)


def summary_table(findings: Findings) -> pd.DataFrame:
    """summary.tsv: a row for each group, analysed or skipped."""
    plan = findings.plan
    counts = ["genes_tested", "discoveries", *(f"{name}_left_out" for name in plan.assays)]
    shuffles = ["shuffles", "shuffles_with_discoveries", "most_in_a_shuffle"]
    columns = [*plan.group_columns, "status", *counts[:2], "alpha", "bound"]
    columns += [*(f"{name}_threshold" for name in plan.assays), *counts[2:]]
    columns += ["shuffle_check", *shuffles, "note", "expected_false"]
    lists = [*(f"{name}_significant" for name in plan.assays), "significant_in_all"]
    columns += [*(f"{name}_null" for name in plan.assays), *lists]
    integers = counts + shuffles + lists
    if any(result.loci is not None for result in findings.results.values()):
        columns.append("separate_loci")
        integers.append("separate_loci")
    columns += [f"{name}_unit" for name in plan.assays]
    rows = [group.labels | _summary_row(findings, group) for group in findings.study.groups]
    types = dict.fromkeys(integers, "Int64") | {"expected_false": "float"}
    return pd.DataFrame(rows, columns=columns).astype(types)


def _summary_row(findings: Findings, group: Group) -> dict[str, Any]:
    notes = ["Simulated data."] if findings.simulated else []
    if group.missing:
        return {"status": "skipped", "note": " ".join([*notes, skip_note(group)])}
    result = findings.results[group]
    row = result.summary | {"status": "analysed", "separate_loci": result.loci}
    for name, scores in result.scores.items():
        row[f"{name}_left_out"] = len(scores.table) - result.tested_in(name)
        row[f"{name}_unit"] = scores.labels.effect
    if not (result.count or result.is_withheld):
        notes.append("No gene was discovered.")
    return row | {"note": " ".join([*notes, *findings.study_warnings, *result.messages.warnings])}


def libraries_table(findings: Findings) -> pd.DataFrame:
    """libraries.tsv: a row for each sample, in each group that uses it."""
    rows = []
    for group, result in findings.results.items():
        for name, assay in findings.plan.assays.items():
            samples = findings.study.compared(group, name)
            cells = {sample.name: assay.cell_counts.get(sample.header) for sample in samples}
            checks = result.scores[name].samples
            for row in _library_rows(checks) if checks else ():
                rows.append({**group.labels, "assay": name, "cells": cells[row["sample"]], **row})
    columns = [*findings.plan.group_columns, "assay", "sample", "condition", "reads"]
    columns += ["aligned_rate", "duplicate_rate", "assigned_rate", "counted", "strandedness"]
    columns += ["pc1", "pc2", "flags", "adapters_trimmed", "adapter_rate", "too_short_rate"]
    types = {"reads": "Int64", "adapters_trimmed": "boolean"}
    if any(assay.cell_counts for assay in findings.plan.assays.values()):
        columns.append("cells")
        types["cells"] = "Int64"
    return pd.DataFrame(rows, columns=columns).astype(types)


def _library_rows(samples: SampleChecks) -> Iterator[dict[str, Any]]:
    for k, library in enumerate(samples.libraries):
        yield vars(library) | {
            "sample": samples.design.samples[k],
            "condition": samples.design.levels[k],
            "counted": round(library.counted),
            "pc1": samples.components[k, 0],
            "pc2": samples.components[k, 1],
            "flags": samples.flags[k],
            "adapters_trimmed": library.trimmed,
        }


def shared_genes(findings: Findings) -> pd.DataFrame:
    """A row for each gene that any group discovered, the most widely found first."""
    by_group = {}
    for group, result in findings.results.items():
        names = pd.Index(list(map(unversioned, result.genes["gene_id"])), dtype=str)
        by_group[group.key] = result.genes.set_index(names)
    discoveries = pd.concat([genes[genes["discovered"]] for genes in by_group.values()])
    discoveries = discoveries.sort_values("q_value", kind="stable")
    table = discoveries.loc[~discoveries.index.duplicated(), ["gene_id", "symbol"]]
    columns = {"times_found": discoveries.index.value_counts()}
    for name, genes in by_group.items():
        outcomes = genes["direction"].where(genes["discovered"], "not found")
        columns[f"{name}_result"] = outcomes.reindex(table.index, fill_value="not tested")
        columns[f"{name}_q_value"] = genes["q_value"]
    table = table.join(pd.DataFrame(columns, table.index))
    return table.sort_values("times_found", ascending=False, kind="stable")


def found_in(findings: Findings) -> NDArray[np.bool_]:
    """For each gene that any group discovered, whether each group did."""
    lists = [result.discoveries["gene_id"].map(unversioned) for result in findings.results.values()]
    genes = pd.concat(lists).drop_duplicates()
    return np.column_stack([genes.isin(ids) for ids in lists])
