"""Tables of peaks and files of regions: where each peak is, and any gene that it is given to."""

import logging
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from ssa.entrance import setting
from ssa.errors import InputError
from ssa.genome.annotation import Annotation, frame
from ssa.paths import File
from ssa.tables.name_columns import OTHER, SYMBOL_HEADERS, filled, name_columns, names_genes
from ssa.tables.numbers import MISSING, looks_numeric
from ssa.tables.peak_rows import (
    POSITION_HEADERS,
    are_peaks,
    label_column,
)
from ssa.tables.places import place_names
from ssa.tables.rows import check_cells
from ssa.tables.table import TOTAL, Readable, Table, fold, rows_of

log = logging.getLogger(__name__)

# As ChIPseeker, HOMER and ChIPpeakAnno head them, with the most widely shared IDs first.
_GENE_HEADERS = [
    *("ensembl", "nearest_ensembl", "ensembl_gene_id", "ensembl_id", "gene_id", "entrez_id"),
    *("entrez_gene_id", "entrez", "feature", "gene", "genes", "nearest_gene", *SYMBOL_HEADERS),
]


class Peaks(NamedTuple):
    table: Table  # its key names each peak, by its place if `placed`
    placed: bool
    genes: pd.DataFrame | None  # `peak`, `gene_id` and its other names, if the table has genes


def read_peaks(
    table: Table, gene_column: str = "", regions: Readable = "", *, can_place: bool = True
) -> Peaks:
    """Name a table's rows, and read its genes unless they can be found by their position.

    Peaks that have names alone are looked up among the `regions`.
    """
    labels = label_column(table)
    names = place_names(table) or (_looked_up(table, labels or 0, regions) if regions else None)
    placed = names is not None
    column = table.require(gene_column) if gene_column else _column_of(table, _GENE_HEADERS)
    if names is None:
        names = table.column(labels or 0)
        if labels is None and (
            column == 0 or len(set(names)) < len(names) or looks_numeric(names[0])
        ):
            names = [f"line {n}" for n in table.lines]
    genes = None
    if column is not None and (gene_column or not (placed and can_place)):
        log.info("%s: each peak's gene is taken from column '%s'.", table, table.header[column])
        genes = _genes(table, names, column)
        if not placed and genes["gene_id"].is_unique:
            log.warning(
                "%s has one row for each gene, so there are no peaks to combine. If its rows are "
                f"genes, give the assay another {setting('kind')}.",
                table,
            )
    elif not placed:
        raise InputError(
            f"{table}: can't tell where its peaks are; the first row starts '{table.rows[0][0]}'. "
            "Add columns chr, start and end, or name the peaks like chr1:100-200. Or give a file "
            f"of {setting('regions')} with the same names, or a {setting('gene_column')}."
        )
    elif not can_place:
        raise InputError(
            f"{table}: its rows are peaks, and no column names their genes. Give an annotation "
            f"with positions in the same genome build ({setting('reference.annotation')})."
        )
    elif column is not None:
        log.info(
            "%s: peaks are linked to genes by position. To go by column '%s', name it as "
            f"{setting('gene_column')}.",
            *(table, table.header[column]),
        )
    keyed = replace(table.with_column("", names), key=len(table.header), unit="peak")
    return Peaks(keyed, placed, genes)


def read_regions(path: File) -> Annotation:
    """The distinct peaks of a BED, narrowPeak, broadPeak or SAF file, to count reads in."""
    names = place_names(table := _regions_table(path))
    if names is None:
        raise InputError(
            f"{path}, line {table.lines[0]}: not a region. Give a BED, narrowPeak or broadPeak "
            "file, whose rows start with a chromosome, a start and an end."
        )
    distinct = list(dict.fromkeys(names))
    if repeats := len(names) - len(distinct):
        log.info("%s: %d rows repeat another's region, which counts once.", path, repeats)
    loci = places_of(distinct).assign(gene_id=distinct, strand=".")
    return Annotation(str(path), loci, loci[:0], loci[:0], {}, unit="peak")


