"""The places of rows that are single bases or regions of the genome, such as CpGs."""

import re
from dataclasses import replace

import pandas as pd

from ssa.errors import InputError
from ssa.tables.annotation import fields
from ssa.tables.name_columns import names_genes
from ssa.tables.numbers import MISSING
from ssa.tables.peak_rows import CHROMOSOME_HEADERS, are_peaks, first_cells
from ssa.tables.peaks import places_of
from ssa.tables.places import place_names
from ssa.tables.row_kinds import CPG
from ssa.tables.table import Table

# As Illumina's manifests, minfi, sesame and methylKit head them.
_CHROMOSOMES = [*CHROMOSOME_HEADERS, "CpG_chrm"]
_BASES = ["MAPINFO", "pos", "position", "CpG_end", "start"]
_SITE = re.compile(r"(chr\w+?|(?:\d\d?|[XY])(?=:))[:_.-](\d+)", re.IGNORECASE)


def keyed_by_site(table: Table) -> tuple[Table, dict[str, str]] | None:
    """With each row's place by its name, unless the rows are genes or have no places."""
    columns = (i for i in range(len(table.header)) if _name_sites(first_cells(table, i)))
    key = next(columns, None)
    # A gene's own locus comes after its name, and a site's gene after the site.
    genes = [table.column(i) for i, name in enumerate(table.header[:key]) if names_genes(name)]
    has_own_genes = any(len(set(cells)) > 0.9 * len(cells) for cells in genes)
    if has_own_genes or (key is None and table.find(_CHROMOSOMES) != 0):
        return None
    if (places := site_names(table)) is None:
        return None
    if key is None:
        table, key = table.with_column("place", places), len(table.header)
    names = table.column(key)
    unit = "site" if re.search(r":(\d+)-\1$", max(places)) else "region"
    unit = "CpG" if CPG.fullmatch(names[0]) else unit
    return replace(table, key=key, unit=unit), dict(zip(names, places, strict=True))


def with_place_names(table: Table) -> Table:
    """A table that starts with its rows' places gets a last column that names each by them."""
    if table.find(_CHROMOSOMES) != 0 or (places := site_names(table)) is None:
        return table
    return table.with_column("place", places)


def _name_sites(cells: list[str]) -> bool:
    known = sum(bool(CPG.fullmatch(cell) or _SITE.fullmatch(cell)) for cell in cells)
    return 2 * known > len(cells) or are_peaks(cells)


def site_names(table: Table) -> list[str] | None:
    """Each row's place like chr1:100-100, and nothing for a row that has none."""
    chrom, base = table.find(_CHROMOSOMES), table.find(_BASES)
    if chrom is not None and base is not None:
        if table.find(["end"]) is not None and table.find(_BASES[:-1]) is None:
            return place_names(table)
        return [_name(table, k, row[chrom], row[base]) for k, row in enumerate(table.rows)]
    cells = first_cells(table, 0)
    if 2 * sum(bool(_SITE.fullmatch(cell)) for cell in cells) > len(cells):
        found = map(_SITE.fullmatch, table.column(0))
        return [_name(table, k, *site.groups()) if site else "" for k, site in enumerate(found)]
    return place_names(table)


def placed_rows(names: pd.Series) -> pd.DataFrame:
    """`chrom`, `start` and `end` of the rows that have a place, indexed by their numbers."""
    known = names.reset_index(drop=True).fillna("")
    known = known[known != ""]
    return places_of(known).set_axis(known.index)


def _name(table: Table, row: int, chrom: str, base: str) -> str:
    if chrom.casefold() in MISSING or base.casefold() in {*MISSING, "0"}:  # a control probe
        return ""
    try:
        _, last = fields.interval(base, base, 1)
        return f"{fields.chromosome(chrom)}:{last}-{last}"
    except fields.LineError as error:
        raise InputError(f"{table}, line {table.lines[row]}: {error}") from None
