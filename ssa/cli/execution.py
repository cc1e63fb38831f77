"""Running Snakemake in this process, and keeping its text off the terminal."""

import io
import logging
import os
import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager, redirect_stdout
from pathlib import Path
from typing import TextIO

from ssa.cli.progress import Progress
from ssa.cli.run_options import (
    call_snakemake,
    shows_progress,
)
from ssa.messages import muted
from ssa.pipeline.closing import LAUNCHED
from ssa.pipeline.failures import Failures


def execute(options: Namespace, parser: ArgumentParser, folder: Path, log: Path | None) -> int:
    """Returns the exit status. With no `log`, Snakemake's text is shown."""
    failures, progress, printed = Failures(), Progress(), io.StringIO()
    with ExitStack() as stack:
        stack.enter_context(muted())
        stack.enter_context(_listening(failures, progress))
        signals = stack.enter_context(_noting_interruptions())
        os.environ[LAUNCHED] = "1"
        stack.callback(os.environ.pop, LAUNCHED)
        if log:
            terminal = stack.enter_context(_stderr_into(log))
            stack.enter_context(redirect_stdout(printed))
            if shows_progress(options):
                stack.enter_context(progress.shown(terminal))
        succeeded = call_snakemake(options, parser)
    print(printed.getvalue(), end="")
    if succeeded:
        return 0
    if signals or progress.stopping:
        print("Stopped. Run the same command to go on from here.", file=sys.stderr)
        return 128 + (signal.SIGINT if signals else signal.SIGTERM)
    with chdir(folder):
        message, is_mistake = failures.explain(log)
    print(message, file=sys.stderr)
    return 2 if is_mistake else 1


@contextmanager
def _listening(*handlers: logging.Handler) -> Iterator[None]:
    logger = logging.getLogger("snakemake")  # above Snakemake's own, whose handlers it resets
    for handler in handlers:
        logger.addHandler(handler)
    try:
        yield
    finally:
        for handler in handlers:
            logger.removeHandler(handler)


@contextmanager
def _noting_interruptions() -> Iterator[list[int]]:
    """Snakemake catches Ctrl-C to tidy up, and then ends as it does after a failure."""
    noted: list[int] = []

    def note(number: int, _: object) -> None:
        noted.append(number)
        raise KeyboardInterrupt

    earlier = signal.signal(signal.SIGINT, note)
    try:
        yield noted
    finally:
        signal.signal(signal.SIGINT, earlier)


@contextmanager
def _stderr_into(log: Path) -> Iterator[TextIO]:
    """Send this process's and its children's standard error to a file, and yield the real one."""
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("wb") as file, os.fdopen(os.dup(2), "w", buffering=1) as real:
        os.dup2(file.fileno(), 2)
        try:
            yield real
        finally:
            try:
                sys.stderr.flush()
            except OSError:  # the disk is full, and what is left over mustn't reach the terminal
                with Path(os.devnull).open("wb") as nowhere:
                    os.dup2(nowhere.fileno(), 2)
                sys.stderr.flush()
            os.dup2(real.fileno(), 2)
