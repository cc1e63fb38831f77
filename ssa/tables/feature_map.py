"""An assay's `features`: a table that gives each of its rows' genes, as others wrote it.

Its column of row IDs is the one that has the assay's own, and `gene_columns` chooses its genes.
"""

import logging
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from ssa.errors import InputError, listing
from ssa.genome.spellings import unversioned
from ssa.stops import stop
from ssa.tables import gene_columns
from ssa.tables.genes import NAME_HEADERS
from ssa.tables.layouts import LAYOUTS, columns_headed, tool_names
from ssa.tables.places import site_names, with_place_names
from ssa.tables.result_roles import has_p_values
from ssa.tables.roles import GeneColumn, Kind, could_be_ids, filled
from ssa.tables.row_names import UNIPROT, unit_of
from ssa.tables.table import Readable, Table, read_table
from ssa.tables.tool_tables import with_site_names, with_tool_header

log = logging.getLogger(__name__)

_HEADERS = [*NAME_HEADERS, "MAPINFO", *(mark for layout in LAYOUTS for mark in layout.marks)]
_VERSION = re.compile(r"^(ENS[A-Z]*P\d{6,}|[ANXYW]P_\d+)\.\d+$")
_ACCESSION = re.compile(rf"(?:(?:sp|tr)\|)?({UNIPROT})(?:-\d+)?(?:[|_].*)?")
# After a row's ID: a protein's site, the design of an EPIC v2 probe, or our number for a copy.
_SUFFIX = re.compile(r"(_[STYK]\d+\w*|_[TB][CO]\d{2,3})?(#\d+)?$")
_MOST_ROWS_A_NAME = 50
_NAMES_SEEN = 2000


class RowGenes(NamedTuple):
    """What is known of an assay's rows: their `genes`, or else their `places`."""

    unit: str  # what a row is
    genes: pd.DataFrame | None  # as from `listed_genes`
    places: Sequence[str] = ()  # as `site_names` gives them, in the rows' order


