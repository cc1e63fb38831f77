"""Which files in a folder of results are ssa's. Only those may be moved, replaced or removed."""

from contextlib import suppress
from pathlib import Path

from ssa.errors import InputError, listing
from ssa.paths import slug
from ssa.plan.plan import Plan
from ssa.report.lists import LIST_FILES
from ssa.study.study import Study

GROUP_FIGURES = ["effects", "heatmap", "shuffles", "pca", "region", "fdp", "checks", "enrichment"]
_GENE_FILES = ["genes.tsv", *(f"lists/{name}" for name in LIST_FILES)]
# provenance.json is last, so that it still marks the folder if moving them is interrupted.
_STUDY_FILES = [
    *("report.html", "answer.txt", "warnings.txt", "results.xlsx"),
    *(f"{name}.tsv" for name in ("discoveries", "summary", "libraries", "published", "enrichment")),
    *(f"shared_genes.{form}" for form in ("tsv", "png", "pdf")),
    *(f"gene_table.{form}" for form in ("md", "tex", "png", "pdf")),
    "provenance.json",
]
# What tells each from a user's file of the same name, which a study may have beside its results.
_MARKS = {
    "provenance.json": b'"ssa": "',
    "published.tsv": b"\tnormalization\t",
    "enrichment.tsv": b"\tfolded_into\t",
    "shared_genes.tsv": b"\ttimes_found\t",
}


def figure_names(plan: Plan) -> list[str]:
    """Those of each group. A study of finished tables has no samples to show or shuffle."""
    unused = [] if plan.gene_sets else ["enrichment"]
    if not any(assay.model for assay in plan.assays.values()):
        unused += ["shuffles", "pca"]
    return [name for name in GROUP_FIGURES if name not in unused]


def group_tables(plan: Plan) -> list[str]:
    """The paths of the tables and lists within each group's folder."""
    files = list(_GENE_FILES)
    for name, assay in plan.assays.items():
        folders = filter(None, ["statistics", assay.rows_folder])
        files += [f"{folder}/{slug(name)}.tsv" for folder in folders]
    return files


def is_output(file: Path) -> bool:
    """Whether a path within a folder of results is one that a study may write."""
    return file.parts[0] == "groups" or str(file) in _STUDY_FILES


def _unused_files(plan: Plan) -> set[str]:
    """Those that only other studies write."""
    unused = set()
    if not plan.published:
        unused.add("published.tsv")
    if not plan.gene_sets:
        unused.add("enrichment.tsv")
    if not plan.group_columns:
        unused |= {f"shared_genes.{form}" for form in ("tsv", "png", "pdf")}
    return unused


def is_workflow_folder(folder: Path) -> bool:
    return (folder / "work").is_dir() and (folder / "logs").is_dir()


def results_in(folder: Path) -> list[Path]:
    """The tables, figures and reports that ssa wrote there."""
    if not (is_workflow_folder(folder) or _has_mark(folder, "provenance.json")):
        return []
    files = _named_as_results(folder)
    return [file for file in files if _has_mark(folder, str(file.relative_to(folder)))]


def refuse_to_replace(folder: Path, plan: Plan, remedy: str) -> None:
    """Stop if the study's results would take the place of a file that ssa didn't write."""
    harmless = {*results_in(folder), *(folder / name for name in _unused_files(plan))}
    if files := [file for file in _named_as_results(folder) if file not in harmless]:
        names = listing(file.relative_to(folder) for file in files)
        raise InputError(
            f"{folder}: the results would replace files that ssa didn't write ({names}). "
            f"Move them, or {remedy}."
        )


def remove_outdated(study: Study, folder: Path) -> None:
    """Remove the results of groups and assays that the study has lost, which would look current."""
    names = group_tables(study.plan) + _pictures(figure_names(study.plan))
    current = {f"groups/{group.key}/{name}" for group in study.analysed for name in names}
    current |= set(_STUDY_FILES) - _unused_files(study.plan)
    for file in results_in(folder):
        if str(file.relative_to(folder)) not in current:
            file.unlink()
            remove_empty_folders(file, folder)


def remove_empty_folders(file: Path, root: Path) -> None:
    """Those between `root` and a file that is gone."""
    for parent in file.relative_to(root).parents[:-1]:
        with suppress(OSError):  # it holds other files
            (root / parent).rmdir()


def _pictures(figures: list[str]) -> list[str]:
    return [f"{name}.{form}" for name in figures for form in ("png", "pdf")]


def _named_as_results(folder: Path) -> list[Path]:
    patterns = [*_GENE_FILES, *_pictures(GROUP_FIGURES)]
    patterns += ["statistics/*.tsv", "peaks/*.tsv", "features/*.tsv"]
    files = [file for pattern in patterns for file in folder.glob(f"groups/*/{pattern}")]
    files = [*sorted(files), *(folder / name for name in _STUDY_FILES)]
    return [file for file in files if file.is_file()]


def _has_mark(folder: Path, name: str) -> bool:
    if name not in _MARKS:
        return True
    with suppress(OSError), (folder / name).open("rb") as content:
        return _MARKS[name] in content.read(2**12)
    return False
