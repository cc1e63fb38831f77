"""Keeping an earlier run's results from passing for those of a run that failed."""

import shutil
from collections.abc import Iterable
from pathlib import Path

_FOLDER = "previous"


def set_aside(results: str | Path, outdated: Iterable[str | Path]) -> None:
    """Move those of the files that users read. After several failures, the oldest are kept."""
    for file in map(Path, outdated):
        if file.parent != Path(results) and not file.is_relative_to(Path(results, "groups")):
            continue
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
