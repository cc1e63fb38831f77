"""Where Snakemake by itself wouldn't keep the promises in docs/running.md, each with its reason."""

import hashlib
import logging
import os
import pickle
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil
from snakemake.common.configfile import load_configfile
from snakemake.exceptions import WorkflowError
from snakemake.utils import update_config

from ssa.atomic import replacing
from ssa.errors import InputError
from ssa.layout import EXAMPLE_CONFIG, STATE
from ssa.paths import exists
from ssa.pipeline.earlier_results import refuse_others_files
from ssa.pipeline.failures import Failures
from ssa.pipeline.planner import local_study
from ssa.plan.config_files import load_plan, read_settings
from ssa.plan.plan import Plan
from ssa.study.study import Study

Workflow = Any

_MEMORY_LIMITS = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"]


def impossible_once_made(outputs: Sequence[str]) -> list[str]:
    """An input that can't be had if a job's outputs are all there, and otherwise none.

    Downloads, indexes and BAMs are named after what they are made from, so they can't be out of
    date. Yet Snakemake would redo them after a copy, an upgrade, or the loss of a temporary input.
    When a job's input can't be had, it leaves the job out, and uses the outputs as they are.
    `ancient` and `before_update` wouldn't do: they hold only for the rule that uses them.
    """
    if not all(map(exists, outputs)):
        return []
    return [f"(none: {Path(outputs[0]).name} is finished, and is never made again)"]


def forget_lookup_without_sheet(workflow: Workflow, plan: Plan, lookup: str) -> None:
    """Have a deleted sheet from GEO written again.

    The sheet can't be the lookup's output, since Snakemake would delete it, edits and all, before
    each rerun.
    """
    if workflow.is_main_process and plan.geo and not exists(plan.sheet):
        Path(lookup).unlink(missing_ok=True)


def start_of_records(plan: Plan) -> str:
    """An empty file that is as old as Snakemake's records, as an input for the first steps.

    Snakemake sees a changed setting only by its records in .snakemake/, and without them it would
    keep stale results. This file is lost with them, and its successor is newer than any result.
    """
    path = Path(STATE, f"{Path(plan.results).name}.tracked")
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    return str(path)


def load_study(workflow: Workflow, given: Mapping[str, Any]) -> tuple[Plan, Study | None]:
    """The config, and the study if it has a sheet, as they were when the run began.

    A cluster job reads the Snakefile again, hours later, and would see any edit made since. So the
    main process leaves a copy, and its place in the environment.
    """
    variable = f"SSA_STUDY_{workflow.modifier.namespace or ''}"  # a module has one of its own
    if not workflow.is_main_process and Path(os.environ.get(variable, "")).is_file():
        return pickle.loads(Path(os.environ[variable]).read_bytes())
    plan = _plan(workflow, given)
    if workflow.modifier.path_modifier.replace_prefix(plan.results) != plan.results:
        raise InputError(
            "ssa's workflow takes no `prefix` as a module. Remove it, and keep studies apart by "
            "their `name` and `reference.folder`."
        )
    study = plan, local_study(plan)
    refuse_others_files(plan)
    content = pickle.dumps(study)
    copy = Path(STATE, f"{hashlib.sha256(content).hexdigest()[:16]}.pickle").absolute()
    with replacing(copy) as scratch:
        scratch.write_bytes(content)
    os.environ[variable] = str(copy)
    return study


def _plan(workflow: Workflow, given: Mapping[str, Any]) -> Plan:
    """The run's plan. Files are read again, as `config` doesn't say which one a path is from.

    A `configfile:` directive can't name the example, as it would be merged into every study.
    """
    files, overrides = workflow.configfiles, workflow.config_settings.config
    from_files: dict[str, Any] = {}
    for layer in [*map(load_configfile, files), overrides]:
        update_config(from_files, layer)
    if not given or given == from_files:
        return load_plan(files or [EXAMPLE_CONFIG], overrides)
    # Another workflow has made it. Any path that it has left alone stays relative to its file.
    located = read_settings(files, overrides)[0] if "assays" in from_files else {}
    return load_plan([], _with_paths(given, from_files, located))


def _with_paths(given: Any, written: Any, located: Any) -> Any:
    """The `given` settings, with each path that is still as `written` replaced by its `located`."""
    if all(isinstance(settings, Mapping) for settings in (given, written, located)):
        return {k: _with_paths(v, written.get(k), located.get(k)) for k, v in given.items()}
    return located if given == written and isinstance(located, str) else given


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn an InputError into Snakemake's own, the only kind that it prints with no traceback."""
    try:
        yield
    except InputError as error:
        stop = WorkflowError(str(error))
        stop.mistake = error  # for `ssa run`, which prints this alone
        raise stop from None


def set_limit(workflow: Workflow, resource: str, amount: int) -> None:
    """Cap a resource over all running jobs, unless the user has."""
    if resource not in workflow.global_resources:
        workflow.register_resource(resource, amount)


def limit_memory(workflow: Workflow) -> None:
    """Tell Snakemake the machine's memory, or it would start local jobs whatever they ask for.

    While the Snakefile is read, only the lack of a limit on jobs shows that a run is local.
    """
    if workflow.is_main_process and workflow.resource_settings.nodes is None:
        sizes = [psutil.virtual_memory().total]
        for file in _MEMORY_LIMITS:  # a container's
            with suppress(OSError, ValueError):
                sizes.append(int(Path(file).read_text()))
        set_limit(workflow, "mem_mb", min(sizes) // 10**6)


def finish_other_samples(workflow: Workflow, failures: Failures) -> logging.Handler:
    """A listener that has the run go on while only single samples have failed.

    Snakemake either stops at any failure or at none, and after a bad annotation, say, it would go
    on downloading for hours before it said so.
    """
    scheduler, always = workflow.scheduler, workflow.scheduler.keepgoing

    class Listener(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            failures.emit(record)
            scheduler.keepgoing = always or failures.leave_work_to_do

    scheduler.keepgoing = True
    return Listener()
