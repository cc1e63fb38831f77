"""Where each row of a table lies in the genome."""

import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ssa.errors import InputError, listing
from ssa.genome.annotation import frame
from ssa.models.arrays import Floats
from ssa.tables import roles
from ssa.tables.annotation import fields
from ssa.tables.numbers import whole_number
from ssa.tables.row_names import BASE, PLACE, are_bases, are_peaks, unit_of
from ssa.tables.table import Table, fold

log = logging.getLogger(__name__)

_FROM_ZERO = ("chrom", "chromstart")  # BED's headers. featureCounts, DiffBind and HOMER use others.
_BED_FILE = re.compile(r"\.(bed|narrowpeak|broadpeak)(\.gz)?$", re.IGNORECASE)
# A peak that was trimmed or centred on its summit keeps its name, and has its ends this near.
_NEAR = 2000
_MANY = 0.1  # of the rows

Cells = list[Sequence[str]]  # each row's chromosome, start and end


def is_placed(table: Table) -> bool:
    """Whether its rows have regions of the genome."""
    return bool(roles.position_columns(table) or roles.place_columns(table))


def place_names(table: Table) -> list[str] | None:
    """Each row's region as a genome browser writes it, from columns or else from its name."""
    if not (columns := _own_place(table)):
        return None
    cells = _cells(table, columns)
    base = 0 if _is_bed(table, columns) or any(row[1:2] == ("0",) for row in cells) else 1
    names = _spelt(table, cells, base)
    log.info(
        f"{table}: the places are in {_titles(table, columns)}, and their starts are taken to "
        f"count from {base}."
    )
    return names


def site_names(table: Table) -> list[str] | None:
    """As `place_names`, for rows that may be single bases. A control probe gets no place."""
    if columns := roles.base_columns(table):
        sites = list(zip(*(roles.filled(table.column(i)) for i in columns), strict=True))
    elif are_bases(table.head(0)):
        matches = map(BASE.fullmatch, table.column(0))
        sites = [site.groups() if site else ("", "") for site in matches]
    else:
        return place_names(table)
    cells = [(chrom, at, at) if chrom and at not in ("", "0") else () for chrom, at in sites]
    return _spelt(table, cells, 1)


def _spelt(table: Table, cells: Iterable[Sequence[str]], base: int) -> list[str]:
    """Each row's place like chr1:101-200. `base` is the number of a chromosome's first base."""
    names = []
    for line, place in zip(table.lines, cells, strict=True):
        try:
            if len(place) == 1:
                raise fields.LineError(f"'{place[0]}' is not like chr1:100-200. Mend or delete it.")
            if place:
                chrom, (start, end), _ = fields.location(*place, base=base)
            names.append(f"{chrom}:{start + 1}-{end}" if place else "")
        except fields.LineError as error:
            raise InputError(f"{table}, line {line}: {error}") from None
    return names


def places_of(names: Iterable[str]) -> pd.DataFrame:
    """The 0-based `chrom`, `start` and `end` of the places that this module has named."""
    parts = [name.rpartition(":") for name in names]
    spans = np.array([span.split("-") for _, _, span in parts], np.int64).reshape(-1, 2)
    chromosomes = [chrom for chrom, _, _ in parts]
    return frame({"chrom": chromosomes, "start": spans[:, 0] - 1, "end": spans[:, 1]})


def keyed_by_site(table: Table) -> tuple[Table, dict[str, str]] | None:
    """A table of CpGs or regions, with each row's place by its name. None for one of genes."""
    key = next((i for i in roles.text_columns(table) if _are_sites(table.head(i))), None)
    # A gene's own locus comes after its name, and a site's gene after the site.
    genes = [i for i, name in enumerate(table.header[:key]) if roles.names_genes(name)]
    has_own_genes = any(len(set(table.column(i))) > 0.9 * len(table) for i in genes)
    if has_own_genes:
        return None
    if key is None:
        table, key = with_place_names(table), len(table.header)
        places = table.column(key) if key < len(table.header) else None
    else:
        places = site_names(table)
    if places is None:
        return None
    names = table.column(key)
    unit = "site" if re.search(r":(\d+)-\1$", max(places)) else "region"
    unit = "CpG" if unit_of(names) == "CpG" else unit
    return replace(table, key=key, unit=unit), dict(zip(names, places, strict=True))


