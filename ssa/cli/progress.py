"""A run's progress: one bar on a terminal, and a line now and then anywhere else."""

import logging
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

_BAR = "{percentage:3.0f}% |{bar:20}| {n}/{total_fmt} jobs, {elapsed}, {desc}"
# The least seconds between two lines: for a new stage, and for more of the same.
_NEW_STAGE, _SAME_STAGE = 10, 120


class Progress(logging.Handler):
    """Listens to Snakemake's logger. The stage is the rule with the most jobs under way."""

    def __init__(self) -> None:
        super().__init__()
        self.done, self.total, self.stage = 0, 0, "planning"
        self.stopping = False  # as it is after SIGTERM
        self._running: dict[int, str] = {}
        self._failed: set[int] = set()

    def emit(self, record: Any) -> None:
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
