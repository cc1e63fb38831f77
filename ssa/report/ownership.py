"""Which files in a folder of results are ssa's. Only those may be moved, replaced or removed.

previous/ holds an earlier run's results until a new report has replaced them.
"""

from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from ssa.errors import InputError, listing
from ssa.output import read_json, write_json
from ssa.paths import sha256, slug
from ssa.plan.plan import Plan
from ssa.report.lists import LIST_FILES
from ssa.study.study import Study

GROUP_FIGURES = [
    *("genome", "effects", "heatmap", "shuffles", "pca", "region", "fdp", "checks", "enrichment")
]
_GENE_FILES = ["genes.tsv", *(f"lists/{name}" for name in LIST_FILES)]
_SHARED_GENES = ["shared_genes.tsv", "shared_genes.png", "shared_genes.pdf"]
# provenance.json is last, so that it still marks the folder if moving them is interrupted.
_STUDY_FILES = [
    *("report.html", "answer.txt", "warnings.txt", "results.xlsx"),
    *(f"{name}.tsv" for name in ("discoveries", "summary", "libraries", "published", "enrichment")),
    *_SHARED_GENES,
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
_PREVIOUS = "previous"
_RECORD = f"{_PREVIOUS}/.moved.json"  # the checksum of each file that ssa put there, by its path


def figure_names(plan: Plan) -> list[str]:
    """The figures of each group. A study of finished tables has no samples to show or shuffle."""
    unused = [] if plan.gene_sets else ["enrichment"]
    if not any(assay.model for assay in plan.assays.values()):
        unused += ["shuffles", "pca"]
    if all(assay.model or assay.rows_folder for assay in plan.assays.values()):
        unused.append("genome")  # only a finished table of genes may be of a GWAS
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
    """The files that some studies write, and this one doesn't."""
    needs = {"published.tsv": plan.published, "enrichment.tsv": plan.gene_sets}
    needs |= dict.fromkeys(_SHARED_GENES, plan.group_columns)
    return {name for name, setting in needs.items() if not setting}


def is_workflow_folder(folder: Path) -> bool:
    return (folder / "work").is_dir() and (folder / "logs").is_dir()


def results_in(folder: Path) -> list[Path]:
    """The tables, figures and reports that ssa wrote there."""
    if not (is_workflow_folder(folder) or _has_mark(folder / "provenance.json")):
        return []
    return [file for file in _named_as_results(folder) if file.parent != folder or _has_mark(file)]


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
            _remove_empty_folders(file, folder)


def _remove_empty_folders(file: Path, root: Path) -> None:
    """Remove the folders between `root` and a file that is gone, if they are now empty."""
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


def _has_mark(file: Path) -> bool:
    if file.name not in _MARKS:
        return True
    with suppress(OSError), file.open("rb") as content:
        return _MARKS[file.name] in content.read(2**12)
    return False


def set_aside(results: Path, files: Iterable[Path]) -> None:
    """Move the files that exist to previous/. A name that is taken there gets a number."""
    moves = {file: _free_place(results, file) for file in files if file.is_file()}
    if not moves:
        return
    try:
        moved = {str(place.relative_to(results)): sha256(file) for file, place in moves.items()}
        with suppress(InputError):  # on a full disk they still move, and are then kept for good
            write_json(_moved(results) | moved, results / _RECORD)
        for file, place in moves.items():
            place.parent.mkdir(parents=True, exist_ok=True)
            file.rename(place)
            _remove_empty_folders(file, results)
    except OSError as error:
        raise InputError(
            f"{results / _PREVIOUS}: the earlier results can't be moved there ({error.strerror}). "
            "Check the folder's free space and permissions, then run again."
        ) from error


def discard_if_replaced(results: Path) -> None:
    """Clear previous/ once there is a new report, but for files that a user added or edited."""
    if not ((results / "report.html").exists() and (moved := _moved(results))):
        return
    for name, checksum in moved.items():
        if (file := results / name).is_file() and sha256(file) == checksum:
            file.unlink()
            _remove_empty_folders(file, results)
    (results / _RECORD).unlink()
    _remove_empty_folders(results / _RECORD, results)


def whereabouts(results: Path) -> str:
    """A line to end a failure's message with, if a report has been set aside."""
    reports = [results / name for name in _moved(results) if name.endswith(".html")]
    if report := next(filter(Path.exists, reversed(reports)), None):
        return f"\nThere is no new report. That of an earlier run is now {report}."
    return ""


def _moved(results: Path) -> dict[str, str]:
    with suppress(OSError, ValueError):
        return read_json(results / _RECORD)
    return {}


def _free_place(results: Path, file: Path) -> Path:
    place, numbers = results / _PREVIOUS / file.relative_to(results), count(2)
    while place.exists():
        place = place.with_stem(f"{file.stem}.{next(numbers)}")
    return place
