"""Which columns of a map from rows to genes hold the genes, and of which species."""

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.genome.spellings import are_stable_genes, unversioned
from ssa.tables.name_columns import are_words, names_genes, plain_header
from ssa.tables.numbers import MISSING
from ssa.tables.table import Table

T = TypeVar("T")

_SEPARATOR = re.compile(r"\s*(?:///|[;,])\s*")
# A header of genes, with whatever stands before it: a species, or a database.
_GENES = re.compile(
    r"(?P<whose>.*?)(homolog|ortholog)?(associated|ensembl|entrez|ncbi|ref)?"
    r"(gene(names?|symbols?)(primary)?|symbols?|gene(stable)?(ids?)?(version)?|entrez(id)?"
    r"|ensembl(id)?|ensg|(?<=olog)name)"
)
_DATABASES = re.compile(
    r"|hgnc|mgi|rgd|external|approved|official|ucsc(ref)?|ncbi|uniprot(kb)?|wiki|pg|ilmn|nearest"
    r"|ensembl|entrez|ens|ext|mapped|associated|annotated|target|initial|input"
)
_LAST_SPECIES = re.compile(r"(.+?)(human|mouse|rat|fly|worm|yeast|zebrafish|hs|mm|rn)")


class GeneColumn(NamedTuple):
    column: int
    species: str  # empty where the header names none
    is_symbol: bool


def gene_columns(table: Table, key: int, chosen: str) -> list[GeneColumn]:
    """Those of one species, with the one to combine by first.

    `key` is the column with the assay's own IDs, and `chosen` any header that the user named.
    """
    every = [each for i in range(len(table.header)) if (each := _gene_column(table, i))]
    found = [each for each in every if each.column != key]
    named = table.named(chosen) if chosen else None
    if named is not None and named != key:
        first = _gene_column(table, named) or GeneColumn(named, "", False)
        return [first, *(each for each in found if each.species == first.species and each != first)]
    if not found and len(table.header) == 2:
        return [GeneColumn(1 - key, "", False)]
    if not found:  # the rows may be named by their genes alone
        return every
    # Another species' columns are there for the sake of its orthologs.
    own = species_of(table.header[key])
    others = list(dict.fromkeys(each.species for each in found if each.species != own))
    if others[1:] and "" in others:
        others.remove("")
    if others[1:]:
        raise no_genes(table, [each.column for each in found])
    found = [each for each in found if each.species == (others or [own])[0]]
    filled = {each: sum(map(bool, map(filled_in, table.column(each.column)))) for each in found}

    def rank(each: GeneColumn) -> tuple[bool, bool, bool]:
        sparse = filled[each] < 0.98 * max(filled.values())
        return sparse, not are_stable_genes(_cells(table, each.column)), not each.is_symbol

    # Rows that were found by their symbols keep them.
    kept = [c for c in every if c.column == key and c.is_symbol and c.species == found[0].species]
    return [*sorted(found, key=rank), *kept]


def no_genes(table: Table, columns: Sequence[int] = ()) -> InputError:
    headers = [table.header[i] for i in columns] or filter(None, table.header)
    return InputError(
        f"{table}: can't tell which column has the genes ({listing(headers, 12) or 'no header'}). "
        f"Name it as {setting('gene_column')}."
    )


def species_of(header: str) -> str:
    """What a header of genes has beside the words for them, unless that is a database."""
    if names_genes(header):
        return ""
    plain = plain_header(header)
    if (last := _LAST_SPECIES.fullmatch(plain)) and _GENES.fullmatch(last[1]):
        return last[2]
    if not (found := _GENES.fullmatch(plain)):
        return ""
    whose = "" if _DATABASES.fullmatch(found["whose"]) else found["whose"]
    return whose or ("ortholog" if "olog" in plain else "")


def names_database_genes(header: str) -> bool:
    """Such as Spectronaut's `PG.Genes`, or a header that R's merge has marked, as `symbol.x`."""
    header = re.sub(r"^PG\.|[._][xy]$", "", header)
    is_headed = names_genes(header) or _GENES.fullmatch(plain_header(header))
    return bool(is_headed) and not species_of(header)


def genes_in(cell: str) -> list[str]:
    """UniProt puts a gene's other names after it, with spaces between."""
    genes = map(filled_in, _SEPARATOR.split(cell))
    return [gene.partition(" ")[0] if _are_synonyms(gene) else gene for gene in genes]


def filled_in(cell: str) -> str:
    return "" if cell.casefold() in MISSING or cell == "---" else cell


def spaced(items: Sequence[T], most: int = 2000) -> Sequence[T]:
    """Some of them, from first to last."""
    return items[:: len(items) // most + 1]


def _gene_column(table: Table, column: int) -> GeneColumn | None:
    header, cells = table.header[column], _cells(table, column)
    is_headed = names_genes(header) or species_of(header) or _GENES.fullmatch(plain_header(header))
    if not cells or not (is_headed or are_stable_genes(cells)):
        return None
    numbers = all(cell.isdigit() for cell in map(unversioned, cells))
    if not (numbers or are_words(cells)) or (numbers and not re.search("id|entrez", header, re.I)):
        return None  # descriptions, or a score
    if re.search("source|type|synonym|alias|%", header, re.IGNORECASE):
        return None
    return GeneColumn(column, species_of(header), not numbers and not are_stable_genes(cells))


def _cells(table: Table, column: int) -> list[str]:
    return [gene for row in spaced(table.rows) for gene in genes_in(row[column]) if gene]


def _are_synonyms(text: str) -> bool:
    return " " in text and not any(word.islower() and word.isalpha() for word in text.split())
