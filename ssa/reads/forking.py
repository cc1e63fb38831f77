"""Running a few long tasks at once, in forked processes that inherit their data."""

import multiprocessing
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import TypeVar

T = TypeVar("T")


def map_forked(tasks: Sequence[Callable[[], T]]) -> list[T | None]:
    """Run the first task here and each other in a child. One that gives no answer yields None."""
    # Other start methods import the caller's script again, which a workflow script doesn't expect.
    context = multiprocessing.get_context("fork")
    children = []
    try:
        # A pool's worker may have no children, and a cluster may limit their number.
        with suppress(OSError):
            for task in [] if multiprocessing.current_process().daemon else tasks[1:]:
                receiver, sender = context.Pipe(duplex=False)
                with sender:
                    child = context.Process(target=_answer, args=(task, receiver, sender))
                    child.start()
                children.append((child, receiver))
        results: list[T | None] = [tasks[0](), *[None] * (len(tasks) - 1)]
        for i, (_, receiver) in enumerate(children, 1):
            with suppress(EOFError, OSError):
                results[i] = receiver.recv()
        return results
    finally:
        for child, receiver in children:
            child.kill()
            child.join()
            receiver.close()


def _answer(task: Callable[[], object], receiver: Connection, sender: Connection) -> None:
    # With its own reading end closed, a child whose parent was killed can't block on the pipe.
    receiver.close()
    with suppress(BrokenPipeError, KeyboardInterrupt):
        sender.send(task())
