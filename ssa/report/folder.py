"""Writing a study's tables and figures into its folder of results."""

from collections.abc import Callable
from pathlib import Path

from ssa.analysis.result import Result
from ssa.atomic import write_text
from ssa.output import write_tsv
from ssa.paths import slug
from ssa.report import gene_figures, gene_table, heatmap, method_figures, sample_figures, tables
from ssa.report.answer import answer_text
from ssa.report.enrichment_figure import draw_enrichment
from ssa.report.findings import Findings
from ssa.report.ownership import group_files, remove_empty_folders, results_in, unused_files
from ssa.report.sharing_figure import draw_sharing
from ssa.report.style import Drawing, save_figure
from ssa.study.samples import Group

# Each takes a group's result and its heading.
FIGURES: dict[str, Callable[[Result, str], Drawing]] = {
    "effects": gene_figures.draw_effects,
    "heatmap": heatmap.draw_heatmap,
    "shuffles": method_figures.draw_shuffles,
    "pca": sample_figures.draw_pca,
    "region": method_figures.draw_region,
    "fdp": method_figures.draw_fdp,
    "checks": sample_figures.draw_checks,
}
STUDY_FIGURES: dict[str, Callable[[Findings], Drawing]] = {
    "gene_table": gene_table.draw_gene_table,
    "shared_genes": draw_sharing,
}


def figures_of(findings: Findings) -> list[str]:
    """Those of each group. A study of finished tables has no samples to show or shuffle."""
    names = list(FIGURES)
    if not any(assay.model for assay in findings.config.assays.values()):
        names = [name for name in names if name not in ("shuffles", "pca")]
    return [*names, "enrichment"] if findings.enrichment else names


def draw_for_group(name: str, findings: Findings, group: Group) -> Drawing:
    result, heading = findings.results[group], findings.study.heading(group)
    if name == "enrichment" and findings.enrichment:
        return draw_enrichment(findings.enrichment, group, result, heading)
    return FIGURES[name](result, heading)


def write_sharing(findings: Findings, folder: Path) -> None:
    write_tsv(tables.shared_genes(findings), folder / "shared_genes.tsv")
    save_figure(draw_sharing(findings), folder / "shared_genes")


def write_tables(findings: Findings, folder: Path) -> None:
    """Those that cover every group."""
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


def remove_outdated(findings: Findings, folder: Path) -> None:
    """The results of groups and assays that the study no longer has would look current."""
    outdated = {folder / name for name in unused_files(findings.config)}
    written = results_in(folder)
    outdated |= {file for file in written if file.is_relative_to(folder / "groups")}
    for group, result in findings.results.items():
        folders = {slug(name): scores.rows_folder for name, scores in result.scores.items()}
        rows = [f"{rows_folder}/{name}" for name, rows_folder in folders.items() if rows_folder]
        current = group_files(figures_of(findings), folders, rows)
        outdated -= {folder / "groups" / group.key / name for name in current}
    for file in outdated.intersection(written):
        file.unlink()
        remove_empty_folders(file, folder)
