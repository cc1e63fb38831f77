"""Scoring each assay, and combining a group's."""

from collections.abc import Sequence

import ssa.models.negative_binomial.moderated  # noqa: F401 (or each job would load it, at its fit)
from ssa.analysis.combine import combine
from ssa.analysis.result import Result
from ssa.analysis.score import Scores
from ssa.genome.annotation import Annotation
from ssa.methods.procedures import Method
from ssa.models.measurements import Library
from ssa.nulls.null import Shuffling
from ssa.output import read_json, write_tsv
from ssa.paths import File
from ssa.report.gene_sets import enrich, enrichment_table
from ssa.report.published import published_table
from ssa.report.tables import genes_table, statistics_table
from ssa.study.samples import Group
from ssa.study.study import Study
from ssa.study.task import Task


def assay_statistics(
    tables: Sequence[File],
    libraries: Sequence[str],
    annotation: Sequence[str],
    regions: Sequence[File],
    features: Sequence[File],
    steady_genes: Sequence[File],
    task: Task,
    table: str,
    rows: str,
    scores: str,
) -> None:
    """Each sample has a table, and each that was counted here has a library's record too."""
    counted = [sample.name for sample in task.samples if sample.stage != "table"]
    known = {n: Library(**read_json(file)) for n, file in zip(counted, libraries, strict=True)}
    genes = _annotation(annotation)
    found = task.run(
        tables,
        genes,
        known,
        regions=_if_any(regions),
        features=_if_any(features),
        steady_genes=_if_any(steady_genes),
    )
    write_tsv(statistics_table(found, genes), table)
    if found.rows_folder:
        write_tsv(found.rows_table(), rows)
    found.save(scores)


def discover(
    scores: Sequence[str],
    annotation: Sequence[str],
    assays: Sequence[str],
    group: Group,
    method: Method,
    shuffling: Shuffling,
    table: str,
    result: str,
) -> None:
    found = combine(_scores(assays, scores), method, shuffling, _annotation(annotation))
    write_tsv(genes_table(group, found), table)
    found.save(result)


def compare_published(
    scores: Sequence[str], annotation: Sequence[str], published: str, study: Study, table: str
) -> None:
    """`scores` has a file for each assay of each analysed group, a group at a time."""
    assays = list(study.config.assays)

    def scores_of(group: Group) -> dict[str, Scores]:
        first = study.analysed.index(group) * len(assays)
        return _scores(assays, scores[first : first + len(assays)])

    write_tsv(published_table(published, study, scores_of, _annotation(annotation)), table)


def enrich_gene_sets(
    results: Sequence[str],
    annotation: Sequence[str],
    gene_sets: Sequence[File],
    study: Study,
    table: str,
    enrichment: str,
) -> None:
    loaded = dict(zip(study.analysed, map(Result.load, results), strict=True))
    files = dict(zip(study.config.gene_sets, gene_sets, strict=True))
    found = enrich(files, loaded, _annotation(annotation))
    write_tsv(enrichment_table(found, loaded), table)
    found.save(enrichment)


def _scores(assays: Sequence[str], files: Sequence[str]) -> dict[str, Scores]:
    return dict(zip(assays, map(Scores.load, files), strict=True))


def _if_any(files: Sequence[File]) -> File:
    return files[0] if files else ""


def _annotation(files: Sequence[str]) -> Annotation | None:
    return Annotation.load(files[0]) if files else None
