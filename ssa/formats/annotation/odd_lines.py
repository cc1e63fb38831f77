"""A few faulty lines are left out of an annotation, while many stop it."""

import logging

from ssa.errors import InputError, listing

log = logging.getLogger(__name__)

_SHARE = 0.05
_PLENTY = 10_000


class OddLines:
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
                "%s Until then, %s line(s) like it are left out (%s), and their genes may be "
                "missing or cut short.",
                *(self._first, f"{len(self._lines):,}", listing(self._lines, 5)),
            )
