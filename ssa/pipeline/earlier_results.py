"""When the workflow sets an earlier run's results aside, so that they can't pass for current."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ssa.errors import InputError
from ssa.report.ownership import is_output, refuse_to_replace, results_in
from ssa.report.previous import set_aside, whereabouts
from ssa.study.config import Config, results_folder


def refuse_others_files(config: Config) -> None:
    refuse_to_replace(Path(config.results), config, "change the study's `name`")


def set_aside_outdated(workflow: Any, results: Path, *, has_failed: bool) -> None:
    """Move the results that unfinished jobs are to replace, and with any of them the report.

    With the report go those that no job is known to make, as while a lookup hides the jobs after
    it. A group's are left until the run has failed, since the lookup may find them up to date.
    """
    if workflow.touch:
        return
    planned, known = _outputs(workflow.dag.needrun_jobs()), _outputs(workflow.dag.jobs)
    report, written = results / "report.html", results_in(results)
    outdated = [file for file in written if file in planned]
    if report in planned and not workflow.dag_settings.allowed_rules:
        unknown = (file for file in written if file not in known)
        outdated += [file for file in unknown if has_failed or file.parent == results]
    inside = (file.relative_to(results) for file in planned if file.is_relative_to(results))
    if any(map(is_output, inside)):
        set_aside(results, [report, *outdated])


def _outputs(jobs: Iterable[Any]) -> set[Path]:
    return {Path(file) for job in jobs for file in job.output}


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
