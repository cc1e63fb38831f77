"""Gene sets: a GMT file, or a table of two columns with a row for each set and gene."""

import logging
import re
from typing import NamedTuple

from ssa.errors import InputError, listing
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
    """In the file's order. A set's genes are as the file spells them, each once."""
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
