"""Stopping where an input would give a wrong list, unless the user has said that it is meant."""

import logging
from collections.abc import Collection
from contextlib import AbstractContextManager
from contextvars import ContextVar

from ssa.entrance import has_setting, setting
from ssa.errors import InputError
from ssa.messages import holding

log = logging.getLogger(__name__)

# What `accept` may list. docs/stops.md says what each means.
STOPS = (
    "normalization",
    "copies",
    "cells",
    "technical_replicates",
    "labels",
    "columns",
    "floor",
    "gene_names",
    "genome_build",
    "missing_genes",
    "selected_genes",
    "shared_samples",
    "units",
    "worksheet",
)

_ACCEPTED: ContextVar[Collection[str]] = ContextVar("accepted", default=())


def accepting(names: Collection[str]) -> AbstractContextManager[None]:
    """Inside the block, these stops are only warnings."""
    return holding(_ACCEPTED, tuple(names))


def is_accepted(name: str) -> bool:
    assert name in STOPS
    return name in _ACCEPTED.get()


def stop(name: str, problem: str, remedy: str, key: str = "", value: str = "") -> None:
    """Raise an InputError, or if the user accepts this stop, log the problem as a warning.

    Args:
        name: One of STOPS.
        problem: Sentences that name the file and the place, and say what is wrong.
        remedy: Sentences that say how to mend it.
        key: A setting that says that the input is meant. It is offered in place of `accept`, if
            the user's entrance has it.
        value: What to set it to, if not to the column that the problem is about.
    """
    accept = setting("accept", [name])
    if not is_accepted(name):
        way = accept
        if key and has_setting(key):
            way = setting(key, value) if value else f"{setting(key)} to that column"
        raise InputError(f"{problem} {remedy} If it is as you mean it, set {way}.")
    log.warning("%s The run went on because of %s.", problem, accept)
