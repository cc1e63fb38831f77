"""How a run ends: what it prints, and what becomes of an earlier run's results."""

import csv
import shutil
from collections.abc import Iterable
from pathlib import Path

# Set by `ssa run`, which says how the run ended itself, once its progress bar is gone.
LAUNCHED = "SSA_RUN"
# Marks a message to Snakemake's logger that `ssa run` shows at once, though it hides the rest.
FOR_TERMINAL = "for_terminal"

_FOLDER = "previous"


def closing_text(results: str | Path) -> str:
    """The warnings, the answer, and where the results are."""
    folder = Path(results)
    parts = [(folder / name).read_text(encoding="utf-8") for name in ("warnings.txt", "answer.txt")]
    if (folder / "published.tsv").exists():
        parts.append("".join(f"{line}\n" for line in _published(folder / "published.tsv")))
    where = f"Results are in {folder}/. Start with report.html."
    return "\n".join(["", *filter(None, parts), where])


def _published(path: Path) -> list[str]:
    statuses: dict[str, list[str]] = {}
    calibrated: dict[str, list[str]] = {}
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["status"] in ("group skipped", "list withheld"):
                continue
            statuses.setdefault(row["normalization"], []).append(row["status"])
            if row["status"] != "new" and row["calibrated_status"] != "NA":
                calibrated.setdefault(row["normalization"], []).append(row["calibrated_status"])
    lines = []
    for way, each in statuses.items():
        scope = f", {way} depth normalisation" if way.startswith("with") else ""
        found, new = each.count("found"), each.count("new")
        lines.append(f"Published genes{scope}: {found} of {len(each) - new} found; {new} new.")
    for each in list(calibrated.values())[:1]:
        found = each.count("found")
        lines.append(f"Published genes, under the calibrated bound: {found} of {len(each)} found.")
    return lines


def set_aside(results: str | Path, outdated: Iterable[str | Path]) -> None:
    """Move those of the files that users read, and with any of them the report.

    After several failures, the oldest are kept.
    """
    files = [
        file
        for file in map(Path, outdated)
        if file.parent == Path(results) or file.is_relative_to(Path(results, "groups"))
    ]
    if files:
        files.append(Path(results, "report.html"))
    for file in files:
        kept = Path(results, _FOLDER, file.relative_to(results))
        if kept.exists():
            file.unlink(missing_ok=True)
        elif file.exists():
            kept.parent.mkdir(parents=True, exist_ok=True)
            file.rename(kept)


def discard_if_replaced(results: str | Path) -> None:
    if Path(results, "report.html").exists():
        shutil.rmtree(Path(results, _FOLDER), ignore_errors=True)


def whereabouts(results: str | Path) -> str:
    """A line to end a failure's message with, if a report has been set aside."""
    report = Path(results, _FOLDER, "report.html")
    if not report.exists():
        return ""
    return f"\nThere is no new report. That of an earlier run is now {report}."
