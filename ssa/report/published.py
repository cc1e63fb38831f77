"""Setting a result beside a list of published genes. The list affects nothing else."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from ssa.analysis.combine import ranked_genes
from ssa.analysis.result import Result
from ssa.analysis.score import Scores
from ssa.errors import InputError, raise_all, suggestion
from ssa.genome.annotation import Annotation
from ssa.genome.spellings import unversioned
from ssa.methods.choice import choose
from ssa.methods.procedures import CALIBRATED, Method
from ssa.models.log_ratio import LogRatio
from ssa.output import rounded
from ssa.study.samples import Group
from ssa.study.slips import without_zeros
from ssa.study.study import Study
from ssa.tables.genes import gene_column
from ssa.tables.roles import GENE_HEADERS
from ssa.tables.table import Readable, read_table


def published_table(
    path: Readable,
    study: Study,
    results: Mapping[Group, Result],
    scores_of: Callable[[Group], Mapping[str, Scores]],
    annotation: Annotation | None,
) -> pd.DataFrame:
    """published.tsv. `scores_of` gives an analysed group's scores, with their shuffles."""
    plan, method, assays = study.plan, study.plan.method, list(study.plan.assays)
    rows: list[dict[Any, Any]] = []
    published = read_published(path, plan.group_columns, study.groups)
    for group in study.groups:
        names = published[group.values]
        if group.missing or results[group].is_withheld:
            status = "group skipped" if group.missing else "list withheld"
            statuses = dict.fromkeys(["status", "calibrated_status"], status)
            rows += [group.labels | {"gene": name} | statuses for name in names]
            continue
        scores, calibrated = scores_of(group), None
        choice = choose(method, {name: assay.evidence.offer for name, assay in scores.items()})
        if choice.null in CALIBRATED.nulls:  # decoys leave no shuffles to calibrate by
            other = Method(method.alpha, CALIBRATED.name, direction=method.direction)
            with suppress(InputError):  # it refuses a table of significant genes only
                calibrated = ranked_genes(scores, other, annotation)
        for normalization, normalized in normalizations(scores, choice.method).items():
            genes = ranked_genes(normalized, choice.method, annotation)
            for row in against_published(genes, names, assays, calibrated).to_dict("records"):
                rows.append(group.labels | {"normalization": normalization} | row)
    ranks = [f"{assay}_rank" for assay in assays]
    columns = [*plan.group_columns, "gene", "normalization", "status", *ranks, "q_value"]
    columns += ["calibrated_status", "calibrated_q_value"]
    return rounded(pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(ranks, "Int64")))


def read_published(
    path: Readable, group_by: Sequence[str], groups: Sequence[Group]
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
    for line, row in table.numbered_rows():
        values = [row[i] for i in columns]
        if key(values) in known:
            published[known[key(values)]].append(row[genes])
        else:
            hint = suggestion(", ".join(values), (", ".join(labels) for labels in known.values()))
            problems.append(f"line {line}: the study has no group '{', '.join(values)}'. {hint}")
    raise_all(path, problems)
    return published


def normalizations(scores: Mapping[str, Scores], method: Method) -> dict[str, dict[str, Scores]]:
    """The assays' scores without and with depth normalisation of their plain log ratios."""
    ratios = {
        name: assay
        for name, assay in scores.items()
        if isinstance(assay.model, LogRatio) and not assay.model.scaled
    }
    if not ratios:
        return {"not applicable": dict(scores)}
    if not method.is_on_ranks:  # its shuffles were made under the study's own setting
        plain = all(assay.labels.raw for assay in ratios.values())
        return {"without" if plain else "with": dict(scores)}
    ways = {}
    for label, column in [("without", "raw_log_ratio"), ("with", "normalized_log_ratio")]:
        ways[label] = dict(scores)
        for name, assay in ratios.items():
            effects = assay.table[column]
            table = assay.table.assign(effect=effects, statistic=effects.abs())
            ways[label][name] = replace(assay, table=table)
    return ways


def against_published(
    genes: pd.DataFrame,
    published: Sequence[str],
    assays: Sequence[str],
    calibrated: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """A row for each published gene, then one for each discovery that is new.

    `calibrated` has the same genes under the calibrated bound.
    """
    row_of: dict[str, int] = {}
    for column in ("gene_id", "symbol"):
        for row, name in enumerate(genes[column]):
            row_of.setdefault(unversioned(name).casefold(), row)
    matched = {name: row_of.get(unversioned(name).casefold(), -1) for name in published}
    new = genes.index[genes["discovered"]].difference(list(matched.values()))
    listed = genes.reindex([*matched.values(), *new])
    statuses = _statuses(listed)[: len(matched)] + ["new"] * len(new)
    columns = {"gene": [*matched, *genes["symbol"][new]], "status": statuses}
    for column in [*(f"{assay}_rank" for assay in assays), "q_value"]:
        columns[column] = listed[column].tolist()
    if calibrated is not None:
        calibrated = calibrated.set_index("gene_id").reindex(listed["gene_id"])
        columns["calibrated_status"] = _statuses(calibrated)
        columns["calibrated_q_value"] = calibrated["q_value"].tolist()
    return pd.DataFrame(columns)


def _statuses(genes: pd.DataFrame) -> list[str]:
    statuses = {True: "found", False: "not found"}
    return [statuses.get(is_discovered, "not tested") for is_discovered in genes["discovered"]]
