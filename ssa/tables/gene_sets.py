"""Gene sets, and plain lists of genes."""

import logging
import re
from itertools import zip_longest
from typing import NamedTuple

from ssa.errors import InputError, listing
from ssa.tables.roles import filled
from ssa.tables.table import Readable, rows_of

log = logging.getLogger(__name__)

_WEIGHT = re.compile(r",[\d.]+$")  # Enrichr's older files have one after each gene
_NO_DESCRIPTION = re.compile(r"n/?a|none|https?://\S+", re.IGNORECASE)
_LAYOUT = "Each line of a GMT file has a set's name, a description and its genes, between tabs."


class GeneSet(NamedTuple):
    name: str
    description: str
    genes: list[str]


def read_gene_sets(path: Readable) -> list[GeneSet]:
    """The sets of a GMT file, or of two columns of set and gene. Each lists a gene once."""
    rows = [(line, row) for line, row in rows_of(path) if not row[0].startswith("#")]
    if not any(any(row[1:]) for _, row in rows):
        raise InputError(f"{path}: has no gene sets. {_LAYOUT}")
    is_gmt = any(any(row[2:]) for _, row in rows)
    sets: dict[str, GeneSet] = {}
    repeated = []
    for line, (name, *cells) in rows:
        if not name:
            raise InputError(f"{path}, line {line}: the set has no name. {_LAYOUT}")
        if not cells and len(name.split()) > 2:
            raise InputError(f"{path}, line {line}: its cells are not separated. {_LAYOUT}")
        description = cells.pop(0) if is_gmt and cells else ""
        if _NO_DESCRIPTION.fullmatch(description) or description == name:
            description = ""
        if is_gmt and name in sets:
            repeated.append(name)
        genes = [_WEIGHT.sub("", cell) if "," in cell else cell for cell in cells if cell]
        sets.setdefault(name, GeneSet(name, description, [])).genes.extend(genes)
    if repeated:
        log.warning(
            f"{path}: some sets have several lines ({listing(dict.fromkeys(repeated), 3)}), and "
            "each is tested with the genes of them all. Rename any that are different sets."
        )
    return [GeneSet(name, text, list(dict.fromkeys(genes))) for name, text, genes in sets.values()]


def read_gene_lists(path: Readable) -> list[list[str]]:
    """A list for each column of a file, with any header left in. A single row is one list."""
    rows = [row for _, row in rows_of(path) if not row[0].startswith("#")]
    if not rows:
        raise InputError(f"{path}: lists no genes. Give one name on each line.")
    columns = zip_longest(*rows, fillvalue="") if len(rows) > 1 else rows
    lists = [[cell for cell in filled(column) if cell] for column in columns]
    return [cells for cells in lists if not _numbers_rows(cells)] or lists


def _numbers_rows(cells: list[str]) -> bool:
    """Whether they are row numbers, which would pass for Entrez IDs."""
    numbers = sorted(int(cell) for cell in cells if cell.isdecimal())
    return bool(numbers) and numbers[0] <= 1 and numbers[-1] <= len(numbers)
