"""Running a rule's step in a Python process that is kept for the next job.

A `script:` would start Python and import pandas and matplotlib for each job, which takes longer
than most jobs do. Threads would share one core, and one logger. A process pool would import
Snakemake again in each worker, and fail every job when one is killed.
"""

import atexit
import os
import signal
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError

from ssa.pipeline.job import Job

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from ssa.pipeline.job import serve; serve(int(sys.argv[1]))"
)
# Snakemake gives out the cores, so NumPy mustn't take more.
_ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)


class _Worker:
    def __init__(self) -> None:
        self.connection, theirs = Pipe()
        with theirs:
            command = [sys.executable, "-c", _START, str(theirs.fileno()), *map(str, sys.path)]
            self.process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD,
                pass_fds=[theirs.fileno()],
            )


_idle: list[_Worker] = []


def run_step(step: str, rule: Mapping[str, Any], **unwatched: Any) -> Any:
    """Call `ssa.steps.<step>.<step>` for the `run:` block whose `locals()` are given.

    The function takes what it needs, by name, from the rule's `input`, `output`, `params` and
    `threads`. A change in one of the `unwatched` arguments reruns nothing.
    """
    arguments = {"threads": rule["threads"], **rule["params"], **unwatched}
    for name, files in [*rule["input"].items(), *rule["output"].items()]:
        arguments[name] = str(files) if isinstance(files, str) else list(map(str, files))
    log = str(rule["log"][0])
    worker = _take_worker()
    try:
        worker.connection.send(Job(step, arguments, log, Path.cwd(), rule["resources"]["tmpdir"]))
        result, failure = worker.connection.recv()
    except (EOFError, OSError):
        failure = _last_words(worker.process.wait())
        with suppress(OSError), Path(log).open("a", encoding="utf-8") as file:
            print(failure, file=file)
    else:
        _idle.append(worker)
    if failure:
        raise WorkflowError(failure)
    return result


def _take_worker() -> _Worker:
    """The one used last, which has imported the most."""
    with suppress(IndexError):
        while (worker := _idle.pop()).process.poll() is not None:
            pass
        return worker
    return _Worker()


def _last_words(status: int) -> str:
    if status == -signal.SIGKILL:
        return "Python was killed, most likely for lack of memory."
    return f"Python stopped: {signal.strsignal(-status) if status < 0 else f'status {status}'}."


@atexit.register
def _dismiss() -> None:
    for worker in _idle:
        worker.process.kill()  # it is between jobs, and has nothing to save
        worker.process.wait()
