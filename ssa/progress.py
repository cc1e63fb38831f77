"""Showing how far a long step has got. A step that ends within a few seconds shows nothing."""

import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

from ssa.messages import is_heard

Item = TypeVar("Item")

QUIET_SECONDS = 5.0
_IN_A_LOG = 20.0  # seconds between updates, where each one stays
_BAR = "{desc}: {n_fmt} of {total_fmt} [{elapsed}, {remaining} left]"


def progress(items: Iterable[Item], what: str, total: int) -> Iterator[Item]:
    """Yield the items, counting them on standard error. The count stays out of the report."""
    from tqdm import tqdm  # planning a run has no long step

    yield from tqdm(
        items,
        what,
        total,
        leave=False,
        mininterval=0.5 if sys.stderr and sys.stderr.isatty() else _IN_A_LOG,
        disable=not (sys.stderr and is_heard()),
        bar_format=_BAR,
        delay=QUIET_SECONDS,
    )
