"""Notes and warnings: shown on standard error, and kept for the report."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TextIO

_LOGGER = logging.getLogger("ssa")
_PREFIXES = {logging.WARNING: "warning: ", logging.ERROR: "error: "}


@dataclass
class Messages:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, other: "Messages", prefix: str = "") -> None:
        self.notes += [prefix + text for text in other.notes]
        self.warnings += [prefix + text for text in other.warnings]


class _Keeper(logging.Handler):
    def __init__(self, messages: Messages) -> None:
        super().__init__()
        self.messages = messages

    def emit(self, record: logging.LogRecord) -> None:
        kept = self.messages.warnings if record.levelno >= logging.WARNING else self.messages.notes
        if record.getMessage() not in kept:
            kept.append(record.getMessage())


class _Plain(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return _PREFIXES.get(record.levelno, "") + record.getMessage()


@contextmanager
def _attached(handler: logging.Handler) -> Iterator[None]:
    level = _LOGGER.level
    _LOGGER.setLevel(logging.INFO)
    _LOGGER.addHandler(handler)
    try:
        yield
    finally:
        _LOGGER.removeHandler(handler)
        _LOGGER.setLevel(level)


@contextmanager
def collected() -> Iterator[Messages]:
    """Keep what ssa logs inside the block."""
    messages = Messages()
    with _attached(_Keeper(messages)):
        yield messages


@contextmanager
def shown(stream: TextIO | None = None, level: int = logging.INFO) -> Iterator[None]:
    """Print what ssa logs inside the block."""
    handler = logging.StreamHandler(stream or sys.stderr)
    handler.setFormatter(_Plain())
    handler.setLevel(level)
    with _attached(handler):
        yield


@contextmanager
def muted() -> Iterator[None]:
    """Print nothing inside the block, even if that is inside `shown`."""
    handlers, _LOGGER.handlers = _LOGGER.handlers, [logging.NullHandler()]
    try:
        yield
    finally:
        _LOGGER.handlers = handlers
