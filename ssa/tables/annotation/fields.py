"""The fields that every annotation format has, and the few faulty lines that are let pass."""

import logging

from ssa.errors import InputError, listing
from ssa.tables.numbers import whole_number

log = logging.getLogger(__name__)

# Well above the longest chromosome of any sequenced genome.
_LARGEST = 2**36

STRANDS = {"+": "+", "-": "-", "\N{MINUS SIGN}": "-", ".": ".", "?": ".", "*": ".", "": "."}
# As in BioMart's and NCBI's tables. pandas writes 1.0 in a column that has gaps.
STRANDS |= dict.fromkeys(["1", "+1", "1.0", "plus", "positive"], "+")
STRANDS |= dict.fromkeys(["-1", "\N{MINUS SIGN}1", "-1.0", "minus", "negative"], "-")

_SHARE = 0.05
_PLENTY = 10_000


class LineError(Exception):
    """A fault in one line. The reader that catches it adds the file and the line number."""


def location(
    chrom: str, first: str, last: str, strand: str = "", *, base: int
) -> tuple[str, tuple[int, int], str]:
    """A line's chromosome, its 0-based and half-open span, and its strand as +, - or '.'.

    `base` is the number that its format gives to a chromosome's first base.
    """
    chrom, sign = chrom.strip(), STRANDS.get(strand.strip())
    if not chrom:
        raise LineError("the chromosome is empty. Fill it in, or delete the line.")
    start, end = whole_number(first), whole_number(last)
    if start is None or end is None or end > _LARGEST:
        wrong = first if start is None else last
        raise LineError(f"{wrong[:40]!r} is not a position. Write it in full as a whole number.")
    if start < base:
        raise LineError("the start is 0, but this format counts from 1. Add 1 to every start.")
    if end < start:
        raise LineError(
            f"the end ({end}) is before the start ({start}). Put the smaller first on both strands."
        )
    if sign is None:
        raise LineError(f"{strand[:40]!r} is not a strand. Use +, - or a full stop.")
    # A point, as in a BED file of start sites, becomes one base.
    return chrom, (start - base, max(end, start - base + 1)), sign


class OddLines:
    """A file's faulty lines. A few are left out with a warning, and more stop the run."""

    def __init__(self, source: str, form: str = "") -> None:
        self._source, self._form = source, f" (read as {form})" if form else ""
        self._lines: list[int] = []
        self._first = ""

    def add(self, line: int, fault: object) -> None:
        self._first = self._first or f"{self._source}, line {line}{self._form}: {fault}"
        self._lines.append(line)
        if len(self._lines) > max(_PLENTY, line / 2):
            raise InputError(self._first)

    def settle(self, lines: int) -> None:
        """Stop or warn, now that the number of lines is known."""
        if len(self._lines) > _SHARE * lines:
            raise InputError(self._first)
        if self._lines:
            log.warning(
                f"{self._first} Until then, {len(self._lines):,} line(s) like it are left out "
                f"({listing(self._lines, 5)}), and their genes may be missing or cut short."
            )
