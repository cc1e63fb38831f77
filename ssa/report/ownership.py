"""Which files in a folder of results are ssa's. Only those may be moved, replaced or removed."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ssa.errors import InputError, listing
from ssa.report.lists import LIST_FILES
from ssa.study.config import Config

GROUP_FIGURES = ["effects", "heatmap", "shuffles", "pca", "region", "fdp", "checks", "enrichment"]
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


def group_files(figures: Iterable[str], assays: Iterable[str], rows: Iterable[str]) -> list[str]:
    """The paths within a group's folder."""
    return [
        "genes.tsv",
        *(f"lists/{name}" for name in LIST_FILES),
        *(f"{name}.{form}" for name in figures for form in ("png", "pdf")),
        *(f"statistics/{name}.tsv" for name in assays),
        *(f"{name}.tsv" for name in rows),
    ]


def is_output(file: Path) -> bool:
    """Whether a path within a folder of results is one that a study may write."""
    return file.parts[0] == "groups" or str(file) in _STUDY_FILES


def unused_files(config: Config) -> set[str]:
    """Those that only other studies write."""
    unused = set()
    if not config.settings["published"]:
        unused.add("published.tsv")
    if not config.gene_sets:
        unused.add("enrichment.tsv")
    if not config.group_columns:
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


def refuse_to_replace(folder: Path, config: Config, remedy: str) -> None:
    """Stop if the study's results would take the place of a file that ssa didn't write."""
    harmless = {*results_in(folder), *(folder / name for name in unused_files(config))}
    if files := [file for file in _named_as_results(folder) if file not in harmless]:
        names = listing(file.relative_to(folder) for file in files)
        raise InputError(
            f"{folder}: the results would replace files that ssa didn't write ({names}). "
            f"Move them, or {remedy}."
        )


def remove_empty_folders(file: Path, root: Path) -> None:
    """Those between `root` and a file that is gone."""
    for parent in file.relative_to(root).parents[:-1]:
        with suppress(OSError):  # it holds other files
            (root / parent).rmdir()


def _named_as_results(folder: Path) -> list[Path]:
    patterns = group_files(GROUP_FIGURES, ["*"], ["peaks/*", "features/*"])
    files = [file for pattern in patterns for file in folder.glob(f"groups/*/{pattern}")]
    files = [*sorted(files), *(folder / name for name in _STUDY_FILES)]
    return [file for file in files if file.is_file()]


def _has_mark(folder: Path, name: str) -> bool:
    if name not in _MARKS:
        return True
    with suppress(OSError), (folder / name).open("rb") as content:
        return _MARKS[name] in content.read(2**12)
    return False