def with_place_names(table: Table) -> Table:
    """A table that starts with its rows' places gets a last column that names each by them."""
    columns = roles.base_columns(table) or roles.position_columns(table)
    places = site_names(table) if columns and columns[0] == 0 else None
    header = "place" if roles.has_header(table) else ""
    return table.with_column(header, places) if places else table


def _are_sites(names: list[str]) -> bool:
    return unit_of(names) == "CpG" or are_bases(names) or are_peaks(names)


def _own_place(table: Table) -> Sequence[int]:
    """Three columns, or one like chr1:100-200, or none. Others may be a nearby gene's."""
    positions = roles.position_columns(table) or roles.unheaded_positions(table)
    named = roles.place_columns(table)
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
    """The positions of a table that was joined on. R and pandas add .1 to a repeated header."""
    are_peaks_own = any(fold(table.header[i]).startswith("peak") for i in first)
    if are_peaks_own or not roles.has_header(table):
        return None
    header = ["-" if i in first else name.removesuffix(".1") for i, name in enumerate(table.header)]
    return roles.position_columns(replace(table, header=header))


def _likelier(table: Table, positions: Sequence[int], other: Sequence[int]) -> Sequence[int]:
    """Which of two sets of columns has the places of the tested rows."""
    places, rivals = _cells(table, positions), _cells(table, other)
    owned = roles.ownership(table.header[other[0]])
    if owned < 0 or not _differ(places, rivals) or len(set(rivals)) < len(set(places)):
        return positions
    if len(set(rivals)) > len(set(places)):  # peaks share a nearest gene
        return other
    # A peak that was lifted to another build keeps its old name, and its width.
    widths = np.nan_to_num(np.diff([_ends(places), _ends(rivals)]))
    if owned and np.mean(np.abs(widths[0] - widths[1]) > 1) > 0.5:
        return other
    text = (
        f"{table}: the places in {_titles(table, positions)} are used, but there are others in "
        f"{_titles(table, other)}. If those are the tested peaks', remove columns "
        f"{listing(map(table.number, positions))}."
    )
    if not owned:
        raise InputError(f"{text} If not, remove {listing(map(table.number, other))}.")
    log.warning("%s", text)
    return positions


def _cells(table: Table, columns: Sequence[int]) -> Cells:
    """Each row's place, from three columns or one of names. A name that is no place stays whole."""
    if len(columns) > 1:
        return list(zip(*map(table.column, columns), strict=True))
    matches = ((PLACE.fullmatch(name), name) for name in table.column(columns[0]))
    return [match.groups() if match else (name,) for match, name in matches]


def _ends(places: Cells) -> Floats:
    """Each row's start and end, or NaN where its name is no place."""
    ends = [[whole_number(cell) or 0 for cell in place[1:]] for place in places]
    return np.array([pair or (np.nan, np.nan) for pair in ends], float)


def _differ(first: Cells, second: Cells) -> bool:
    """Whether many rows have two different places. A neighbour's is often near the row's own."""
    are_apart = (np.abs(_ends(first) - _ends(second)) > _NEAR).any(axis=1)
    return bool(are_apart.mean() > _MANY)


def _is_bed(table: Table, columns: Sequence[int]) -> bool:
    """Whether the columns are a BED file's, which has no header or hides it behind a #."""
    headers = [fold(table.header[i]) for i in columns]
    is_hidden = table.header[columns[0]].startswith("#") and headers[0] != "seqnames"
    if len(columns) > 1 and (is_hidden or not set(headers).isdisjoint(_FROM_ZERO)):
        return True
    is_marked = table.commented or not roles.has_header(table) or _BED_FILE.search(table.source)
    return bool(is_marked) and tuple(columns) == (0, 1, 2) and headers[0] != "seqnames"


def _titles(table: Table, columns: Sequence[int]) -> str:
    return listing(map(table.title, columns))
