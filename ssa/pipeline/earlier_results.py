"""When the workflow sets an earlier run's results aside, so that they can't pass for current."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ssa.errors import InputError
from ssa.plan.plan import Plan, results_folder
from ssa.report.ownership import is_output, refuse_to_replace, results_in, set_aside, whereabouts


def refuse_others_files(plan: Plan) -> None:
    refuse_to_replace(Path(plan.results), plan, "change the study's `name`")


def set_aside_outdated(workflow: Any, results: Path) -> None:
    """Move the results that the run is to replace, and with any of them the report.

    With the report go those that no job is known to make, as while a lookup hides the jobs after
    it.
    """
    planned = {Path(file) for job in workflow.dag.needrun_jobs() for file in job.output}
    known = {Path(file) for job in workflow.dag.jobs for file in job.output}
    inside = [file.relative_to(results) for file in planned if file.is_relative_to(results)]
    if workflow.touch or not any(map(is_output, inside)):
        return
    report, written = results / "report.html", results_in(results)
    outdated = [file for file in written if file in planned]
    if report in planned and not workflow.dag_settings.allowed_rules:
        outdated += [file for file in written if file not in known]
    set_aside(results, [report, *outdated])


@contextmanager
def set_aside_if_refused(
    folder: Path, name: Callable[[], object], runs: Callable[[], bool]
) -> Iterator[None]:
    """Move all of a study's results if its config or sheet is refused inside the block.

    Args:
        folder: Where the workflow runs.
        name: Gives the study's name, even from a config that is refused.
        runs: Says whether jobs would have run, as they wouldn't in a dry run.
    """
    try:
        yield
    except InputError as error:
        study = results_folder(str(name()))
        if runs() and not _is_running(folder, study):
            set_aside(folder / study, results_in(folder / study))
        raise InputError(f"{error}{whereabouts(folder / study)}") from error


def _is_running(folder: Path, study: str) -> bool:
    """Whether another run, begun before the config was spoilt, still needs the study's files."""
    for lock in folder.glob(".snakemake/locks/*.output.lock"):
        with suppress(OSError):
            if f"{study}/" in lock.read_text(errors="replace"):
                return True
    return False
