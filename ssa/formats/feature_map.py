"""An assay's `features`: a table that gives each of its rows' genes, as others wrote it.

Its column of row IDs is the one that has the assay's own. Its genes are told by their header.
"""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import pandas as pd

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.formats.genes import GENE_HEADERS
from ssa.formats.name_columns import OTHER, SYMBOL_HEADERS, are_words, names_genes, plain_header
from ssa.formats.numbers import MISSING, looks_numeric
from ssa.formats.proteomics import PROTEIN_HEADERS, row_names, with_site_names
from ssa.formats.sites import CPG, site_names
from ssa.formats.table import Readable, Table, read_table
from ssa.formats.values import PROBE_HEADERS
from ssa.genome.spellings import are_stable_genes, are_transcripts, unversioned

log = logging.getLogger(__name__)

T = TypeVar("T")

_SEEN = 2000
_HEADERS = [*GENE_HEADERS, *PROTEIN_HEADERS, *PROBE_HEADERS, "UCSC_RefGene_Name", "MAPINFO"]
_VERSION = re.compile(r"^(ENS[A-Z]*P\d{6,}|[ANXYW]P_\d+)\.\d+$")
_UNIPROT = r"(?:[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2})"
_ACCESSION = re.compile(rf"(?:(?:sp|tr)\|)?({_UNIPROT})(?:-\d+)?(?:\|.*)?")
_SEPARATOR = re.compile(r"\s*(?:///|[;,])\s*")
# A header of genes, with whatever stands before it: a species, or a database.
_GENES = re.compile(
    r"(?P<whose>.*?)(homolog|ortholog)?(associated|ensembl|entrez|ncbi|ref)?"
    r"((gene)(?P<symbol>names?|symbols?)(primary)?|(?P<bare>symbols?)|gene(stable)?(ids?)?"
    r"(version)?|entrez(id)?|ensembl(id)?)"
)
_DATABASES = re.compile(
    r"|hgnc|mgi|rgd|external|approved|official|ucsc(ref)?|ncbi|uniprot(kb)?|wiki|pg|ilmn|nearest"
    r"|ensembl|entrez|ens|ext|mapped|associated|annotated|target"
)
_NOUNS = {
    "CpG": CPG,
    "site": re.compile(r".+[_:-][STYK]\d+[a-z]?([STYK_].*)?"),
    "protein": re.compile(rf"(ENS[A-Z]*P\d+|[ANXYW]P_\d+|((sp|tr)\|)?{_UNIPROT})([.;|-].*)?"),
    "probe": re.compile(r".+_(at|st)|ILMN_\d+|A_\d+_P\d+"),
}


class GeneColumn(NamedTuple):
    column: int
    species: str  # empty where the header names none
    is_symbol: bool


class RowGenes(NamedTuple):
    """What a map says of an assay's rows. It has their `genes`, or else their `places`."""

    unit: str  # what a row is
    genes: pd.DataFrame | None  # as in `Peaks.genes`
    places: pd.Series | None = None  # as `site_names` gives them, in the rows' order


def unit_of(names: Sequence[str]) -> str:
    """What to call rows with these names."""
    seen = _sample(names, 200)
    for unit, pattern in _NOUNS.items():
        if 2 * sum(bool(pattern.fullmatch(name)) for name in seen) > len(seen):
            return unit
    return "transcript" if are_transcripts(seen) else "row"


