"""Where each row of a table lies in the genome."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace

from ssa.errors import InputError, listing
from ssa.tables.annotation import fields
from ssa.tables.numbers import whole_number
from ssa.tables.peak_rows import (
    PLACE,
    has_header,
    ownership,
    place_columns,
    position_columns,
    unheaded_positions,
)
from ssa.tables.table import Table, fold

log = logging.getLogger(__name__)

_FROM_ZERO = ("chrom", "chromstart")  # BED's headers. featureCounts, DiffBind and HOMER use others.
_BED_FILE = re.compile(r"\.(bed|narrowpeak|broadpeak)(\.gz)?$", re.IGNORECASE)
# A peak that was trimmed or centred on its summit keeps its name, and has its ends this near.
_NEAR = 2000
_MANY = 0.1  # of the rows

Cells = list[Sequence[str]]  # each row's chromosome, start and end


def is_placed(table: Table) -> bool:
    return bool(position_columns(table) or place_columns(table))


def place_names(table: Table) -> list[str] | None:
    """Each row's place as a genome browser writes it, from columns or else from its name."""
    if not (columns := _own_place(table)):
        return None
    cells = _cells(table, columns)
    base = 0 if _is_bed(table, columns) or any(row[1:2] == ("0",) for row in cells) else 1
    names = []
    for line, row in zip(table.lines, cells, strict=True):
        try:
            if len(row) < 3:
                raise fields.LineError(f"'{row[0]}' is not like chr1:100-200. Mend or delete it.")
            first, last = fields.interval(row[1], row[2], base)
            names.append(f"{fields.chromosome(row[0])}:{first + 1}-{last}")
        except fields.LineError as error:
            raise InputError(f"{table}, line {line}: {error}") from None
    log.info(
        "%s: the places are in %s, and their starts are taken to count from %d.",
        *(table, _titles(table, columns), base),
    )
    return names


def _own_place(table: Table) -> Sequence[int]:
    """Three columns, or one like chr1:100-200, or none. Others may be a nearby gene's."""
    positions, named = position_columns(table) or unheaded_positions(table), place_columns(table)
    if positions and named:
        return _likelier(table, positions, named[:1])
    if positions and (second := _second_positions(table, positions)):
        return _likelier(table, positions, second)
    if any(_differ(_cells(table, named[:1]), _cells(table, [other])) for other in named[1:]):
        raise InputError(
            f"{table}: can't tell which column has the places of the tested peaks "
            f"({_titles(table, named)}). Head that one `peak`, or remove the others."
        )
    return positions or named[:1]


def _second_positions(table: Table, first: Sequence[int]) -> Sequence[int] | None:
    """Those of a table that was joined on. R and pandas add .1 to a repeated header."""
    if not has_header(table) or any(fold(table.header[i]).startswith("peak") for i in first):
        return None
    header = ["-" if i in first else name.removesuffix(".1") for i, name in enumerate(table.header)]
    return position_columns(replace(table, header=header))


def _likelier(table: Table, positions: Sequence[int], other: Sequence[int]) -> Sequence[int]:
    ours, theirs = _cells(table, positions), _cells(table, other)
    owned = ownership(table.header[other[0]])
    if owned < 0 or not _differ(ours, theirs) or len(set(theirs)) < len(set(ours)):
        return positions
    if len(set(theirs)) > len(set(ours)):  # peaks share a nearest gene
        return other
    # A peak that was lifted to another build keeps its old name, and its width.
    widths = zip(map(_width, ours), map(_width, theirs), strict=True)
    if owned and 2 * sum(abs(first - second) > 1 for first, second in widths) > len(ours):
        return other
    text = (
        f"{table}: the places in {_titles(table, positions)} are used, but there are others in "
        f"{_titles(table, other)}."
    )
    remedy = (
        f"If those are the tested peaks', remove columns {listing(map(table.number, positions))}."
    )
    if not owned:
        raise InputError(f"{text} {remedy} If not, remove {listing(map(table.number, other))}.")
    log.warning("%s %s", text, remedy)
    return positions


def _width(place: Sequence[str]) -> int:
    ends = [whole_number(cell) or 0 for cell in place[1:]]
    return ends[1] - ends[0] if ends else 0


def _cells(table: Table, columns: Sequence[int]) -> Cells:
    if len(columns) > 1:
        return [tuple(row[i] for i in columns) for row in table.rows]
    matches = ((PLACE.fullmatch(name), name) for name in table.column(columns[0]))
    return [found.groups() if found else (name,) for found, name in matches]


def _differ(first: Cells, second: Cells) -> bool:
    """Whether many rows have two different places. A neighbour's is often near the row's own."""

    def far(one: str, other: str) -> bool:
        return abs((whole_number(one) or 0) - (whole_number(other) or 0)) > _NEAR

    apart = [any(map(far, one[1:], other[1:])) for one, other in zip(first, second, strict=True)]
    return sum(apart) > _MANY * len(apart)


def _is_bed(table: Table, columns: Sequence[int]) -> bool:
    """A BED file has no header, or hides it behind a #, as deepTools does."""
    headers = [fold(table.header[i]) for i in columns]
    is_hidden = table.header[columns[0]].startswith("#") and headers[0] != "seqnames"
    if len(columns) > 1 and (is_hidden or not set(headers).isdisjoint(_FROM_ZERO)):
        return True
    is_marked = table.commented or not has_header(table) or bool(_BED_FILE.search(table.source))
    return is_marked and tuple(columns) == (0, 1, 2) and headers[0] != "seqnames"


def _titles(table: Table, columns: Sequence[int]) -> str:
    return listing(map(table.title, columns))
