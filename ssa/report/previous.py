"""previous/, which holds an earlier run's results until a new report has replaced them."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from ssa.errors import InputError
from ssa.output import read_json, write_json
from ssa.paths import sha256
from ssa.report.ownership import remove_empty_folders

_FOLDER = "previous"
_RECORD = f"{_FOLDER}/.moved.json"  # the checksum of each file that ssa put there, by its path


def set_aside(results: Path, files: Iterable[Path]) -> None:
    """Move those that exist. If a name is taken, as after several failures, it gets a number."""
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
            remove_empty_folders(file, results)
    except OSError as error:
        raise InputError(
            f"{results / _FOLDER}: the earlier results can't be moved there ({error.strerror}). "
            "Check the folder's free space and permissions, then run again."
        ) from error


def discard_if_replaced(results: Path) -> None:
    """Any file that a user has put there, or has edited since it was moved, stays."""
    if not ((results / "report.html").exists() and (moved := _moved(results))):
        return
    for name, checksum in moved.items():
        if (file := results / name).is_file() and sha256(file) == checksum:
            file.unlink()
            remove_empty_folders(file, results)
    (results / _RECORD).unlink()
    remove_empty_folders(results / _RECORD, results)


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
    place, numbers = results / _FOLDER / file.relative_to(results), count(2)
    while place.exists():
        place = place.with_stem(f"{file.stem}.{next(numbers)}")
    return place
