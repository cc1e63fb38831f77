"""Finding and decoding BAM records in inflated bytes, many at once (SAM specification, 4.2).

A record gives its own size, so only its predecessor tells where it starts. To follow that chain
in NumPy, a start is guessed in each block and all the blocks' chains are followed in step. They
are accepted only if they join up exactly, which makes them the one true chain.
"""

import struct

import numpy as np

from ssa.genome.overlaps import Integers, Spans
from ssa.reads.alignments import COUNTED, UNMAPPED
from ssa.reads.bgzf import UnusualFileError

# The fixed fields that open a record. `size` counts the bytes after itself.
_FIELDS = np.dtype(
    [
        ("size", "<u4"),
        ("chrom", "<i4"),
        ("start", "<i4"),
        ("name_length", "u1"),
        ("mapq", "u1"),
        ("bin", "<u2"),
        ("operations", "<u2"),
        ("flag", "<u2"),
        ("bases", "<u4"),
        ("mate_chrom", "<i4"),
        ("mate_start", "<i4"),
        ("template_length", "<i4"),
    ]
)
FIXED = _FIELDS.itemsize
LARGEST_RECORD = 2**24

# Indexed by CIGAR operation; the codes after X are unassigned.
_ON_REFERENCE = np.array([code in "MDN=X" for code in "MIDNSHP=X???????"], np.int64)
_ON_READ = np.array([code in "MIS=X" for code in "MIDNSHP=X???????"], np.int64)

_SIZE = struct.Struct("<I")
# A full block of the smallest possible records takes under 1,800 steps.
_MOST_STEPS = 2048
_STEPS_BETWEEN_CHECKS = 8
_SEARCHES = (1, 512, 4096)


class BadRecordError(Exception):
    """A record's fields contradict one another or the header."""


