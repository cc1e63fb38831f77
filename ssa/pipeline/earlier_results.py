"""When the workflow sets an earlier run's results aside, so that they can't pass for current."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ssa.errors import InputError
from ssa.report.ownership import is_output, refuse_to_replace, results_in
from ssa.report.previous import set_aside, whereabouts
from ssa.study.config import Config, results_folder


def refuse_others_files(config: Config) -> None:
    refuse_to_replace(Path(config.results), config, "change the study's `name`")


def set_aside_before_jobs(results: Path, planned: set[Path], known: set[Path] | None) -> None:
    """Move the results that the jobs will replace, and with any of them the report.

    Before a new report, so go those that no job is known to make: the results of a group that the
    study has lost, and those whose jobs a lookup still hides.

    Args:
        results: The study's folder.
        planned: The outputs of the jobs that will run.
        known: Those of every job, or None if the user has ruled some jobs out.
    """
    report, written = results / "report.html", results_in(results)
    outdated = [file for file in written if file in planned]
    if report in planned and known is not None:
        outdated += [file for file in written if file not in known]
    inside = (file.relative_to(results) for file in planned if file.is_relative_to(results))
    if any(map(is_output, inside)):
        set_aside(results, [report, *outdated])


@contextmanager
def set_aside_if_refused(folder: Path, name: Callable[[], object], runs: bool) -> Iterator[None]:
    """Move all of a study's results if its config or sheet is refused inside the block.

    Args:
        folder: Where the workflow runs.
        name: Gives the study's name, even from a config that is refused.
        runs: Whether jobs would have run, as they wouldn't in a dry run.
    """
    try:
        yield
    except InputError as error:
        study = results_folder(str(name()))
        if runs and not _is_running(folder, study):
            set_aside(folder / study, results_in(folder / study))
        raise InputError(f"{error}{whereabouts(folder / study)}") from error


def _is_running(folder: Path, study: str) -> bool:
    """Another run may be at work on the config as it was, and it needs its files."""
    for lock in folder.glob(".snakemake/locks/*.output.lock"):
        with suppress(OSError):
            if f"{study}/" in lock.read_text(errors="replace"):
                return True
    return False
