"""The fast path: a BAM file is cut into parts, each inflated and decoded a batch at a time."""

import multiprocessing
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice, pairwise
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from ssa.errors import InputError
from ssa.genome.overlaps import Tally, Windows
from ssa.paths import File
from ssa.reads import bgzf
from ssa.reads.alignments import damaged, opened
from ssa.reads.bam_records import FIXED, LARGEST_RECORD, BadRecordError, Records

BATCH_BYTES = 2**24
# Below this many packed bytes, starting a process costs more than it saves.
SMALLEST_PART = 2**22

T = TypeVar("T")


class Position(NamedTuple):
    """A place in the inflated data: `skip` bytes on from the block at file offset `block`."""

    block: int
    skip: int


@dataclass(frozen=True)
class Part:
    """The totals for the records from `first` up to, and not including, `following`."""

    first: Position
    following: Position
    tally: Tally


def count_bam(path: File, windows: Windows, min_mapq: int, processes: int) -> Tally:
    """Count a BAM file's reads, or raise `UnusualFileError` if pysam should."""
    # Once it has freed a large block, glibc reuses smaller ones and stops asking the kernel for
    # fresh pages for each batch's arrays. That saves a tenth of the time.
    np.empty(2**24, np.uint8)
    try:
        if bgzf.find_block(path, 0) != 0:
            raise bgzf.UnusualFileError
        with opened(path) as file:
            position = Position(*divmod(file.tell(), bgzf.LARGEST_BLOCK))  # of the first record
            scanner = _Scanner(path, file.nreferences, windows, min_mapq)
        cuts = _cuts(path, processes)
        tasks: list[Callable[[], Part | None]] = [partial(scanner.scan, *position, cuts[0])]
        tasks += [partial(scanner.attempt, *pair) for pair in pairwise(cuts)]
        tally = windows.new_tally()
        for stop, part in zip(cuts, map_forked(tasks), strict=True):
            # Later parts guessed their first record. Only the part before can confirm it.
            if part is None or part.first != position:
                part = scanner.scan(*position, stop)
            tally.add(part.tally)
            position = part.following
        return tally
    except OSError as error:
        raise InputError(
            f"{path}: can't be read ({error.strerror or error}). Check the disk, then run again."
        ) from error


def _cuts(path: File, processes: int) -> list[int]:
    """The file offsets at which parts of about equal size end."""
    size = Path(path).stat().st_size
    parts = min(processes, size // SMALLEST_PART)
    blocks = (bgzf.find_block(path, size * i // parts) for i in range(1, parts))
    return [*sorted({block for block in blocks if block}), size]


@dataclass(frozen=True)
class _Scanner:
    path: File
    chromosomes: int
    windows: Windows
    min_mapq: int

    def attempt(self, block: int, stop: int) -> Part | None:
        """Count from a guess at the first record. A fault may only mean that it was wrong."""
        try:
            # The guess looks past the first block, which may be short or empty.
            content = b"".join(data for _, data in islice(bgzf.blocks(self.path, block), 4))
            records = Records(np.frombuffer(content + bytes(FIXED), np.uint8), self.chromosomes)
            skip = records.guess(np.zeros(1, np.int64), len(content))
            return self.scan(block, int(skip[0]), stop) if skip.size else None
        except (InputError, OSError, bgzf.UnusualFileError):
            return None

    def scan(self, block: int, skip: int, stop: int) -> Part:
        """Count the records from a position on that start in a block before offset `stop`."""
        # Untouched pages take no memory, so room for the largest record costs nothing.
        buffer = np.zeros(BATCH_BYTES + LARGEST_RECORD + 2 * bgzf.LARGEST_BLOCK, np.uint8)
        records, view = Records(buffer, self.chromosomes), buffer.data
        tally, blocks = self.windows.new_tally(), bgzf.blocks(self.path, block)
        first, held, offset = skip, 0, block
        content: bytes | bytearray = b""
        while offset < stop:
            begin, edges, end = offset, [], held
            for offset, content in blocks:
                if offset >= stop:
                    break
                edges.append(end)
                view[end : end + len(content)] = content
                end += len(content)
                if end - held >= BATCH_BYTES:
                    break
            else:
                offset, content = stop, b""
            if first >= end:
                first, held = first - end, 0
                continue
            try:
                starts, rest = records.find(first, np.array(edges, np.int64), end)
                self.windows.count(records.decode(starts, self.min_mapq), tally)
            except BadRecordError:
                place = f"in a record between bytes {begin:,} and {offset:,}"
                raise damaged(self.path, place) from None
            first, held = 0, end - rest
            view[:held] = view[rest:end]
        if held:
            first = self._finish(bytearray(view[:held]) + content, blocks, tally) - held
        return Part(Position(block, skip), Position(offset, first), tally)

    def _finish(
        self, data: bytearray, blocks: Iterator[tuple[int, bytes | bytearray]], tally: Tally
    ) -> int:
        """Count a record that runs on into the next part, and give its length."""
        while len(data) < (length := 4 + int.from_bytes(data[:4], "little")):
            if len(data) > LARGEST_RECORD:
                raise bgzf.UnusualFileError
            block = next(blocks, None)
            if block is None:
                raise damaged(self.path, "in its last record")
            data += block[1]
        records = Records(np.frombuffer(data + bytes(FIXED), np.uint8), self.chromosomes)
        try:
            self.windows.count(records.decode(np.zeros(1, np.int64), self.min_mapq), tally)
        except BadRecordError:
            raise damaged(self.path, f"after {tally.records:,} records") from None
        return length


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