class FeatureMap:
    """A table of rows' genes. The assay's `gene_column` names those, or else its own row IDs."""

    def __init__(self, path: Readable, gene_column: str = "") -> None:
        table = with_tool_header(read_table(path, _HEADERS, _HEADERS))
        self._table = with_place_names(with_site_names(gene_columns.with_families_paired(table)))
        self._gene_column = gene_column
        # Where it is the assay's own table and repeats a name: that column, with copies numbered.
        self._copies: tuple[int, list[str]] | None = None
        if len(self._table.header) < 2:
            raise InputError(f"{path}: has one column. Give each row's ID, and its gene beside it.")
        # IDs of one kind start alike, so most columns need not be read to rule them out.
        self._starts = {
            i: set(map(_start, self._table.sample(i, 5000)))
            for i, header in enumerate(self._table.header)
            if could_be_ids(self._table, i) or header == "ID"
        }

    def keyed(self, table: Table) -> Table | None:
        """An assay's table, keyed by the IDs that the map has, if it has any."""
        table = with_place_names(table)
        columns = [*tool_names(table), *range(len(table.header))]
        columns = [i for i in dict.fromkeys(columns) if could_be_ids(table, i)]
        if self._gene_column and self._table.named(self._gene_column) is None:
            columns = [table.require(self._gene_column)]
        distinct = {i: len(set(table.column(i))) for i in columns}
        columns = [i for i in columns if _MOST_ROWS_A_NAME * distinct[i] >= len(table)]
        matches = {i: self._best_column(table.column(i)) for i in columns}
        most = max((share for _, share in matches.values()), default=0)
        if not most:
            return None
        # The rows' own IDs are all different, which their genes aren't.
        key = max((i for i in columns if 2 * matches[i][1] >= most), key=distinct.__getitem__)
        # Where a group is looked up by its members, its minor ones may be other genes'.
        listings = [layout.members for layout in LAYOUTS if layout.members]
        for members in set(columns_headed(table, listings)) & set(columns):
            if matches[key][1] < 1 and matches[key][1] <= matches[members][1]:
                key = members
        names = table.column(key)
        if distinct[key] < len(names):
            numbered = _with_copies_numbered(table, key)
            if names == self._table.column(matches[key][0]):  # each copy keeps its own row's genes
                self._copies = matches[key][0], numbered
            table, key = table.with_column("", numbered), len(table.header)
        return replace(table, key=key, unit=unit_of(names))

    def mismatch(self, source: str, names: Sequence[str]) -> InputError:
        """The error for an assay's table whose rows the map doesn't have."""
        return InputError(
            f"{self._table}: none of its columns has the IDs of the rows of {source} "
            f"({listing(names[:3])}); its first row has {listing(self._table.row(0), 4)}. "
            "Give a table with those IDs in one column, and their genes in another."
        )

    def of_rows(self, names: Sequence[str], source: str, known: Collection[str] = ()) -> RowGenes:
        """The genes or places of an assay's rows. `known` has the other assays' genes' names."""
        table, (key, share) = self._table, self._best_column(names)
        if not share:
            raise self.mismatch(source, names)
        header = _bare(table.header[key])
        if header and any(header in _spellings(name) for name in names if header in name):
            table = table.without_header()
        key, ids = self._copies or (key, table.column(key))
        links, unit = _links(table, ids, names), unit_of(names)
        if not (columns := self._gene_columns(table, key, known)):
            if (places := site_names(table)) is None:
                raise gene_columns.no_genes(table)
            place_of = {name: places[row] for name, row in reversed(links) if places[row]}
            self._count(source, names, unit, set(place_of), "place")
            return RowGenes(unit, None, [place_of.get(name, "") for name in names])
        if columns[0].species != gene_columns.species_of(table, key) and unit == "row":
            unit = "ortholog"
        links = gene_columns.of_two_species(table, links, columns, known)
        genes = gene_columns.listed_genes(table, columns, links).drop_duplicates()
        log.info(
            f"{table}: the {unit}s are found in column '{table.title(key)}', and their genes in "
            f"'{table.title(columns[0].column)}'."
        )
        self._count(source, names, unit, set(genes["peak"]), "gene")
        return RowGenes(unit, genes)

    def _gene_columns(self, table: Table, key: int, known: Collection[str]) -> list[GeneColumn]:
        """The map's columns of genes. If the user named the `key`, that is the last resort."""
        named = self._table.named(self._gene_column) if self._gene_column else None
        if named not in (None, key):
            return gene_columns.choose(table, key, named)
        columns = gene_columns.choose(table, key, None, known)
        is_pair = len(table.header) == 2 and all(role.column == key for role in columns)
        if is_pair and not has_p_values(table):
            return [GeneColumn(1 - key, Kind.OTHER)]
        return columns or ([] if named is None else gene_columns.choose(table, key, key))

    def _best_column(self, names: Sequence[str]) -> tuple[int, float]:
        """The leftmost column that has the most of these names, and their share.

        A name that is found only by a part, as a site is by its protein, counts for half.
        """
        seen = set(filter(None, filled(names[:: len(names) // _NAMES_SEEN + 1])))
        spellings = {_bare(name): set(_spellings(name)) for name in seen}
        wanted = set().union(*spellings.values())
        starts = set(map(_start, wanted))
        best, most = 0, 0.0
        for column in (i for i in self._starts if not starts.isdisjoint(self._starts[i])):
            present = wanted.intersection(map(_bare, self._table.column(column)))
            in_part = sum(not parts.isdisjoint(present) for parts in spellings.values())
            share = (in_part + len(present.intersection(spellings))) / (2 * len(spellings))
            # GEO's platforms number their probes in a column `ID`, and have nearly all of them.
            if share > most and (share > 0.95 or could_be_ids(self._table, column)):
                best, most = column, share
            if most == 1:
                break
        return best, most

    def _count(
        self, source: str, names: Sequence[str], unit: str, linked: set[str], lack: str
    ) -> None:
        """Say how many of the names are not `linked`, and so have no gene or place."""
        lost = [name for name in names if name not in linked]
        text = (
            f"{self._table}: {len(lost):,} of the {len(names):,} {unit}s of {source} have no "
            f"{lack} there ({listing(lost[:3])})"
        )
        if not linked:
            raise InputError(f"{text}. Give a table that has theirs.")
        if 2 * len(lost) > len(names):
            log.warning("%s, and are left out. Check that it is the right table.", text)
        elif lost:
            log.info("%s, and are left out.", text)


def _with_copies_numbered(table: Table, key: int) -> list[str]:
    """The rows' names. Those that share one, as a gene's sites may, become `Sima`, `Sima#2`..."""
    seen: Counter[str] = Counter()
    names = []
    for name in table.column(key):
        seen[name] += 1
        names.append(f"{name}#{seen[name]}" if name and seen[name] > 1 else name)
    if repeated := [name for name, count in seen.items() if count > 1 and name]:
        text = (
            f"{table}: {len(repeated):,} names in column '{table.title(key)}' have several rows "
            f"({listing(repeated, 3)})"
        )
        if (column := _column_of_comparisons(table, key)) is not None:
            stop(
                "columns",
                f"{text}, one for each value of '{table.title(column)}' "
                f"({listing(dict.fromkeys(table.column(column)), 3)}). If these are different "
                "comparisons, a gene would count as responding when any of them shows a change.",
                "Keep one comparison's rows.",
            )
        log.info("%s, and each row is combined as one of its gene's.", text)
    return names


def _column_of_comparisons(table: Table, key: int) -> int | None:
    """In a table of tests, a column whose every value has a row for most of the names."""
    names = table.column(key)
    for column in range(len(table.header)) if has_p_values(table) else ():
        cells = table.column(column)
        is_common = 2 * min(Counter(cells).values()) > len(set(names))
        if is_common and len(set(zip(names, cells, strict=True))) > 1.5 * len(set(names)):
            return column
    return None


def _start(name: str) -> str:
    return re.sub(r"\d", "0", name[:2])


def _bare(name: str) -> str:
    """Without the version of a gene, a transcript or a protein."""
    return _VERSION.sub(r"\1", unversioned(name)) if "." in name else name


def _spellings(name: str) -> Iterator[str]:
    """The name, then each member of a protein group, and the protein of an isoform or a site."""
    yield _bare(name)
    for member in name.split(";"):
        yield _bare(member)
        yield _bare(member := _SUFFIX.sub("", member, count=1))
        if accession := _ACCESSION.fullmatch(member):
            yield accession[1]


def _links(table: Table, ids: list[str], names: Sequence[str]) -> list[tuple[str, int]]:
    """Each of an assay's names, with each row of the map that has it among the `ids`."""
    index: dict[str, list[int]] = {}
    for row, cell in enumerate(filled(ids)):
        if cell:
            index.setdefault(_bare(cell), []).append(row)

    def rows_of(name: str) -> list[list[int]]:
        if whole := index.get(_bare(name)):
            return [whole]
        members = (next(filter(index.get, _spellings(member)), "") for member in name.split(";"))
        return [index[member] for member in members if member]

    matches = [(name, rows) for name in names for rows in rows_of(name)]
    gene_columns.check_links(table, sum(len(rows) for _, rows in matches))
    return [(name, row) for name, rows in matches for row in rows]
