"""The words after `ssa run`: a config, among Snakemake's own options and targets."""

import io
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from contextlib import redirect_stderr
from pathlib import Path

from snakemake.cli import args_to_api, get_argument_parser, parse_args, parse_config
from snakemake.exceptions import CliException, WorkflowError
from snakemake.settings.enums import Quietness

from ssa.errors import InputError
from ssa.layout import WORKFLOW
from ssa.paths import exists

SNAKEFILE = ["--snakefile", str(WORKFLOW / "Snakefile")]

# With one of these, Snakemake runs no job, and its own text is the answer.
_NO_JOBS = (
    "dryrun lint list_rules list_target_rules print_compilation containerize generate_unit_tests "
    "dag rulegraph filegraph d3dag unlock cleanup_metadata conda_cleanup_envs list_conda_envs "
    "conda_create_envs_only cleanup_shadow container_cleanup_images list_changes list_untracked "
    "list_input_changes list_params_changes summary detailed_summary archive delete_all_output "
    "delete_temp_output"
)
_ASKS_FOR_TEXT = "verbose printshellcmds show_failed_logs debug debug_dag logger edit_notebook"


def split_config(words: Sequence[str]) -> tuple[Path, list[str]]:
    """The config file, and the words for Snakemake."""
    place = 0
    if words[0].startswith("-"):
        parser = get_argument_parser()
        free = [i for i in range(1, len(words)) if not _takes_value(words[i - 1], parser)]
        places = [i for i in free if _is_config(words[i])]
        if not places:
            raise InputError("Name the study's config, as in `ssa run study/config.yaml`.")
        place = places[0]
    path = Path(words[place]).absolute()
    # An option that is set anyway takes its place, or `--sdm conda CONFIG samples` would lose its
    # target to --sdm.
    others = [*words[:place], "--rerun-incomplete", *words[place + 1 :]]
    return path / "config.yaml" if path.is_dir() else path, others


def parse(words: list[str]) -> tuple[ArgumentParser, Namespace]:
    said = io.StringIO()  # which profiles are in use, or what is wrong with the options
    try:
        with redirect_stderr(said):
            return parse_args([*SNAKEFILE, *words])
    except (CliException, WorkflowError) as error:
        raise InputError(str(error).strip()) from None
    except SystemExit as stop:
        if not stop.code:  # as after --help
            raise
        reason = said.getvalue().rpartition("error: ")[2].strip()
        raise InputError(f"{reason}\n`snakemake --help` lists the options.") from None


def call_snakemake(options: Namespace, parser: ArgumentParser) -> bool:
    """Run Snakemake and say whether it succeeded. It reports all errors but those in options."""
    try:
        return args_to_api(options, parser)
    except (CliException, WorkflowError) as error:
        raise InputError(str(error).strip()) from None


def overrides(options: Namespace) -> dict[str, object]:
    try:
        return parse_config(options.config)
    except ValueError as error:
        raise InputError(f"--config: {error}") from None


def runs_jobs(options: Namespace) -> bool:
    reports = (options.report or options.reporter) and not options.report_after_run
    return not (reports or _any_given(options, _NO_JOBS))


def remakes_results(options: Namespace) -> bool:
    return runs_jobs(options) and not options.touch


def command_remakes_results() -> bool:
    """Whether this process is a `snakemake` or `ssa` command that remakes results.

    While the Snakefile is read, only the command line tells a run from a dry run and the like.
    """
    is_command = not {"snakemake", "ssa"}.isdisjoint(Path(sys.argv[0]).parts[-2:])
    return is_command and remakes_results(get_argument_parser().parse_known_args()[0])


def shows_text(options: Namespace) -> bool:
    return not runs_jobs(options) or _any_given(options, _ASKS_FOR_TEXT)


def shows_progress(options: Namespace) -> bool:
    return {Quietness.PROGRESS, Quietness.ALL}.isdisjoint(options.quiet or [])


def runs_whole_study(options: Namespace) -> bool:
    cut_short = _any_given(options, "until omit_from touch batch immediate_submit")
    return runs_jobs(options) and set(options.targets) <= {"all"} and not cut_short


def _any_given(options: Namespace, names: str) -> bool:
    return any(getattr(options, name, None) for name in names.split())


def _is_config(word: str) -> bool:
    named = re.fullmatch(r"[^-=][^=]*\.(ya?ml|json)", word, re.IGNORECASE)
    return bool(named) or exists(Path(word, "config.yaml"))


def _takes_value(word: str, parser: ArgumentParser) -> bool:
    """Whether the next word has to be this option's, as after --profile."""
    actions = parser._option_string_actions
    flag = f"-{word[-1]}" if re.fullmatch("-[A-Za-z]+", word) else word  # the last of -npd
    fitting = [name for name in actions if flag.startswith("--") and name.startswith(flag)]
    action = actions.get(fitting[0] if len(fitting) == 1 else flag)
    return action is not None and action.nargs in (None, "+")