class Records:
    """Views of a buffer that read a field at any byte. It must end in `FIXED` spare bytes."""

    def __init__(self, buffer: np.ndarray, chromosomes: int) -> None:
        self._bytes, self._chromosomes = buffer, chromosomes
        self._words = _at_every_byte(buffer, np.dtype("<u4"))
        self._fixed = _at_every_byte(buffer, np.dtype((np.void, FIXED)))

    def find(self, first: int, blocks: Integers, end: int) -> tuple[Integers, int]:
        """Where whole records start from `first` to `end`, and where the unfinished rest does."""
        guesses = self.guess(blocks[blocks > first], end)
        starts = self._walk_in_step(np.concatenate(([first], guesses)), end)
        if starts is None:
            starts = self._walk_singly(first, end)
        if not starts.size:
            return starts, first
        last = int(starts[-1])
        size = int(self._words[last])
        if size > LARGEST_RECORD:
            raise UnusualFileError
        return (starts, last + 4 + size) if last + 4 + size <= end else (starts[:-1], last)

    def guess(self, blocks: Integers, end: int) -> Integers:
        """The first likely start of a record in each block, for those that show one."""
        guesses, near = [], 0
        # htslib starts each block with a record; other writers cut records anywhere.
        for far in _SEARCHES:
            inside = blocks[blocks + far + FIXED <= end]
            if not inside.size:
                break
            # A size under 65,536 is two bytes, not both zero, and then two zeros.
            window = _at_every_byte(self._bytes, np.dtype((np.void, far - near + 3)))
            text = window[inside + near].view(np.uint8).reshape(len(inside), -1)
            hopeful = (text[:, 2:-1] | text[:, 3:] == 0) & (text[:, :-3] | text[:, 1:-2] != 0)
            row, column = np.divmod(np.flatnonzero(hopeful), far - near)
            places = inside[row] + near + column
            likely = self._likely(places, end)
            row, first = np.unique(row[likely], return_index=True)
            guesses.append(places[likely][first])
            blocks, near = np.delete(inside, row), far
        return np.unique(np.concatenate(guesses)) if guesses else blocks[:0]

    def decode(self, starts: Integers, min_mapq: int) -> Spans:
        """Check whole records as htslib does, and give the spans of those that count."""
        fields = self._fields(starts)
        if not self._consistent(fields).all():
            raise BadRecordError
        flag, bases, operations = fields["flag"], fields["bases"], fields["operations"]
        on_reference, on_read = self._lengths(starts + FIXED + fields["name_length"], operations)
        aligned = (flag & UNMAPPED == 0) & (operations > 0)
        if (aligned & (bases > 0) & (on_read != bases)).any():
            raise BadRecordError
        chrom, start = fields["chrom"].astype(np.int64), fields["start"].astype(np.int64)
        counted = aligned & COUNTED.take(flag) & (fields["mapq"] >= min_mapq) & (chrom | start >= 0)
        kept = np.flatnonzero(counted)
        start = start.take(kept)
        end = start + np.maximum(on_reference.take(kept), 1)
        return Spans(chrom.take(kept), start, end, len(starts))

    def _fields(self, starts: Integers) -> np.ndarray:
        return self._fixed[starts].view(_FIELDS)

    def _consistent(self, fields: np.ndarray) -> np.ndarray:
        bases = fields["bases"].astype(np.int64)
        needed = bases + ((bases + 1) >> 1) + fields["operations"] * np.int64(4)
        needed += fields["name_length"]
        valid = (needed + (FIXED - 4) <= fields["size"]) & (fields["name_length"] > 0)
        for name in ("chrom", "mate_chrom"):
            valid &= (fields[name] + 1).view(np.uint32) <= self._chromosomes
        return valid

    def _likely(self, places: Integers, end: int) -> np.ndarray:
        """Whether each place looks like a record that is followed by another."""
        fields = self._fields(places)
        name_end = np.minimum(places + (FIXED - 1) + fields["name_length"], end)
        likely = self._consistent(fields) & (self._bytes[name_end] == 0)
        likely &= (self._bytes[name_end - 1] > ord(" ")) & (self._bytes[places + FIXED] > ord(" "))
        following = places[likely] + 4 + fields["size"][likely]
        unseen = following + FIXED > end
        likely[likely] = unseen | self._consistent(self._fields(np.minimum(following, end)))
        return likely

    def _walk_in_step(self, firsts: Integers, end: int) -> Integers | None:
        """Follow a chain from each of `firsts` to the next; None unless they all join."""
        # A record counts as found once its size can be read.
        limits = np.append(firsts[1:], end - 3)
        words, at, steps, four = self._words, firsts, [firsts], np.full_like(firsts, 4)
        while (at < limits).any():
            if len(steps) > _MOST_STEPS:
                return None
            for _ in range(_STEPS_BETWEEN_CHECKS):
                # A prefetch: `take` overlaps its cache misses, and the unaligned lookup doesn't.
                self._bytes.take(at)
                # On arrays this short, mixed types or scalars would double the time.
                at = np.minimum(words[at].astype(np.int64) + at + four, limits)
                steps.append(at)
        chains = np.array(steps).T.copy()
        reached = chains < limits[:, None]
        lasts = chains[np.arange(len(firsts) - 1), reached[:-1].sum(axis=1) - 1]
        return chains[reached] if (lasts + 4 + words[lasts] == firsts[1:]).all() else None

    def _walk_singly(self, at: int, end: int) -> Integers:
        starts, data, read = [], self._bytes.data, _SIZE.unpack_from
        while at + 4 <= end:
            starts.append(at)
            (size,) = read(data, at)
            if size < FIXED - 4:
                raise BadRecordError
            at += 4 + size
        return np.array(starts, np.int64)

    def _lengths(self, cigars: Integers, operations: np.ndarray) -> tuple[Integers, Integers]:
        """The bases that each CIGAR covers on the reference and on the read.

        A CIGAR too long for its field is stored elsewhere, behind a stand-in of equal lengths.
        """
        on_reference, on_read = _measure(self._words[cigars])
        longer = np.flatnonzero(operations > 1)
        if longer.size:
            more = operations[longer].astype(np.int64) - 1
            firsts = np.cumsum(more) - more
            places = np.repeat(cigars[longer] + 4 - 4 * firsts, more)
            places += np.arange(0, 4 * len(places), 4)
            rest = _measure(self._words[places])
            on_reference[longer] += np.add.reduceat(rest[0], firsts)
            on_read[longer] += np.add.reduceat(rest[1], firsts)
        return on_reference, on_read


def _measure(operations: np.ndarray) -> tuple[Integers, Integers]:
    packed = operations.astype(np.int64)
    code, length = packed & 15, packed >> 4
    return length * _ON_REFERENCE.take(code), length * _ON_READ.take(code)


def _at_every_byte(buffer: np.ndarray, dtype: np.dtype) -> np.ndarray:
    return np.ndarray((len(buffer) - dtype.itemsize + 1,), dtype, buffer, strides=(1,))
