"""The study's tables, figures and report, from the results that the groups' jobs saved."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ssa.analysis.result import Result
from ssa.archives.download import Remote
from ssa.archives.ena import Run
from ssa.genome.annotation import Annotation
from ssa.in_memory import Inputs, comparisons_of
from ssa.messages import Messages
from ssa.output import load_object, read_json, save_object, write_json
from ssa.pipeline.reruns import digest_of_content
from ssa.report import folder
from ssa.report.findings import Findings
from ssa.report.ownership import remove_outdated
from ssa.report.page import write_page
from ssa.report.provenance import checksum, provenance_of
from ssa.stops import accepting
from ssa.study.samples import Group
from ssa.study.study import Study


def write_tables(
    study: Study,
    results: Sequence[str],
    scores: Sequence[str],
    annotation: str,
    notices: Sequence[str],
    overview: str,
) -> None:
    """Write the tables that cover every group, and save all but the groups' results as `overview`.

    `results` and any `scores` have a file for each analysed group. `notices` are the records of
    the annotation and the lookup.
    """
    messages, gene_set = Messages(), ""
    for notice in map(read_json, notices):
        messages.add(Messages(notice["notes"], notice["warnings"]))
        gene_set += notice.get("gene_set", "")
    loaded = _results(study, results)
    with accepting(study.plan.accept):
        enrichment, published = comparisons_of(
            study,
            loaded,
            lambda group: load_object(dict, scores[study.analysed.index(group)]),
            Inputs(study, Path()).get,
            Annotation.load(annotation) if annotation else None,
        )
    findings = Findings(study, loaded, messages, gene_set, enrichment, published)
    folder.write_study_tables(findings, Path(study.plan.results))
    save_object(replace(findings, results={}), overview)


def draw_group(study: Study, group: Group, result: str, overview: str) -> None:
    """Only a study with gene sets has to wait for the `overview`, which holds their tests."""
    enrichment = load_object(Findings, overview).enrichment if overview else None
    results = {group: load_object(Result, result)}
    findings = Findings(study, results, Messages(), enrichment=enrichment)
    folder.write_group_figures(findings, group, Path(study.plan.results))


def checksum_inputs(files: Sequence[str], checksums: str) -> None:
    write_json([checksum(file, digest_of_content(file)) for file in files], checksums)


def write_report(
    study: Study,
    results: Sequence[str],
    overview: str,
    annotation: str,
    checksums: str,
    downloads: Sequence[Remote],
    runs: Sequence[Run],
    threads: int,
    provenance: str,
    page: str,
) -> None:
    """Write provenance.json and report.html. `downloads` and `runs` are those of the reads."""
    findings = replace(load_object(Findings, overview), results=_results(study, results))
    sheet, inputs = study.plan.sheet, read_json(checksums)
    if sheet and Path(sheet).exists():
        inputs.insert(0, checksum(sheet, digest_of_content(sheet)))
    remove_outdated(study, Path(study.plan.results))
    write_json(provenance_of(findings, inputs, downloads, runs), provenance)
    genes = Annotation.load(annotation) if annotation else None
    write_page(findings, genes, Path(page), threads)


def _results(study: Study, files: Sequence[str]) -> dict[Group, Result]:
    results = [load_object(Result, file) for file in files]
    return dict(zip(study.analysed, results, strict=True))
