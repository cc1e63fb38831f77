from collections.abc import Sequence

import numpy as np

from ssa.analysis.combine import Analysis
from ssa.analysis.details import save_arrays
from ssa.analysis.result import GroupRecord, load_annotation, read_assays, with_gene_column
from ssa.fdr.method import Method, Shuffling
from ssa.genome.anchors import Reach
from ssa.messages import collected
from ssa.models.design import Group
from ssa.models.evidence import MODERATED, AssayEvidence
from ssa.output import write_json, write_tsv


def discover(
    statistics: Sequence[str],
    records: Sequence[str],
    evidence: Sequence[str],
    annotation: Sequence[str],
    assays: Sequence[str],
    windows: Sequence[Reach],
    group: Group,
    group_by: Sequence[str],
    method: Method,
    shuffling: Shuffling,
    table: str,
    record: str,
    rows: str,
) -> None:
    """The first three have a file for each of the `assays`."""
    tables, about, sources = read_assays(assays, statistics, records)
    offered = dict(zip(assays, map(AssayEvidence.load, evidence), strict=True))
    with collected() as messages:
        analysis = Analysis(
            tables, offered, sources, load_annotation(annotation), windows, with_gene_column(about)
        )
        genes, outcome = analysis.checked(method, shuffling)
    labels = dict(zip(group_by, group.values, strict=True))
    write_tsv(genes.assign(**labels)[[*labels, *genes.columns]], table)
    save_arrays({"rows": np.array(list(analysis.rows(genes).values()))}, rows)
    for name, each in offered.items():
        if each.moderated and method.bound == "calibrated":
            about[name]["label"] = MODERATED
    result = GroupRecord(
        title=group.title,
        assays=about,
        direction=method.direction,
        two_thresholds=method.thresholds == "two",
        chance=analysis.chance(method),
        **outcome,
        notes=[f"{name}: {text}" for name, each in about.items() for text in each["notes"]],
        warnings=[f"{name}: {text}" for name, each in about.items() for text in each["warnings"]],
    )
    result["notes"] += messages.notes
    result["warnings"] += messages.warnings
    write_json(result, record)
