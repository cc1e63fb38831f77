"""Running Snakemake in this process, with its progress on the terminal in place of its text."""

import io
import logging
import os
import signal
import sys
import threading
import time
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO

from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

from ssa.cli.run_options import call_snakemake, shows_progress
from ssa.messages import muted
from ssa.pipeline.closing import FOR_TERMINAL, LAUNCHED
from ssa.pipeline.failures import Failures

_LOGGER = logging.getLogger("snakemake")  # above Snakemake's own, whose handlers it resets
_BAR = "{percentage:3.0f}% |{bar:20}| {n}/{total_fmt} jobs, {elapsed}, {desc}"
# The least seconds between two lines: for a new stage, and for more of the same.
_NEW_STAGE, _SAME_STAGE = 10, 120


def execute(options: Namespace, parser: ArgumentParser, folder: Path, log: Path | None) -> int:
    """Run Snakemake, and return the exit status. With no `log`, its own text is shown."""
    failures, progress, printed = Failures(), Progress(), io.StringIO()
    with ExitStack() as stack:
        stack.enter_context(muted())
        for listener in (failures, progress):
            _LOGGER.addHandler(listener)
            stack.callback(_LOGGER.removeHandler, listener)
        signals = stack.enter_context(_noting_interruptions())
        os.environ[LAUNCHED] = "1"
        stack.callback(os.environ.pop, LAUNCHED)
        if log:
            progress.terminal = stack.enter_context(_stderr_into(log))
            stack.enter_context(redirect_stdout(printed))
            if shows_progress(options):
                stack.enter_context(progress.shown(progress.terminal))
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
def _noting_interruptions() -> Iterator[list[int]]:
    """Yield a list that notes Ctrl-C, after which Snakemake ends just as it does on a failure."""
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


class Progress(logging.Handler):
    """Listens to Snakemake's logger. The stage is the rule with the most jobs under way."""

    def __init__(self) -> None:
        super().__init__()
        self.done, self.total, self.stage = 0, 0, "planning"
        self.stopping = False  # as it is after SIGTERM
        self.terminal: TextIO | None = None  # set while Snakemake's text goes to a log
        self._running: dict[int, str] = {}
        self._failed: set[int] = set()

    def emit(self, record: Any) -> None:
        if self.terminal and getattr(record, FOR_TERMINAL, False):
            tqdm.write(record.getMessage(), file=self.terminal)  # above the progress bar
        match getattr(record, "event", None):
            case LogEvent.RUN_INFO if hasattr(record, "stats"):
                self.total = record.stats["total"]
            case LogEvent.PROGRESS:
                self.done, self.total = record.done, record.total
            case LogEvent.JOB_INFO:
                self._running[record.jobid] = record.rule_name
            case LogEvent.JOB_FINISHED:
                self._running.pop(record.job_id, None)
                self._failed.discard(record.job_id)
            case LogEvent.JOB_ERROR:
                self._running.pop(record.jobid, None)
                self._failed.add(record.jobid)
            case None if str(record.msg).startswith("Creating conda environment"):
                self.stage = "building conda environments"
            case None if str(record.msg).startswith("Will exit after finishing"):
                self.stopping = True
        for rule, _ in Counter(self._running.values()).most_common(1):
            self.stage = "finishing" if rule == "all" else rule.replace("_", " ")
            if self.stopping:
                self.stage += ", then stopping"
            if self._failed:
                self.stage += f" ({len(self._failed)} failed)"

    @contextmanager
    def shown(self, stream: TextIO) -> Iterator[None]:
        finished = threading.Event()
        show = self._show_bar if stream.isatty() else self._show_lines
        thread = threading.Thread(target=show, args=(stream, finished), daemon=True)
        thread.start()
        try:
            yield
        finally:
            finished.set()
            thread.join()

    def _show_bar(self, stream: TextIO, finished: threading.Event) -> None:
        look: dict[str, Any] = {"bar_format": _BAR, "leave": False, "dynamic_ncols": True}
        with tqdm(desc=self.stage, file=stream, **look) as bar:
            while not finished.wait(0.25):
                bar.n, bar.total, bar.desc = self.done, self.total or None, self.stage
                bar.refresh()

    def _show_lines(self, stream: TextIO, finished: threading.Event) -> None:
        began = time.monotonic()
        last, stage, done = began - _NEW_STAGE, "planning", 0
        while not finished.wait(0.25):
            now = time.monotonic()
            is_new = self.stage != stage and now - last >= _NEW_STAGE
            if is_new or (self.done != done and now - last >= _SAME_STAGE):
                last, stage, done = now, self.stage, self.done
                jobs = f"{done:,} of {self.total:,} jobs done; " if self.total else ""
                with suppress(OSError):
                    print(f"[{tqdm.format_interval(now - began)}] {jobs}{stage}", file=stream)
