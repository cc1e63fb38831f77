"""The tables, figures and report. Each step writes beside the output that it is given."""

from collections.abc import Sequence
from pathlib import Path

from ssa.analysis.result import Result
from ssa.archives.download import Remote
from ssa.archives.ena import Run
from ssa.genome.annotation import Annotation
from ssa.messages import Messages
from ssa.output import read_json, read_tsv, write_json
from ssa.pipeline.reruns import digest_of_content
from ssa.report import folder, style
from ssa.report import lists as gene_lists
from ssa.report.enrichment_figure import draw_enrichment
from ssa.report.findings import Findings
from ssa.report.gene_sets import Enrichment
from ssa.report.page import write_page
from ssa.report.provenance import checksum, provenance_of
from ssa.report.supplement import write_supplement
from ssa.study.samples import Group
from ssa.study.study import Study

style.warm_up()  # each job is a fork of the process that imports this


def draw_group(result: str, heading: str, figures: Sequence[str]) -> None:
    """It serves `draw_checks` too, whose figures are others."""
    found = Result.load(result)
    for stem in dict.fromkeys(Path(file).with_suffix("") for file in figures):
        style.save_figure(folder.FIGURES[stem.name](found, heading), stem)


def draw_gene_sets(
    result: str, enrichment: str, group: Group, heading: str, figures: Sequence[str]
) -> None:
    drawing = draw_enrichment(Enrichment.load(enrichment), group, Result.load(result), heading)
    style.save_figure(drawing, Path(figures[0]).with_suffix(""))


def write_lists(result: str, lists: Sequence[str]) -> None:
    gene_lists.write_lists(Result.load(result), Path(lists[0]).parent)


def compare_groups(results: Sequence[str], study: Study, table: str) -> None:
    folder.write_sharing(_findings(study, results), Path(table).parent)


def write_tables(
    results: Sequence[str],
    notices: Sequence[str],
    enrichment: Sequence[str],
    study: Study,
    answer: str,
) -> None:
    findings = _findings(study, results, notices, enrichment)
    folder.remove_outdated(findings, Path(answer).parent)
    folder.write_tables(findings, Path(answer).parent)


def write_workbook(
    results: Sequence[str],
    notices: Sequence[str],
    enrichment: Sequence[str],
    study: Study,
    workbook: str,
) -> None:
    write_supplement(_findings(study, results, notices, enrichment), Path(workbook))


def checksum_inputs(files: Sequence[str], checksums: str) -> None:
    write_json([checksum(file, digest_of_content(file)) for file in files], checksums)


def record_provenance(
    results: Sequence[str],
    checksums: str,
    study: Study,
    downloads: Sequence[Remote],
    runs: Sequence[Run],
    provenance: str,
) -> None:
    sheet, inputs = study.config.sheet, read_json(checksums)
    if sheet and Path(sheet).exists():
        inputs.insert(0, checksum(sheet, digest_of_content(sheet)))
    write_json(provenance_of(_findings(study, results), inputs, downloads, runs), provenance)


def write_report(
    results: Sequence[str],
    notices: Sequence[str],
    enrichment: Sequence[str],
    annotation: Sequence[str],
    published: Sequence[str],
    study: Study,
    page: str,
    threads: int,
) -> None:
    text = (*study.config.group_columns, "gene", "normalization")
    table = read_tsv(published[0], text) if published else None
    genes = Annotation.load(annotation[0]) if annotation else None
    write_page(_findings(study, results, notices, enrichment), genes, table, Path(page), threads)


def _findings(
    study: Study,
    results: Sequence[str],
    notices: Sequence[str] = (),
    enrichment: Sequence[str] = (),
) -> Findings:
    """`results` follow the analysed groups. `notices` are the annotation's and the lookup's."""
    messages, gene_set = Messages(), ""
    for notice in map(read_json, notices):
        messages.add(Messages(notice["notes"], notice["warnings"]))
        gene_set += notice.get("gene_set", "")
    loaded = dict(zip(study.analysed, map(Result.load, results), strict=True))
    sets = Enrichment.load(enrichment[0]) if enrichment else None
    return Findings(study, loaded, messages, gene_set, sets)
