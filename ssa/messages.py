"""Notes and warnings: shown on standard error, and kept for the report."""

import logging
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TextIO

_LOGGER = logging.getLogger("ssa")
_PREFIXES = {logging.WARNING: "warning: ", logging.ERROR: "error: "}


@dataclass
class Messages:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    topics: dict[str, str] = field(default_factory=dict)  # by warning; see `about`

    @property
    def record(self) -> dict[str, Any]:
        """The notes and warnings, for a JSON file."""
        return {"notes": self.notes, "warnings": self.warnings}

    def add(self, other: "Messages", assay: str = "") -> None:
        """Take in other messages. An assay's are given its name, unless they start with it."""

        def named(text: str) -> str:
            has_name = re.match(rf"assay {re.escape(assay)}\b", text)
            return f"{assay}: {text}" if assay and not has_name else text

        self.notes += map(named, other.notes)
        self.warnings += map(named, other.warnings)
        for text, topic in other.topics.items():
            self.topics[named(text)] = f"{assay} {topic}"


def about(topic: str) -> dict[str, str]:
    """A warning's `extra`, if one group's wording of it may stand for the other groups'."""
    return {"topic": topic}


_Listener = Callable[[logging.LogRecord], None]
# Each thread has its own, so that two studies that run side by side keep their messages apart.
_LISTENERS: ContextVar[tuple[_Listener, ...]] = ContextVar("listeners", default=())


class _Relay(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        for listener in _LISTENERS.get():
            listener(record)


class _Plain(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return _PREFIXES.get(record.levelno, "") + record.getMessage()


_LOGGER.addHandler(_Relay())
_LOGGER.setLevel(logging.INFO)


@contextmanager
def holding(variable: ContextVar[Any], value: object) -> Iterator[None]:
    """Give a context variable this value inside the block."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


@contextmanager
def collected() -> Iterator[Messages]:
    """Keep what ssa logs inside the block."""
    messages = Messages()

    def keep(record: logging.LogRecord) -> None:
        kept = messages.warnings if record.levelno >= logging.WARNING else messages.notes
        if record.getMessage() not in kept:
            kept.append(record.getMessage())
        if topic := getattr(record, "topic", ""):
            messages.topics[record.getMessage()] = topic

    with holding(_LISTENERS, (*_LISTENERS.get(), keep)):
        yield messages


def shown(stream: TextIO | None = None) -> AbstractContextManager[None]:
    """Print what ssa logs inside the block."""
    handler = logging.StreamHandler(stream or sys.stderr)
    handler.setFormatter(_Plain())
    return holding(_LISTENERS, (*_LISTENERS.get(), handler.emit))


def muted() -> AbstractContextManager[None]:
    """Print nothing inside the block, even if that is inside `shown`."""
    return holding(_LISTENERS, ())


def is_heard() -> bool:
    """Whether messages are now being shown or kept."""
    return bool(_LISTENERS.get())