class FeatureMap:
    """`gene_column` is the assay's. It may name the map's genes, or else the assay's row IDs."""

    def __init__(self, path: Readable, gene_column: str = "") -> None:
        self._table = with_site_names(read_table(path, _HEADERS, _HEADERS))
        self._named = gene_column
        if len(self._table.header) < 2:
            raise InputError(f"{path}: has one column. Give each row's ID, and its gene beside it.")

    def keyed(self, table: Table) -> Table | None:
        """An assay's table, keyed by the IDs that the map has most of, if it has any."""
        columns = [i for i in range(len(table.header)) if _could_be_ids(table, i)]
        if (own := row_names(table)) is not None:
            columns.insert(0, own)
        if self._named and self._table.find([self._named]) is None:
            columns = [table.require(self._named)]
        cells = {i: table.column(i) for i in columns}
        # The rows' own IDs are about all different, which their genes aren't.
        most = max((len(set(each)) for each in cells.values()), default=0)
        least = max(0.995 * most, len(table.rows) / 2)
        distinct = [i for i, each in cells.items() if len(set(each)) >= least]
        shares = {i: self._best_column(cells[i])[1] for i in distinct}
        if not any(shares.values()):
            return None
        key = next(i for i, share in shares.items() if share >= 0.9 * max(shares.values()))
        return replace(table, key=key, unit=unit_of(cells[key]))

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
        index: dict[str, list[int]] = {}
        for k, cell in enumerate(table.column(key)):
            index.setdefault(_bare(cell), []).append(k)
        rows = [_rows_in(index, name) for name in names]
        columns, unit = self._gene_columns(key), unit_of(names)
        if not columns:
            if (places := site_names(table)) is None:
                raise self._no_genes()
            own = pd.Series([places[each[0]] if each else "" for each in rows], dtype=object)
            self._count(source, names, unit, set(pd.Index(names)[own != ""]), "place")
            return RowGenes(unit, None, own)
        if columns[0].species not in ("", _species(table.header[key])) and unit == "row":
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
        spellings = [set(_spellings(name)) for name in set(_sample(names))]
        wanted, shares = set().union(*spellings), []
        for i in range(len(self._table.header)):
            cells = self._table.column(i) if _could_be_ids(self._table, i) else []
            present = wanted.intersection(map(_bare, cells))
            shares.append(sum(not own.isdisjoint(present) for own in spellings))
        return shares.index(max(shares)), max(shares) / max(len(spellings), 1)

    def _gene_columns(self, key: int) -> list[GeneColumn]:
        """Those of one species, with the one to combine by first."""
        table = self._table
        found = [each for i in range(len(table.header)) if (each := _gene_column(table, i))]
        found = [each for each in found if each.column != key]
        named = table.find([self._named]) if self._named else None
        if named not in (None, key):
            assert named is not None
            chosen = _gene_column(table, named) or GeneColumn(named, "", False)
            return [chosen, *(c for c in found if c.species == chosen.species and c != chosen)]
        if not found and len(table.header) == 2:
            return [GeneColumn(1 - key, "", False)]
        # Another species' columns are there for the sake of its orthologs.
        own = _species(table.header[key])
        others = list(dict.fromkeys(each.species for each in found if each.species != own))
        if others[1:] and "" in others and own:
            others.remove("")
        if others[1:]:
            headers = listing(table.header[each.column] for each in found)
            raise InputError(
                f"{table}: can't tell which column has the genes ({headers}). Name it as "
                f"{setting('gene_column')}."
            )
        found = [each for each in found if each.species == (others or [own])[0]]
        filled = {c: sum(bool(_filled(cell)) for cell in table.column(c.column)) for c in found}

        def rank(each: GeneColumn) -> tuple[bool, bool, bool]:
            sparse = filled[each] < 0.98 * max(filled.values())
            return sparse, not are_stable_genes(_cells(table, each.column)), not each.is_symbol

        return sorted(found, key=rank)

    def _genes(
        self, names: Sequence[str], rows: Sequence[Sequence[int]], columns: Sequence[GeneColumn]
    ) -> pd.DataFrame:
        table, (first, *rest) = self._table, columns
        symbol = next((each.column for each in columns if each.is_symbol), None)
        others = {OTHER + table.title(c.column): c.column for c in rest if c.column != symbol}
        links = []
        for name, own in zip(names, rows, strict=True):
            for row in (table.rows[k] for k in own):
                genes = _listed(row[first.column])
                lists = [[] if i is None else _listed(row[i]) for i in (symbol, *others.values())]
                lists = [each if len(each) == len(genes) else [""] * len(genes) for each in lists]
                links += [(name, *link) for link in zip(genes, *lists, strict=True) if link[0]]
        return pd.DataFrame(links, columns=["peak", "gene_id", "symbol", *others], dtype=object)

    def _no_genes(self) -> InputError:
        return InputError(
            f"{self._table}: can't tell which column has the genes (the header has "
            f"{listing(filter(None, self._table.header), 12) or 'no names'}). Head it gene_id or "
            f"symbol, or name it as {setting('gene_column')}."
        )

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


def _gene_column(table: Table, column: int) -> GeneColumn | None:
    header, cells = table.header[column], _cells(table, column)
    found = _GENES.fullmatch(plain_header(header))
    if not cells or not (found or names_genes(header) or are_stable_genes(cells)):
        return None
    numbers = all(cell.isdigit() for cell in map(unversioned, cells))
    if not (numbers or are_words(cells)) or (numbers and not re.search("id|entrez", header, re.I)):
        return None  # descriptions, or a score
    if re.search("source|type|synonym|alias", header, re.IGNORECASE):
        return None
    is_symbol = plain_header(header) in map(plain_header, SYMBOL_HEADERS)
    if found and not numbers and not are_stable_genes(cells):
        is_symbol = True
    return GeneColumn(column, _species(header), is_symbol)


def _species(header: str) -> str:
    found = _GENES.fullmatch(plain_header(header))
    return "" if not found or _DATABASES.fullmatch(found["whose"]) else found["whose"]


def _could_be_ids(table: Table, column: int) -> bool:
    """Counts and scores could match a map's Entrez IDs or row numbers by chance."""
    cells = [row[column] for row in _sample(table.rows, 50) if _filled(row[column])]
    if column == 0 or 2 * sum(map(looks_numeric, cells)) <= len(cells):
        return True
    return bool(re.search(r"(?<![a-z])id|entrez|probe|gene", table.header[column], re.IGNORECASE))


def _cells(table: Table, column: int) -> list[str]:
    return [gene for row in _sample(table.rows) for gene in _listed(row[column]) if gene]


def _sample(items: Sequence[T], most: int = _SEEN) -> Sequence[T]:
    return items[:: len(items) // most + 1]


def _filled(cell: str) -> str:
    return "" if cell.casefold() in MISSING or cell == "---" else cell


def _listed(cell: str) -> list[str]:
    """UniProt puts a gene's other names after it, with spaces between."""
    genes = map(_filled, _SEPARATOR.split(cell))
    return [gene.partition(" ")[0] if _are_synonyms(gene) else gene for gene in genes]


def _are_synonyms(text: str) -> bool:
    return " " in text and not any(word.islower() and word.isalpha() for word in text.split())


def _bare(name: str) -> str:
    return _VERSION.sub(r"\1", unversioned(name)) if "." in name else name


def _spellings(name: str) -> Iterator[str]:
    """A protein group is also known by its members, and an isoform by its accession."""
    if _filled(name):
        yield _bare(name)
        for member in name.split(";"):
            yield _bare(member)
            if found := _ACCESSION.fullmatch(member):
                yield found[1]


def _rows_in(index: dict[str, list[int]], name: str) -> list[int]:
    if whole := index.get(_bare(name)):
        return whole
    members = (next(filter(index.get, _spellings(each)), "") for each in name.split(";"))
    return [k for member in members if member for k in index[member]]
