"""Writing a study's tables and figures into its folder of results."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from ssa.analysis.result import Result
from ssa.atomic import write_text
from ssa.genome.spellings import unprefixed
from ssa.output import write_tsv
from ssa.paths import slug
from ssa.report import gene_figures, gene_table, heatmap, method_figures, sample_figures, tables
from ssa.report.answer import answer_text
from ssa.report.findings import Findings
from ssa.report.sharing_figure import draw_sharing
from ssa.report.style import Drawing, save_figure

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
_STUDY_FILES = {
    *("report.html", "provenance.json", "answer.txt", "warnings.txt"),
    *(
        f"{name}.tsv"
        for name in ("discoveries", "summary", "libraries", "published", "shared_genes")
    ),
    *(f"gene_table.{form}" for form in ("md", "tex", "png", "pdf")),
}
_LISTS = [f"{genes}_{names}" for genes in ("discovered", "tested") for names in ("ids", "symbols")]


def figures_of(result: Result) -> list[str]:
    """A study of finished tables has no samples to show or shuffle."""
    if any(scores.samples for scores in result.scores.values()):
        return list(FIGURES)
    return [name for name in FIGURES if name not in ("shuffles", "pca")]


def write_figures(result: Result, heading: str, names: Iterable[str], folder: Path) -> None:
    for name in names:
        save_figure(FIGURES[name](result, heading), folder / name)


def write_lists(result: Result, folder: Path) -> None:
    """IDs lose their versions, which enrichment tools don't recognise."""
    for name, genes in {"discovered": result.discoveries, "tested": result.genes}.items():
        lists = {
            "ids": map(unprefixed, genes["gene_id"].tolist()),
            "symbols": genes["symbol"].tolist(),
        }
        for kind, lines in lists.items():
            text = "".join(f"{line}\n" for line in dict.fromkeys(lines))
            write_text(folder / f"{name}_{kind}.txt", text)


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
    patterns = _group_files(FIGURES, ["*"], ["peaks/*", "features/*"])
    outdated = {file for pattern in patterns for file in folder.glob(f"groups/*/{pattern}")}
    for group, result in findings.results.items():
        folders = {slug(name): scores.rows_folder for name, scores in result.scores.items()}
        rows = [f"{own}/{name}" for name, own in folders.items() if own]
        current = _group_files(figures_of(result), folders, rows)
        outdated -= {folder / "groups" / group.key / name for name in current}
    if not findings.config.settings["published"]:
        outdated.add(folder / "published.tsv")
    if not findings.config.group_columns:
        outdated |= {folder / f"shared_genes.{form}" for form in ("tsv", "png", "pdf")}
    for file in sorted(filter(Path.exists, outdated)):
        file.unlink()
        for parent in file.relative_to(folder).parents[:-1]:
            with suppress(OSError):  # it holds other files
                (folder / parent).rmdir()


def is_output(file: Path) -> bool:
    """Whether a path within a folder of results is one that a study may write."""
    return file.parts[0] == "groups" or str(file) in _STUDY_FILES


def _group_files(figures: Iterable[str], assays: Iterable[str], rows: Iterable[str]) -> list[str]:
    return [
        "genes.tsv",
        *(f"lists/{name}.txt" for name in _LISTS),
        *(f"{name}.{form}" for name in figures for form in ("png", "pdf")),
        *(f"statistics/{name}.tsv" for name in assays),
        *(f"{name}.tsv" for name in rows),
    ]
