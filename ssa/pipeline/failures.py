"""Why a run failed, from Snakemake's events and the failed jobs' logs."""

import errno
import logging
import os
import re
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

_MARK = "error: "  # in a job's log, what follows it is a message for the user
_MOST_FAILURES = 20
_OF_ONE_SAMPLE = {"sample", "run", "file"}  # wildcards
_LAST_LINES = 4
_FULL = {errno.ENOSPC, errno.EDQUOT}
# The last is from the indexers, which delete their files before the disk can be tried.
_FULL_TEXT = re.compile("No space left on device|Disk quota exceeded|check if the disk is full")
_FULL_REMEDY = (
    "the disk is full, or your quota is used up. Free some space and run again; finished work is "
    "kept."
)


@dataclass
class _Job:
    name: str
    stale: dict[str, object] = field(default_factory=dict)  # its logs' states before it began
    logs: list[str] = field(default_factory=list)  # its own, then any of the cluster's
    remark: str = ""  # what Snakemake or the cluster said of it
    disk_full: bool = False
    of_one_sample: bool = False

    def read(self, logs: Sequence[str]) -> str:
        """The text of those logs that the job wrote. One that never started leaves an old log."""
        texts = []
        for log in logs:
            if _state(log) != self.stale.get(log):
                with suppress(OSError):
                    texts.append(Path(log).read_text(encoding="utf-8", errors="replace"))
        return "\n".join(texts)

    def mistake(self) -> str:
        """The cause, if it is one that the user can mend."""
        if self.disk_full or _FULL_TEXT.search(self.read(self.logs)):  # whatever else is blamed
            return _FULL_REMEDY
        return f"\n{self.read(self.logs[:1])}".partition(f"\n{_MARK}")[2].strip()


class Failures(logging.Handler):
    """Listens to Snakemake's logger."""

    def __init__(self) -> None:
        super().__init__()
        self._started: dict[int, _Job] = {}
        self._failed: dict[int, _Job] = {}
        self._groups: dict[int, Any] = {}  # the report of a cluster's group, by its members
        self._errors: list[BaseException] = []
        self._latest: dict[int, str] = {}  # by thread, since a job's error comes just before it

    def emit(self, record: Any) -> None:
        match getattr(record, "event", None):
            case LogEvent.JOB_INFO:
                named = ", ".join(f"{k} {v}" for k, v in record.wildcards.items() if k != "key")
                name = f"{record.rule_name} ({named})" if named else record.rule_name
                shared = record.rule_name.endswith("download_reference")
                of_one_sample = not (shared or _OF_ONE_SAMPLE.isdisjoint(record.wildcards))
                stale = {log: _state(log) for log in record.log}
                self._started[record.jobid] = _Job(name, stale, of_one_sample=of_one_sample)
            case LogEvent.GROUP_ERROR:
                self._groups |= {member["jobid"]: record for member in record.job_error_info}
            case LogEvent.JOB_ERROR:
                job = self._started.get(record.jobid) or _Job(record.rule_name)
                group = self._groups.get(record.jobid)
                job.logs = [*record.log, *map(str, group.aux_logs if group else [])]
                job.remark = record.rule_msg or self._latest.pop(record.thread, "")
                # The disk is tried now, before Snakemake removes the job's unfinished files.
                folders = {Path(file).parent for file in [*record.output, *record.log]}
                job.disk_full = any(map(_is_full, folders))
                self._failed[record.jobid] = job
            case LogEvent.JOB_FINISHED:  # perhaps on a later try
                self._failed.pop(record.job_id, None)
            case LogEvent.ERROR if error := sys.exception():
                self._errors.append(error)
                # These two only repeat a command, or what a step has logged.
                if not str(error).startswith(("CalledProcessError", "WorkflowError")):
                    self._latest[record.thread] = str(error)

    @property
    def leave_work_to_do(self) -> bool:
        """Whether the other samples are worth finishing: not after a fault that all would meet."""
        jobs = self._failed.values()
        alone = all(job.of_one_sample and job.mistake() != _FULL_REMEDY for job in jobs)
        return alone and len(jobs) < _MOST_FAILURES

    def explain(self, log: Path | None = None) -> tuple[str, bool]:
        """What to tell the user, and whether it is a mistake that they can mend.

        `log` has Snakemake's own text, if that was not shown.
        """
        for error in self._errors:
            if mistake := getattr(error, "mistake", None):
                return f"{_MARK}{mistake}", True
        if not self._failed:
            return self._outside_jobs(log)
        mistakes = {jobid: job.mistake() for jobid, job in self._failed.items()}
        # When one job of a cluster's group fails, all of them are reported, at fault or not.
        explained = [self._groups.get(jobid) for jobid, mistake in mistakes.items() if mistake]
        causes: dict[str, list[_Job]] = {}
        for jobid, job in self._failed.items():
            group = self._groups.get(jobid)
            if mistakes[jobid] or not (group and group in explained):
                cause = mistakes[jobid] or _last_words(job, in_group=bool(group))
                causes.setdefault(cause, []).append(job)
        blocks = [
            f"{_MARK}{cause}\n{_where(jobs, None if cause in mistakes.values() else log)}"
            for cause, jobs in list(causes.items())[:_MOST_FAILURES]
        ]
        if more := sum(map(len, list(causes.values())[_MOST_FAILURES:])):
            blocks.append(f"{more:,} more jobs failed.")
        return "\n\n".join(blocks), any(mistakes.values())

    def _outside_jobs(self, log: Path | None) -> tuple[str, bool]:
        error = self._errors[0] if self._errors else None
        if _FULL_TEXT.search(str(error)) or _is_full(Path()):
            return _MARK + _FULL_REMEDY, True
        reason = f": {str(error).strip() or type(error).__name__}" if error else "."
        where = f"\n  log: {log}" if log else ""
        return f"{_MARK}Snakemake stopped{reason}{where}", False


def _last_words(job: _Job, in_group: bool) -> str:
    """The end of a job's log, and what the cluster said. A group's member may not be at fault."""
    job_log, cluster_log = ("" if in_group else job.read(job.logs[:1])), job.read(job.logs[1:])
    lines = [line.strip()[:300] for line in job_log.splitlines() if re.search("[A-Za-z]", line)]
    lines = lines[-1:] if "Traceback (most recent call last):" in lines else lines[-_LAST_LINES:]
    lines += job.remark.strip().splitlines()[:2]
    lines += re.findall(r"(?m)^(?:.*: error: |Error in rule ).{0,300}", cluster_log)[:2]
    if not lines:
        return "a job stopped without a word, as when it runs out of memory, time or space."
    return "a job failed, saying:\n    " + "\n    ".join(lines)


def _where(jobs: list[_Job], log: Path | None) -> str:
    first, more = jobs[0], len(jobs) - 1
    others = f", and {more:,} more like it" if more else ""
    logs = [Path(file).absolute() for file in [*first.logs, log] if file and Path(file).exists()]
    return f"  job: {first.name}{others}" + "".join(f"\n  log: {file}" for file in logs)


def _state(log: str) -> object:
    with suppress(OSError):
        status = Path(log).stat()
        return status.st_mtime_ns, status.st_size
    return None


def _is_full(folder: Path) -> bool:
    """Whether a trial write fails. A job's log may be empty, and free space shows no quota."""
    try:
        with tempfile.TemporaryFile(dir=folder) as file:
            file.write(os.urandom(2**20))
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        return error.errno in _FULL
    return False
