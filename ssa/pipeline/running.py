"""Running a rule's step in a fork of one Python process, which has done the imports.

A `script:` would start Python and import pandas and matplotlib for each job, which takes longer
than most jobs do. Threads would share one core. The fork server in `multiprocessing` would run the
main program's imports, which are Snakemake's, again for each job.
"""

import atexit
import os
import socket
import subprocess
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

from ssa.pipeline.step_server import NAME_BYTES, Job

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from ssa.pipeline.step_server import serve; serve(int(sys.argv[1]))"
)
# Snakemake gives out the cores, so NumPy mustn't take more.
_ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
_DIED = "Python was killed or crashed, most likely for lack of memory."


class _Server:
    """It is started when first asked for something, and again if it has been killed."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        atexit.register(self._stop)

    def ask(self, step: str, *descriptors: int) -> None:
        with self._lock:
            if not self._process or self._process.poll() is not None:
                self._start()
            socket.send_fds(self._socket, [step.encode().ljust(NAME_BYTES)], descriptors)

    def _start(self) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START, str(theirs.fileno()), *map(str, sys.path)],
                stdin=subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD,
                pass_fds=[theirs.fileno()],
            )

    def _stop(self) -> None:
        if self._process:
            self._process.kill()  # it only imports, and has nothing to save
            self._process.wait()
            self._socket.close()


_server = _Server()


def warm_up(*steps: str) -> None:
    """Have some modules of steps imported in the background, ahead of their first jobs."""
    for step in steps:
        _server.ask(step)


def run_step(step: str, rule: Mapping[str, Any], **unwatched: Any) -> Any:
    """Call a function of `ssa.steps`, such as `count.pick_strand`, for a `run:` block's `locals()`.

    The function takes what it needs, by name, from the rule's `input`, `output`, `params` and
    `threads`. A change in one of the `unwatched` arguments reruns nothing.
    """
    from snakemake.exceptions import WorkflowError  # `warm_up` mustn't wait for Snakemake

    arguments = {"threads": rule["threads"], **rule["params"], **unwatched}
    for name, files in [*rule["input"].items(), *rule["output"].items()]:
        arguments[name] = str(files) if isinstance(files, str) else list(map(str, files))
    job = Job(arguments, str(rule["log"][0]), Path.cwd(), rule["resources"]["tmpdir"])
    ours, theirs = Pipe()
    try:
        with ours:
            with theirs:
                _server.ask(step, theirs.fileno(), 2)
            ours.send(job)
            result, failure = ours.recv()
    except (EOFError, OSError):
        result, failure = None, _DIED
        with suppress(OSError), Path(job.log).open("a", encoding="utf-8") as log:
            print(failure, file=log)
    if failure:
        raise WorkflowError(failure)
    return result
