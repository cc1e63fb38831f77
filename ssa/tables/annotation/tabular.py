"""BED, SAF and other tables: a row is a gene, a transcript or, in SAF, an exon."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ssa.errors import InputError, listing
from ssa.genome.annotation import Annotation
from ssa.genome.spellings import unprefixed
from ssa.tables.annotation.assembly import Gene, Place, Span, Transcript, assemble
from ssa.tables.annotation.fields import LineError, OddLines, location
from ssa.tables.annotation.layouts import GENE_TABLE, Layout, find_layout
from ssa.tables.genes import EXCEL_DATE
from ssa.tables.numbers import MISSING, whole_number
from ssa.tables.roles import filled
from ssa.tables.rows import Row
from ssa.tables.table import Readable

log = logging.getLogger(__name__)


def read_tabular(path: Readable) -> Annotation:
    """Read an annotation that has one kind of row."""
    layout, data = find_layout(path)
    genes = _placed(str(path), layout, data) if layout.chrom is not None else {}
    if dates := list(dict.fromkeys(gene for gene, _, _ in genes if EXCEL_DATE.fullmatch(gene))):
        log.warning(
            f"{path}: these gene names look like symbols that Excel turned into dates: "
            f"{listing(dates, 30)}. Restore them from the original annotation."
        )
    starts = f"whose starts count from {layout.base}" if genes else "with names but no positions"
    log.info("%s is read as %s, %s.", path, layout.form, starts)
    symbols = dict(_pairs(layout, data, layout.symbol))
    aliases = _owners(layout, data, layout.aliases)
    isoforms = _owners(layout, data, [layout.transcript])
    named = layout.form == GENE_TABLE and bool(symbols or aliases or isoforms)
    annotation = assemble(str(path), genes, symbols, named=named)
    return replace(annotation, aliases=aliases, isoforms=isoforms)


def _placed(source: str, layout: Layout, data: list[Row]) -> dict[Place, Gene]:
    columns = (layout.gene, layout.chrom, layout.start, layout.end, layout.strand)
    needed = max(at or 0 for at in columns) + 1
    genes: dict[Place, Gene] = defaultdict(Gene)
    odd, unplaced = OddLines(source, layout.form), []
    for number, cells in data:
        try:
            if len(cells) < needed:  # as when a file is cut short
                raise InputError(
                    f"{source}, line {number} (read as {layout.form}): {len(cells)} columns, where "
                    f"{needed} are needed. Mend or delete the line."
                )
            if {_cell(cells, at).casefold() for at in (layout.start, layout.end)} <= MISSING:
                unplaced.append(_gene(layout, cells))
            else:
                _add_row(genes, layout, cells)
        except LineError as error:
            odd.add(number, error)
    odd.settle(len(data))
    if unplaced:
        log.warning(
            f"{source}: {len(unplaced):,} rows have no position, so they get no reads and no peaks "
            f"({listing(unplaced, 4)})."
        )
    return genes


def _gene(layout: Layout, cells: list[str]) -> str:
    """A row's gene, which goes by another of its names if the usual one is missing."""
    name = _cell(cells, layout.gene)
    if name.casefold() not in MISSING:
        return name
    others = filled([_cell(cells, at) for at in layout.aliases])
    return next(filter(None, [*others, name.strip("."), _cell(cells, layout.transcript)]), "")


def _pairs(layout: Layout, data: list[Row], column: int | None) -> Iterator[tuple[str, str]]:
    """Each gene, with what else a column calls it."""
    for _, cells in data if column is not None else []:
        gene, text = _gene(layout, cells), _cell(cells, column)
        if gene and text != gene and text.casefold() not in MISSING:
            yield gene, text


def _owners(layout: Layout, data: list[Row], columns: Sequence[int | None]) -> dict[str, str]:
    """The gene of each name in the columns, unless it has several."""
    owners: dict[str, str] = {}
    for gene, text in (pair for column in columns for pair in _pairs(layout, data, column)):
        if owners.setdefault(unprefixed(text), gene) != gene:
            owners[unprefixed(text)] = ""
    return {name: gene for name, gene in owners.items() if gene}


def _add_row(genes: dict[Place, Gene], layout: Layout, cells: list[str]) -> None:
    place = (_cell(cells, at) for at in (layout.chrom, layout.start, layout.end, layout.strand))
    chrom, span, strand = location(*place, base=layout.base)
    name, gene = _cell(cells, layout.transcript), _gene(layout, cells)
    if not gene:
        raise LineError("the gene has no name. Name it, or delete the line.")
    transcripts = genes[gene, chrom, strand].transcripts
    if layout.form != "SAF":
        transcripts.append(Transcript(name or gene, [span], _exons(layout, cells, span)))
    elif transcripts:
        transcripts[0].exons.append(span)
    else:
        transcripts.append(Transcript("", exons=[span]))


def _cell(cells: list[str], column: int | None) -> str:
    return cells[column] if column is not None and column < len(cells) else ""


def _exons(layout: Layout, cells: list[str], span: Span) -> list[Span]:
    if layout.exons is None:
        return []
    lists = [_cell(cells, column).rstrip(",").split(",") for column in layout.exons]
    starts, ends = ([n for n in map(whole_number, texts) if n is not None] for texts in lists)
    if len(starts) == len(ends) == len(lists[0]) == len(lists[1]):
        exons = list(zip(starts, ends, strict=True))
        if layout.form == "BED":
            exons = [(span[0] + offset, span[0] + offset + size) for offset, size in exons]
        if all(span[0] <= start <= end <= span[1] for start, end in exons):
            return [(start, end) for start, end in exons if start < end]
    raise LineError(
        "the two lists of exons don't match each other or the transcript's start and end. "
        "If a spreadsheet changed them, use the original file."
    )
