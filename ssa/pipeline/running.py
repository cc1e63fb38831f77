"""Running a rule's step in a fork of one Python process, which has done the imports.

A `script:` would start Python and import pandas and matplotlib for each job, which triples the
example's time. Threads would share one core. The fork server in `multiprocessing` runs the main
program's imports again for each job, and fails where the temporary folder has a long path.
"""

import atexit
import gc
import inspect
import io
import logging
import os
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from ssa.errors import InputError, explanation
from ssa.messages import shown
from ssa.paths import File, NamedFile, paths_in_errors

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from ssa.pipeline.running import serve; serve(int(sys.argv[1]))"
)
# Snakemake gives out the cores, so NumPy mustn't take more.
_ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
_DIED = "Python was killed or crashed, most likely for lack of memory."
_NAME_BYTES = 64


class Job(NamedTuple):
    arguments: dict[str, Any]
    log: str
    folder: Path
    scratch: str
    names: Mapping[str, str]


def serve(descriptor: int) -> None:
    """Take requests until Snakemake closes the socket, as it does by dying too.

    Each is a step's name. For a job, it comes with a connection and a standard error.
    """
    gc.set_threshold(100_000)  # imports and figures make many objects, and free few
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that the system clears finished forks away
    with socket.socket(fileno=descriptor) as requests, suppress(KeyboardInterrupt):
        while (request := socket.recv_fds(requests, _NAME_BYTES, 2))[0]:
            step, descriptors = request[0].decode().strip(), request[1]
            with suppress(Exception):  # the job meets it again, and has a log to put it in
                import_module(f"ssa.steps.{step.partition('.')[0]}")
            gc.freeze()  # or a fork's collector would copy all that it shares
            if descriptors and os.fork() == 0:
                requests.close()
                _do_job(step, *descriptors)
            for passed in descriptors:
                os.close(passed)


def _do_job(step: str, connection: int, stderr: int) -> NoReturn:
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        os.dup2(stderr, 2)
        with Connection(connection) as snakemake:
            job = snakemake.recv()
            os.chdir(job.folder)
            tempfile.tempdir = os.environ["TMPDIR"] = job.scratch
            snakemake.send(_attempt(step, job))
    finally:
        os._exit(0)


def _attempt(step: str, job: Job) -> tuple[Any, str]:
    """The step's result, or else why it failed."""
    # On a full disk the log fails too. Unbuffered and silent, it doesn't bury the first error.
    logging.raiseExceptions = False
    raw = Path(job.log).open("wb", buffering=0)  # noqa: SIM115 (it ends with the fork)
    log = io.TextIOWrapper(raw, "utf-8", write_through=True)
    with shown(log):
        try:
            module, _, name = step.partition(".")
            work = getattr(import_module(f"ssa.steps.{module}"), name)
            arguments = {key: job.arguments[key] for key in inspect.signature(work).parameters}
            with paths_in_errors(job.names):
                return work(**arguments), ""
        except (InputError, MemoryError) as error:
            mistake = explanation(error)
            logging.getLogger("ssa").error("%s", mistake)
            return None, mistake
        except KeyboardInterrupt:
            return None, "Interrupted."
        except Exception as error:
            with suppress(OSError):
                traceback.print_exc(file=log)
            return None, f"{type(error).__name__}: {error}"


class _Server:
    """The process that forks the jobs. It starts on first use, and again if it has been killed."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        atexit.register(self._stop)

    def ask(self, step: str, *descriptors: int) -> None:
        with self._lock:
            if not self._process or self._process.poll() is not None:
                self._start()
            socket.send_fds(self._socket, [step.encode().ljust(_NAME_BYTES)], descriptors)

    def _start(self) -> None:
        self._socket, servers_end = socket.socketpair()
        with servers_end:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START, str(servers_end.fileno()), *map(str, sys.path)],
                stdin=subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD,
                pass_fds=[servers_end.fileno()],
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


def run_step(
    step: str, rule: Mapping[str, Any], names: Mapping[str, str] | None = None, **unwatched: Any
) -> Any:
    """Call a function of `ssa.steps`, such as `count.pick_strand`, for a `run:` block's `locals()`.

    The function takes what it needs, by name, from the rule's `input`, `output`, `params` and
    `threads`. A change in one of the `unwatched` arguments reruns nothing.

    A step whose messages reach the results needs `names`: what to call its inputs, by path.
    """
    from snakemake.exceptions import WorkflowError  # `warm_up` mustn't wait for Snakemake

    known = names or {}

    def named(path: str) -> File:
        return NamedFile(path, known[path]) if path in known else path

    arguments = {"threads": rule["threads"], **rule["params"], **unwatched}
    for key, files in [*rule["input"].items(), *rule["output"].items()]:
        is_one = isinstance(files, str)
        arguments[key] = named(str(files)) if is_one else [named(str(file)) for file in files]
    job = Job(arguments, str(rule["log"][0]), Path.cwd(), rule["resources"]["tmpdir"], known)
    connection, forks_end = Pipe()
    try:
        with connection:
            with forks_end:
                _server.ask(step, forks_end.fileno(), 2)
            connection.send(job)
            result, failure = connection.recv()
    except (EOFError, OSError):
        result, failure = None, _DIED
        with suppress(OSError), Path(job.log).open("a", encoding="utf-8") as log:
            print(failure, file=log)
    if failure:
        raise WorkflowError(failure)
    return result
