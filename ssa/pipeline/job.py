"""A worker's side of a job: its step, its log, and errors in a user's words."""

import inspect
import io
import logging
import os
import tempfile
import traceback
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

from ssa.errors import InputError
from ssa.messages import shown


class Job(NamedTuple):
    step: str
    arguments: dict[str, Any]
    log: str
    folder: Path
    scratch: str


def serve(descriptor: int) -> None:
    """Do jobs until Snakemake closes the connection, as it does by dying too."""
    # On a full disk the log fails as well, which mustn't bury the first error.
    logging.raiseExceptions = False
    os.set_inheritable(descriptor, False)
    with Connection(descriptor) as connection, suppress(EOFError, OSError, KeyboardInterrupt):
        while True:
            job = connection.recv()
            os.chdir(job.folder)
            tempfile.tempdir = os.environ["TMPDIR"] = job.scratch
            connection.send(_attempt(job))


def _attempt(job: Job) -> tuple[Any, str]:
    """The step's result, or else why it failed."""
    raw = Path(job.log).open("wb", buffering=0)  # noqa: SIM115 (its wrapper closes it)
    with io.TextIOWrapper(raw, "utf-8", write_through=True) as log, shown(log):
        try:
            step = getattr(import_module(f"ssa.steps.{job.step}"), job.step)
            return step(
                **{key: job.arguments[key] for key in inspect.signature(step).parameters}
            ), ""
        except InputError as error:
            logging.getLogger("ssa").error("%s", error)
            return None, str(error)
        except Exception as error:
            with suppress(OSError):
                traceback.print_exc(file=log)
            return None, f"{type(error).__name__}: {error}"
