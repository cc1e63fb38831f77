"""Telling that two tables name the genes of different species, which is why few of them match."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import permutations
from typing import NamedTuple

import pandas as pd

from ssa.entrance import setting
from ssa.genes.namings import annotated_symbols
from ssa.genome.annotation import Annotation
from ssa.genome.spellings import STABLE_GENE, are_ids, most, split_names
from ssa.tables.row_names import unit_of

# By the letters that start a stable ID. Ensembl's other species go by those letters.
_SPECIES = {
    "ENSG": "human",
    "ENSMUSG": "mouse",
    "ENSRNOG": "rat",
    "ENSDARG": "zebrafish",
    "FBgn": "fly",
    "WBGene": "worm",
    "AT": "Arabidopsis",
    "Y": "yeast",
}
_START = re.compile(r"ENS[A-Z]*G|FBgn|WBGene|AT|Y")
_RODENT_SYMBOL = re.compile(r"[A-Z][a-z][a-z0-9]*")
_ALIKE = 0.25  # of the shorter table's symbols


class _Names(NamedTuple):
    source: str
    species: str  # empty unless it has stable IDs
    symbols: set[str]


def species_problem(
    tables: Mapping[str, pd.DataFrame], sources: Mapping[str, str], annotation: Annotation | None
) -> str:
    """Sentences on two tables that seem to be of different species, or nothing.

    The arguments are as in `Joiner`.
    """
    names = {name: _names(table, sources[name], annotation) for name, table in tables.items()}
    for first, second in permutations(names, 2):
        if sign := _sign_of_two_species(names[first], names[second]):
            text = (
                f"The assays seem to be of different species: {sign}. Give one of the two a table "
                f"of orthologs, such as BioMart's or HCOP's, as its {setting('features')}."
            )
            if names[first].species and names[second].species:
                return text
            return (
                f"{text} If they are of one species, spell their symbols alike, or give an "
                f"annotation with both IDs and symbols ({setting('reference.annotation')})."
            )
    return ""


def _names(table: pd.DataFrame, source: str, annotation: Annotation | None) -> _Names:
    ids = split_names(table.index.tolist())[0]
    symbols = {*table["symbol"], *annotated_symbols(ids, annotation)} - {""}
    stable = list(filter(STABLE_GENE.fullmatch, ids))
    if 2 * len(stable) <= len(ids):
        are_symbols = not (symbols or are_ids(ids)) and unit_of(ids) == "row"
        return _Names(source, "", set(ids) if are_symbols else symbols)
    starts = Counter(match[0] for match in map(_START.match, stable) if match)
    start = starts.most_common(1)[0][0]
    return _Names(source, _SPECIES.get(start, start), symbols)


def _sign_of_two_species(first: _Names, second: _Names) -> str:
    has_ids = f"{first.source} has {first.species} IDs"
    if first.species and second.species:
        others = f"{second.source} has {second.species} IDs"
        return f"{has_ids}, and {others}" if first.species != second.species else ""
    if first.symbols and second.symbols:
        spellings = {symbol.casefold(): symbol for symbol in second.symbols}
        unlike = [name for name in first.symbols - second.symbols if name.casefold() in spellings]
        if len(unlike) < _ALIKE * min(len(first.symbols), len(second.symbols)):
            return ""
        example = min(unlike)
        return (
            f"{len(unlike):,} symbols differ only in their capitals, as {example} in "
            f"{first.source} does from {spellings[example.casefold()]} in {second.source}"
        )
    if first.species == "human" and most(map(_RODENT_SYMBOL.fullmatch, second.symbols)):
        example = min(filter(_RODENT_SYMBOL.fullmatch, second.symbols))
        return f"{has_ids}, and {second.source} has symbols spelt as a rodent's, such as {example}"
    if first.species in ("mouse", "rat") and most(map(str.isupper, second.symbols)):
        example = min(filter(str.isupper, second.symbols))
        return f"{has_ids}, and {second.source} has symbols spelt as a human's, such as {example}"
    return ""
