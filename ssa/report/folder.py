"""Writing a study's tables and figures into its folder, for the workflow and for Python."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ssa.analysis.result import Result
from ssa.atomic import write_text
from ssa.genome.annotation import Annotation
from ssa.output import write_tsv
from ssa.paths import slug
from ssa.report import gene_table, heatmap, method_figures, sample_figures, tables
from ssa.report.answer import answer_text
from ssa.report.effects_figure import describe_effects, draw_effects
from ssa.report.enrichment_figure import draw_enrichment
from ssa.report.findings import Findings
from ssa.report.gene_sets import enrichment_table
from ssa.report.genome_figure import describe_genome, draw_genome
from ssa.report.lists import write_lists
from ssa.report.ownership import figure_names
from ssa.report.region_figure import describe_region, draw_region
from ssa.report.sharing_figure import draw_sharing
from ssa.report.style import Drawing, save_figure
from ssa.report.supplement import write_supplement
from ssa.study.samples import Group


class GroupFigure(NamedTuple):
    draw: Callable[[Result, str], Drawing]  # from a group's result and its heading
    describe: Callable[[Result], list[str]]  # the sentences of its caption


FIGURES = {
    "genome": GroupFigure(draw_genome, describe_genome),
    "effects": GroupFigure(draw_effects, describe_effects),
    "heatmap": GroupFigure(heatmap.draw_heatmap, heatmap.describe_heatmap),
    "shuffles": GroupFigure(method_figures.draw_shuffles, method_figures.describe_shuffles),
    "pca": GroupFigure(sample_figures.draw_pca, sample_figures.describe_pca),
    "region": GroupFigure(draw_region, describe_region),
    "fdp": GroupFigure(method_figures.draw_fdp, method_figures.describe_fdp),
    "checks": GroupFigure(sample_figures.draw_checks, sample_figures.describe_checks),
}


def draw_for_group(name: str, findings: Findings, group: Group) -> Drawing:
    result, heading = findings.results[group], findings.study.heading(group)
    if name == "enrichment" and findings.enrichment:
        return draw_enrichment(findings.enrichment, group, result, heading)
    return FIGURES[name].draw(result, heading)


def write_group_tables(
    group: Group, result: Result, annotation: Annotation | None, folder: Path
) -> None:
    """Write a group's genes, its lists, and each assay's statistics."""
    group_folder = folder / "groups" / group.key
    write_tsv(tables.genes_table(group, result.genes), group_folder / "genes.tsv")
    write_lists(result, group_folder / "lists")
    for assay, scores in result.scores.items():
        name = f"{slug(assay)}.tsv"
        write_tsv(tables.statistics_table(scores, annotation), group_folder / "statistics" / name)
        if scores.rows_folder:
            write_tsv(scores.rows_table(), group_folder / scores.rows_folder / name)


def write_group_figures(findings: Findings, group: Group, folder: Path) -> None:
    for name in figure_names(findings.plan):
        save_figure(draw_for_group(name, findings, group), folder / "groups" / group.key / name)


def write_study_tables(findings: Findings, folder: Path) -> None:
    """Write the tables that cover every group, with their pictures and the workbook."""
    write_text(folder / "answer.txt", answer_text(findings))
    write_tsv(tables.discoveries_table(findings), folder / "discoveries.tsv")
    write_tsv(tables.summary_table(findings), folder / "summary.tsv")
    write_tsv(tables.libraries_table(findings), folder / "libraries.tsv")
    table = gene_table.gene_table(findings)
    write_text(folder / "gene_table.md", gene_table.markdown(table))
    write_text(folder / "gene_table.tex", gene_table.latex(table))
    save_figure(gene_table.draw(table), folder / "gene_table")
    warnings = "".join(f"warning: {line}\n" for line in findings.warning_lines)
    write_text(folder / "warnings.txt", warnings)
    if findings.plan.group_columns:
        write_tsv(tables.shared_genes(findings), folder / "shared_genes.tsv")
        save_figure(draw_sharing(findings), folder / "shared_genes")
    if findings.published is not None:
        write_tsv(findings.published, folder / "published.tsv")
    if enrichment := findings.enrichment:
        write_tsv(enrichment_table(enrichment, findings.results), folder / "enrichment.tsv")
    write_supplement(findings, folder / "results.xlsx")
