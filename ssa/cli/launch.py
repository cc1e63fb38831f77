"""A run from start to end: checking the study, handing it to Snakemake, and saying how it went."""

import fcntl
import os
import re
import subprocess
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import chdir, contextmanager
from functools import partial
from pathlib import Path

from snakemake.utils import available_cpu_count

from ssa.cli import run_options
from ssa.cli.execution import execute
from ssa.errors import InputError
from ssa.layout import STATE
from ssa.messages import muted
from ssa.output import write_json
from ssa.paths import digest
from ssa.pipeline.closing import closing_text
from ssa.pipeline.earlier_results import refuse_others_files, set_aside_if_refused
from ssa.pipeline.planner import local_study
from ssa.plan.config_files import POINTER, load_plan, read_yaml
from ssa.report.ownership import whereabouts


def launch(given: Sequence[str]) -> int:
    config_file, words = run_options.split_config(given)
    verbose = "--verbose" in words
    if verbose:  # a second one is Snakemake's, which adds its debugging text
        words.remove("--verbose")
    parser, options = run_options.parse(words)
    if options.configfile:
        raise InputError("`ssa run` takes one config. Override its keys with --config key=value.")
    folder = Path(options.directory or config_file.parent).absolute()
    folder.mkdir(parents=True, exist_ok=True)
    study_name = partial(_name, config_file, options)
    with set_aside_if_refused(folder, study_name, partial(run_options.remakes_results, options)):
        settings = read_yaml(config_file)
        if "simulations" in settings:
            name = (settings | run_options.overrides(options)).get("name") or "simulations"
            results, handed_over = folder / "results" / str(name), config_file
        else:
            results, handed_over = _check_study(config_file, options, folder)

    options.directory, options.configfile = folder, [handed_over]
    options.force_use_threads = True
    # Under any rate limit, Snakemake 9.27 starts an endless timer for each job that finishes.
    if vars(options.max_jobs_per_timespan) == {"max_jobs": 100, "timespan": 1}:  # its default
        options.max_jobs_per_timespan = None
    if not (options.cores or options.jobs or options.executor):
        options.cores = available_cpu_count()
    if not run_options.runs_jobs(options):
        return 0 if run_options.call_snakemake(options, parser) else 1

    with _sole_run(folder / STATE / f"{results.name}.running", results.name) as was_killed:
        if was_killed:
            unlock = [sys.executable, "-m", "snakemake", *run_options.SNAKEFILE, "--unlock"]
            unlock += ["--directory", str(folder), "--configfile", str(handed_over), "--cores", "1"]
            unlock += ["--config", *(options.config or [])]
            subprocess.run(unlock, capture_output=True, check=False)
        log = None if verbose or run_options.shows_text(options) else results / "logs/snakemake.log"
        status = execute(options, parser, folder, log)
    if status and (earlier := whereabouts(results)):
        print(earlier.strip(), file=sys.stderr)
    if status == 0 and run_options.runs_whole_study(options):
        here = results.relative_to(Path.cwd()) if results.is_relative_to(Path.cwd()) else results
        print(f"Results are in {here}/." if "simulations" in settings else closing_text(here))
    return status


def _check_study(config_file: Path, options: Namespace, folder: Path) -> tuple[Path, Path]:
    """Find mistakes first. Returns the results' folder, and the config to hand to Snakemake."""
    with chdir(folder), muted():  # the warnings are printed with the result
        plan = load_plan([config_file], run_options.overrides(options))
        local_study(plan)
        refuse_others_files(plan)
    pointer = folder / STATE / f"{digest(str(config_file))}.json"
    write_json({POINTER: str(config_file)}, pointer)
    return folder / plan.results, pointer


def _name(config_file: Path, options: Namespace) -> object:
    """The study's name. A config that can't be read may still show it, on a line of its own."""
    try:
        return (read_yaml(config_file) | run_options.overrides(options)).get("name", "")
    except InputError:
        text = config_file.read_text(errors="replace") if config_file.is_file() else ""
        return "".join(re.findall(r"""(?m)^name: *["']?(.*?)["']? *(?:#.*)?$""", text)[:1])


@contextmanager
def _sole_run(path: Path, name: str) -> Iterator[bool]:
    """Lock a marker, and yield whether the last run was killed and left Snakemake's lock behind.

    The system frees this lock when its holder dies. The marker has text in it while a run lasts.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as marker:
        try:
            fcntl.flock(marker, fcntl.LOCK_EX | fcntl.LOCK_NB)
            was_killed = marker.tell() > 0
        except BlockingIOError:
            raise InputError(f"Study {name} is already running. Wait for it, or stop it.") from None
        except OSError:  # this file system has no locks, so a live run can't be ruled out
            was_killed = False
        print(os.getpid(), file=marker, flush=True)
        yield was_killed
        marker.truncate(0)
