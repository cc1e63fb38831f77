"""An assay's `features`: a table that gives each of its rows' genes, as others wrote it.

Its column of row IDs is the one that has the assay's own. Its genes are told by their header.
"""

import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from ssa.errors import InputError, listing
from ssa.genome.spellings import unversioned
from ssa.stops import stop
from ssa.tables.gene_columns import (
    GeneColumn,
    filled_in,
    gene_columns,
    genes_in,
    no_genes,
    spaced,
    species_of,
)
from ssa.tables.genes import GENE_HEADERS, holds_row_numbers
from ssa.tables.name_columns import OTHER
from ssa.tables.numbers import looks_numeric
from ssa.tables.p_values import p_columns
from ssa.tables.peak_rows import CHROMOSOME_HEADERS
from ssa.tables.peaks import listed_genes
from ssa.tables.proteomics import PROTEIN_HEADERS, row_names, with_site_names
from ssa.tables.row_kinds import UNIPROT, unit_of
from ssa.tables.sites import site_names, with_place_names
from ssa.tables.table import Readable, Table, fold, read_table
from ssa.tables.values import PROBE_HEADERS

log = logging.getLogger(__name__)

_HEADERS = [*GENE_HEADERS, *PROTEIN_HEADERS, *PROBE_HEADERS, "UCSC_RefGene_Name", "MAPINFO"]
_VERSION = re.compile(r"^(ENS[A-Z]*P\d{6,}|[ANXYW]P_\d+)\.\d+$")
_ACCESSION = re.compile(rf"(?:(?:sp|tr)\|)?({UNIPROT})(?:-\d+)?(?:[|_].*)?")
# After a row's ID: a protein's site, the design of an EPIC v2 probe, or our number for a copy.
_SUFFIX = re.compile(r"(_[STYK]\d+\w*|_[TB][CO]\d{2,3})?(#\d+)?$")
_MOST_ROWS_A_NAME = 50


class RowGenes(NamedTuple):
    """What a map says of an assay's rows. It has their `genes`, or else their `places`."""

    unit: str  # what a row is
    genes: pd.DataFrame | None  # as in `Peaks.genes`
    places: pd.Series | None = None  # as `site_names` gives them, in the rows' order