def places_of(names: Iterable[str]) -> pd.DataFrame:
    """The 0-based `chrom`, `start` and `end` of peaks that this module has named."""
    parts = [name.rpartition(":") for name in names]
    spans = [span.split("-") for _, _, span in parts]
    return frame(
        {
            "chrom": [chrom for chrom, _, _ in parts],
            "start": [int(first) - 1 for first, _ in spans],
            "end": [int(last) for _, last in spans],
        }
    )


def _regions_table(path: Readable) -> Table:
    rows = [(n, row) for n, row in rows_of(path) if not re.match(r"(track|browser)\b", row[0])]
    known = set(map(fold, POSITION_HEADERS))
    header = next((row for _, row in rows[:100] if len(known & set(map(fold, row))) >= 3), [])
    rows = [(n, row) for n, row in rows if row != header and not row[0].startswith("#")]
    rows = [(n, row) for n, row in rows if not TOTAL.fullmatch(row[0])]
    if not rows:
        raise InputError(f"{path}: holds no regions. Check that it is the right file.")
    width = max(len(header), *(len(row) for _, row in rows))
    check_cells(str(path), width * len(rows))
    header, *cells = ([*row, *[""] * (width - len(row))] for row in [header, *dict(rows).values()])
    commented = header[0].startswith("#")
    return Table(str(path), header, cells, [n for n, _ in rows], commented=commented)


def _looked_up(table: Table, column: int, regions: Readable) -> list[str]:
    known = _regions_table(regions)
    wanted = table.column(column)
    columns = [known.column(i) for i in range(len(known.header))]
    labels = max(columns, key=lambda cells: len(set(cells).intersection(wanted)))
    places: dict[str, set[str]] = {}
    for label, place in zip(labels, place_names(known) or [], strict=False):
        places.setdefault(label, set()).add(place)
    for row, name in enumerate(wanted):
        if len(places.get(name, ())) != 1:
            raise InputError(
                f"{table.place(row, column)}: {regions} has {len(places.get(name, ()))} regions "
                f"named '{name}'. Give the regions that the table was made from."
            )
    return [min(places[name]) for name in wanted]


def _column_of(table: Table, headers: Sequence[str]) -> int | None:
    """The first that is mostly filled in, and not with peaks, as featureCounts' Geneid is."""
    folded = list(map(fold, table.header))
    for column in (i for name in map(fold, headers) for i, own in enumerate(folded) if own == name):
        cells = [cell for cell in table.column(column) if cell.casefold() not in MISSING]
        if 4 * len(cells) > len(table.rows) and not are_peaks(cells):
            return column
    return None


def _genes(table: Table, names: list[str], column: int) -> pd.DataFrame:
    """A cell may list several genes, or none."""
    others = {"symbol": _column_of(table, SYMBOL_HEADERS)}
    for i in name_columns(table):
        if names_genes(table.header[i]) and i not in (column, others["symbol"]):
            others[OTHER + table.header[i]] = i
    if others["symbol"] == column:
        others["symbol"] = None
    links = listed_genes(zip(names, table.rows, strict=True), column, others, _listed)
    if links.empty:
        raise InputError(f"{table.place(0, column)}: names no genes. Choose another column.")
    if unlinked := len(set(names)) - links["peak"].nunique():
        log.info("%s: %s peaks have no gene there, and are left out.", table, f"{unlinked:,}")
    return links


def listed_genes(
    rows: Iterable[tuple[str, list[str]]],
    column: int,
    others: Mapping[str, int | None],
    split: Callable[[str], list[str]],
) -> pd.DataFrame:
    """As in `Peaks.genes`, from named rows. `others` has the columns of the genes' other names."""
    links = []
    for name, row in rows:
        genes = split(row[column])
        lists = [[] if i is None else split(row[i]) for i in others.values()]
        lists = [own if len(own) == len(genes) else [""] * len(genes) for own in lists]
        links += [(name, *link) for link in zip(genes, *lists, strict=True) if link[0]]
    return pd.DataFrame(links, columns=["peak", "gene_id", *others])


def _listed(cell: str) -> list[str]:
    return filled(re.split(r"\s*[;,]\s*", cell))
