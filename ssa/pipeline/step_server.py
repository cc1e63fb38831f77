"""The process that imports the steps and forks for each job, and what a fork does."""

import gc
import inspect
import io
import logging
import os
import signal
import socket
import tempfile
import traceback
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from ssa.errors import OUT_OF_MEMORY, InputError
from ssa.messages import shown

NAME_BYTES = 64


class Job(NamedTuple):
    arguments: dict[str, Any]
    log: str
    folder: Path
    scratch: str


def serve(descriptor: int) -> None:
    """Take requests until Snakemake closes the socket, as it does by dying too.

    Each is a step's name. For a job, it comes with a connection and a standard error.
    """
    gc.set_threshold(100_000)  # imports and figures make many objects, and free few
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that the system clears finished forks away
    with socket.socket(fileno=descriptor) as requests, suppress(KeyboardInterrupt):
        while (request := socket.recv_fds(requests, NAME_BYTES, 2))[0]:
            step, descriptors = request[0].decode().strip(), request[1]
            with suppress(Exception):  # the job meets it again, and has a log to put it in
                import_module(f"ssa.steps.{step.partition('.')[0]}")
            gc.freeze()  # or a fork's collector would copy all that it shares
            if descriptors and os.fork() == 0:
                requests.close()
                _do_job(step, *descriptors)
            for each in descriptors:
                os.close(each)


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
            return work(
                **{key: job.arguments[key] for key in inspect.signature(work).parameters}
            ), ""
        except InputError as error:
            logging.getLogger("ssa").error("%s", error)
            return None, str(error)
        except MemoryError as error:
            error.__traceback__ = None  # which holds on to what filled the memory
            logging.getLogger("ssa").error("%s", OUT_OF_MEMORY)
            return None, OUT_OF_MEMORY
        except KeyboardInterrupt:
            return None, "Interrupted."
        except Exception as error:
            with suppress(OSError):
                traceback.print_exc(file=log)
            return None, f"{type(error).__name__}: {error}"
