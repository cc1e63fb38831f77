from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import pandas as pd

from ssa.analysis.combine import Analysis
from ssa.analysis.result import load_annotation, read_assays, with_gene_column
from ssa.errors import InputError
from ssa.fdr.method import Method
from ssa.models.design import Group
from ssa.models.evidence import AssayEvidence
from ssa.output import write_tsv
from ssa.report.published import against_published, normalizations, read_published


def compare_published(
    statistics: Sequence[str],
    records: Sequence[str],
    evidence: Sequence[str],
    annotation: Sequence[str],
    published: str,
    assays: Sequence[str],
    groups: Sequence[Group],
    group_by: Sequence[str],
    method: Method,
    table: str,
) -> None:
    """The first three have a file for each assay of each analysed group, a group at a time."""
    analysed = [group.values for group in groups if not group.missing]
    known, rows = load_annotation(annotation), []
    for values, names in read_published(published, group_by, groups).items():
        labels = dict(zip(group_by, values, strict=True))
        if values not in analysed:
            skipped = dict.fromkeys(["status", "calibrated_status"], "group skipped")
            rows += [labels | {"gene": name} | skipped for name in names]
            continue
        first = analysed.index(values) * len(assays)
        own = slice(first, first + len(assays))
        tables, about, sources = read_assays(assays, statistics[own], records[own])
        offered = dict(zip(assays, map(AssayEvidence.load, evidence[own]), strict=True))
        analysis = partial(
            Analysis,
            evidence=offered,
            sources=sources,
            annotation=known,
            named=with_gene_column(about),
        )
        calibrated = None
        with suppress(InputError):  # it refuses a table of significant genes only
            bound = Method(method.alpha, "calibrated", direction=method.direction)
            calibrated = analysis(tables).genes(bound)
        for normalization, normalized in normalizations(tables, method).items():
            found = against_published(analysis(normalized).genes(method), names, assays, calibrated)
            rows += [labels | {"normalization": normalization} | row for row in found]
    ranks = [f"{assay}_rank" for assay in assays]
    columns = [*group_by, "gene", "normalization", "status", *ranks, "q_value"]
    columns += ["calibrated_status", "calibrated_q_value"]
    write_tsv(pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(ranks, "Int64")), table)
