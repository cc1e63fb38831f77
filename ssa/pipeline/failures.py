"""Why a run failed, from Snakemake's events and the failed jobs' logs."""

import errno
import logging
import os
import re
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from snakemake_interface_logger_plugins.common import LogEvent

_MARK = "error: "  # in a log, what follows it is a message for the user
_MOST_FAILURES = 5
_LAST_LINES = 4
_FULL = {errno.ENOSPC, errno.EDQUOT}
_FULL_TEXT = re.compile("No space left on device|Disk quota exceeded", re.IGNORECASE)
_FULL_REMEDY = (
    "the disk is full, or your quota is used up. Free some space and run again; finished work is "
    "kept."
)


class _Failure(NamedTuple):
    job: str
    logs: list[str]
    remark: str  # what Snakemake or the cluster said of it
    disk_full: bool


class Failures(logging.Handler):
    """Listens to Snakemake's logger."""

    def __init__(self) -> None:
        super().__init__()
        self._names: dict[int, str] = {}
        self._failed: dict[int, _Failure] = {}
        self._errors: list[BaseException] = []
        self._latest: dict[int, str] = {}  # by thread, since a job's error comes just before it

    def emit(self, record: Any) -> None:
        match getattr(record, "event", None):
            case LogEvent.JOB_INFO:
                named = ", ".join(f"{k} {v}" for k, v in record.wildcards.items() if k != "key")
                self._names[record.jobid] = record.rule_name + f" ({named})" * bool(named)
            case LogEvent.JOB_ERROR:
                # The disk is tried now, before Snakemake removes the job's unfinished files.
                files = [re.sub(r" \([a-z ]+\)$", "", file) for file in record.output]
                full = any(map(_is_full, {Path(file).parent for file in [*files, *record.log]}))
                name = self._names.get(record.jobid, record.rule_name)
                remark = record.rule_msg or self._latest.pop(record.thread, "")
                self._failed[record.jobid] = _Failure(name, record.log, remark, full)
            case LogEvent.JOB_FINISHED:  # on a later try
                self._failed.pop(record.job_id, None)
            case LogEvent.ERROR if error := sys.exception():
                self._errors.append(error)
                # These two only repeat a command, or what a step has logged.
                if not str(error).startswith(("CalledProcessError", "WorkflowError")):
                    self._latest[record.thread] = str(error)

    def explain(self, log: Path | None = None) -> tuple[str, bool]:
        """What to tell the user, and whether it is a mistake that they can mend.

        `log` has Snakemake's own text, if that was not shown.
        """
        for error in self._errors:
            if mistake := getattr(error, "mistake", None):
                return f"{_MARK}{mistake}", True
        causes: dict[str, list[_Failure]] = {}
        mistakes = set()
        for failure in self._failed.values():
            text = _read(failure.logs[0]) if failure.logs else ""
            cause = f"\n{text}".partition(f"\n{_MARK}")[2].strip()
            if failure.disk_full or _FULL_TEXT.search(text):  # whatever else the job blames
                cause = _FULL_REMEDY
            if cause:
                mistakes.add(cause)
            causes.setdefault(cause or _last_words(failure, text), []).append(failure)
        if not causes:
            return self._outside_jobs(log)
        # When one job of a cluster's group fails, all of the group are reported.
        ranked = sorted(causes, key=lambda cause: cause not in mistakes)
        blocks = [f"{_MARK}{cause}\n{_where(causes[cause])}" for cause in ranked[:_MOST_FAILURES]]
        if more := sum(len(causes[cause]) for cause in ranked[_MOST_FAILURES:]):
            blocks.append(f"{more:,} more jobs failed.")
        return "\n\n".join(blocks), bool(mistakes)

    def _outside_jobs(self, log: Path | None) -> tuple[str, bool]:
        error = self._errors[0] if self._errors else None
        if _FULL_TEXT.search(str(error)) or _is_full(Path()):
            return _MARK + _FULL_REMEDY, True
        reason = f": {str(error).strip() or type(error).__name__}" if error else "."
        return f"{_MARK}Snakemake stopped{reason}" + f"\n  log: {log}" * bool(log), False


def _last_words(failure: _Failure, log: str) -> str:
    lines = [line.strip()[:300] for line in log.splitlines() if re.search("[A-Za-z]", line)]
    lines = lines[-1:] if "Traceback (most recent call last):" in lines else lines[-_LAST_LINES:]
    lines += failure.remark.strip().splitlines()[:2]
    if not lines:
        return "a job stopped without a word, as when it runs out of memory, time or space."
    return "a job failed, saying:\n    " + "\n    ".join(lines)


def _where(failures: list[_Failure]) -> str:
    first, more = failures[0], len(failures) - 1
    others = f", and {more:,} more like it" if more else ""
    logs = "".join(f"\n  log: {Path(log).absolute()}" for log in first.logs)
    return f"  job: {first.job}{others}{logs}"


def _read(log: str) -> str:
    with suppress(OSError):
        return Path(log).read_text(encoding="utf-8", errors="replace")
    return ""


def _is_full(folder: Path) -> bool:
    """On a full disk a job's log may be empty, and free space doesn't show a quota."""
    try:
        with tempfile.TemporaryFile(dir=folder) as file:
            file.write(os.urandom(2**20))
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        return error.errno in _FULL
    return False