class FeatureMap:
    """`gene_column` is the assay's. It may name the map's genes, or else the assay's row IDs."""

    def __init__(self, path: Readable, gene_column: str = "") -> None:
        self._table = with_place_names(with_site_names(read_table(path, _HEADERS, _HEADERS)))
        self._named = gene_column
        if len(self._table.header) < 2:
            raise InputError(f"{path}: has one column. Give each row's ID, and its gene beside it.")

    def keyed(self, table: Table) -> Table | None:
        """An assay's table, keyed by the IDs that the map has, if it has any."""
        table = with_place_names(table)
        columns = [i for i in range(len(table.header)) if _could_be_ids(table, i)]
        if (own := row_names(table)) is not None:
            columns.insert(0, own)
        if self._named and self._table.named(self._named) is None:
            columns = [table.require(self._named)]
        distinct = {i: len(set(table.column(i))) for i in columns}
        columns = [i for i in columns if _MOST_ROWS_A_NAME * distinct[i] >= len(table.rows)]
        shares = {i: self._best_column(table.column(i))[1] for i in columns}
        if not any(shares.values()):
            return None
        # The rows' own IDs are all different, which their genes aren't.
        found = [i for i, share in shares.items() if 2 * share >= max(shares.values())]
        key = max(found, key=distinct.__getitem__)
        return replace(_with_copies_numbered(table, key), unit=unit_of(table.column(key)))

    def mismatch(self, source: str, names: Iterable[str]) -> InputError:
        return InputError(
            f"{self._table}: none of its columns has the IDs of the rows of {source} "
            f"({listing(list(names)[:3])}); its first row has {listing(self._table.rows[0], 4)}. "
            "Give a table with those IDs in one column, and their genes in another."
        )

    def of_rows(self, names: Sequence[str], source: str) -> RowGenes:
        table, (key, share) = self._table, self._best_column(names)
        if not share:
            raise self.mismatch(source, names)
        if _bare(table.header[key]) in {each for name in names for each in _spellings(name)}:
            blank, body = [""] * len(table.header), [table.header, *table.rows]  # it has no header
            table = self._table = replace(table, header=blank, rows=body, lines=[1, *table.lines])
        index: dict[str, list[int]] = {}
        for k, cell in enumerate(table.column(key)):
            index.setdefault(_bare(cell), []).append(k)
        rows = [_rows_in(index, name) for name in names]
        columns, unit = gene_columns(table, key, self._named), unit_of(names)
        if not columns:
            if (places := site_names(table)) is None:
                raise no_genes(table)
            own = pd.Series([places[each[0]] if each else "" for each in rows], dtype=object)
            self._count(source, names, unit, set(pd.Index(names)[own != ""]), "place")
            return RowGenes(unit, None, own)
        if columns[0].species != species_of(table.header[key]) and unit == "row":
            unit = "ortholog"
        genes = self._genes(names, rows, columns)
        log.info(
            "%s: the %ss are found in column '%s', and their genes in '%s'.",
            *(table, unit, table.title(key), table.title(columns[0].column)),
        )
        self._count(source, names, unit, set(genes["peak"]), "gene")
        return RowGenes(unit, genes)

    def _best_column(self, names: Sequence[str]) -> tuple[int, float]:
        """The leftmost that has the most of these names, and their share."""
        spellings = [set(_spellings(name)) for name in set(spaced(names))]
        wanted, shares = set().union(*spellings), []
        for i in range(len(self._table.header)):
            is_sure = _could_be_ids(self._table, i)
            # GEO's platforms number their probes in a column `ID`, and have nearly all of them.
            cells = self._table.column(i) if is_sure or self._table.header[i] == "ID" else []
            present = wanted.intersection(map(_bare, cells))
            count = sum(not own.isdisjoint(present) for own in spellings)
            shares.append(count if is_sure or count > 0.95 * len(spellings) else 0)
        return shares.index(max(shares)), max(shares) / max(len(spellings), 1)

    def _genes(
        self, names: Sequence[str], rows: Sequence[Sequence[int]], columns: Sequence[GeneColumn]
    ) -> pd.DataFrame:
        table, (first, *rest) = self._table, columns
        symbol = next((each.column for each in columns if each.is_symbol), None)
        others = {OTHER + table.title(c.column): c.column for c in rest if c.column != symbol}
        named = ((name, table.rows[k]) for name, own in zip(names, rows, strict=True) for k in own)
        links = listed_genes(named, first.column, {"symbol": symbol, **others}, genes_in)
        return links.drop_duplicates().astype(object)

    def _count(
        self, source: str, names: Sequence[str], unit: str, linked: set[str], lack: str
    ) -> None:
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


def _could_be_ids(table: Table, column: int) -> bool:
    """Counts, scores and row numbers could match Entrez IDs, or another table's row numbers."""
    header = table.header[column]
    cells = [row[column] for row in spaced(table.rows, 50) if filled_in(row[column])]
    if 2 * sum(map(looks_numeric, cells)) <= len(cells):
        return fold(header) not in (*CHROMOSOME_HEADERS, "strand")
    if re.search("entrez|probe|gene|id.?ref", header, re.IGNORECASE):
        return True
    is_named = column == 0 or re.search(r"(?<![a-z])id", header, re.IGNORECASE)
    return bool(is_named) and not holds_row_numbers(table, column)


def _with_copies_numbered(table: Table, key: int) -> Table:
    """Rows that share an ID, as a gene's sites may, become `Sima`, `Sima#2` and so on."""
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
        return replace(table.with_column("", names), key=len(table.header))
    return replace(table, key=key)


def _column_of_comparisons(table: Table, key: int) -> int | None:
    """In a table of tests, one whose every value has a row for most of the names."""
    names = table.column(key)
    for column in range(len(table.header)) if p_columns(table) else ():
        cells = table.column(column)
        is_common = 2 * min(Counter(cells).values()) > len(set(names))
        if is_common and len(set(zip(names, cells, strict=True))) > 1.5 * len(set(names)):
            return column
    return None


def _bare(name: str) -> str:
    return _VERSION.sub(r"\1", unversioned(name)) if "." in name else name


def _spellings(name: str) -> Iterator[str]:
    """A protein group is also known by its members, and an isoform or site by its protein."""
    if filled_in(name):
        yield _bare(name)
        for member in name.split(";"):
            yield _bare(member)
            yield _bare(member := _SUFFIX.sub("", member, count=1))
            if found := _ACCESSION.fullmatch(member):
                yield found[1]


def _rows_in(index: dict[str, list[int]], name: str) -> list[int]:
    if whole := index.get(_bare(name)):
        return whole
    members = (next(filter(index.get, _spellings(each)), "") for each in name.split(";"))
    return [k for member in members if member for k in index[member]]
