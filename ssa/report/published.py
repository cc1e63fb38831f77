"""Setting a result beside a list of published genes. The list affects nothing else."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ssa.errors import raise_all, suggestion
from ssa.fdr.method import Method
from ssa.formats.genes import GENE_HEADERS, gene_column
from ssa.formats.table import read_table
from ssa.genome.spellings import unversioned
from ssa.models.design import Group, without_zeros


def read_published(
    path: str | Path, group_by: Sequence[str], groups: Sequence[Group]
) -> dict[tuple[str, ...], list[str]]:
    """The published genes of each of the study's groups."""
    table = read_table(path, GENE_HEADERS, group_by)
    columns = [table.require(name) for name in group_by]
    genes = gene_column(table)

    def key(values: Sequence[str]) -> str:
        return ", ".join(without_zeros(value).casefold() for value in values)

    known = {key(group.values): group.values for group in groups}
    published: dict[tuple[str, ...], list[str]] = {group.values: [] for group in groups}
    problems = ["no column names the genes. Head it 'gene'."] if genes in columns else []
    for line, row in zip(table.lines, table.rows, strict=True):
        values = [row[i] for i in columns]
        if key(values) in known:
            published[known[key(values)]].append(row[genes])
        else:
            hint = suggestion(", ".join(values), (", ".join(each) for each in known.values()))
            problems.append(f"line {line}: the study has no group '{', '.join(values)}'. {hint}")
    raise_all(path, problems)
    return published


def normalizations(
    tables: Mapping[str, pd.DataFrame], method: Method
) -> dict[str, dict[str, pd.DataFrame]]:
    """The assays' tables without and with depth normalisation of their log ratios."""
    ratios = [table for table in tables.values() if "raw_log_ratio" in table]
    if not ratios:
        return {"not applicable": dict(tables)}
    if method.bound == "calibrated":  # its shuffles were made under the study's own setting
        plain = all(table["effect"].equals(table["raw_log_ratio"]) for table in ratios)
        return {"without" if plain else "with": dict(tables)}
    return {
        label: {
            name: table.assign(effect=table[column], statistic=table[column].abs())
            if column in table
            else table
            for name, table in tables.items()
        }
        for label, column in [("without", "raw_log_ratio"), ("with", "normalized_log_ratio")]
    }


def against_published(
    genes: pd.DataFrame,
    published: Sequence[str],
    assays: Sequence[str],
    calibrated: pd.DataFrame | None = None,
) -> Iterator[dict[str, Any]]:
    """A row for each published gene, then one for each discovery that is new.

    `calibrated` has the same genes under the calibrated bound.
    """
    columns = [*(f"{assay}_rank" for assay in assays), "q_value"]
    others = None if calibrated is None else calibrated.set_index("gene_id")

    def standing(gene_id: str | None) -> dict[str, Any]:
        if others is None:
            return {}
        if gene_id is None or gene_id not in others.index:
            return {"calibrated_status": "not tested"}
        return {
            "calibrated_status": "found" if others.at[gene_id, "discovered"] else "not found",
            "calibrated_q_value": others.at[gene_id, "q_value"],
        }

    def cells(at: int) -> dict[str, Any]:
        row = genes.iloc[at]
        return {column: row[column] for column in columns} | standing(row["gene_id"])

    place: dict[str, int] = {}
    for column in ("gene_id", "symbol"):
        for i, name in enumerate(genes[column]):
            place.setdefault(unversioned(name).casefold(), i)
    matched = {name: place.get(unversioned(name).casefold()) for name in published}
    for name, at in matched.items():
        if at is None:
            yield {"gene": name, "status": "not tested"} | standing(None)
        else:
            status = "found" if genes["discovered"].iloc[at] else "not found"
            yield {"gene": name, "status": status} | cells(at)
    for at in genes.index[genes["discovered"]].difference(list(matched.values())):
        yield {"gene": genes["symbol"].iloc[at], "status": "new"} | cells(at)
