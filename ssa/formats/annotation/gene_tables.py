"""Which column is which in any other table of genes, such as a BioMart export or a map of IDs."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from ssa.errors import InputError
from ssa.formats.annotation.layouts import GENE_TABLE, Layout, Row
from ssa.formats.genes import GENE_HEADERS
from ssa.formats.name_columns import (
    SYMBOL_HEADERS,
    are_words,
    filled,
    name_columns,
    names_genes,
    plain_header,
)
from ssa.formats.peak_rows import CHROMOSOME_HEADERS
from ssa.formats.table import Readable, Table, read_table
from ssa.formats.transcripts import TRANSCRIPT_HEADERS
from ssa.genome.spellings import are_ids, are_stable_genes, are_transcripts

# As BioMart, biomaRt, ensembldb and NCBI head them.
_CHROMOSOME = rf"({'|'.join(CHROMOSOME_HEADERS)})(scaffold)?(name)?|seqid|contig|scaffold"
_SPANS = [
    r"(transcript|tx)(seq)?{}(bp)?",
    r"gene(seq)?{0}(bp)?|{0}(position.*|pos|bp)|chr{0}",
]
_ENDS = "(start|begin)", "(end|stop)"
_STRAND = r"(gene|seq)?strand|orientation"
_ROWS_SEEN = 1000


def has_own_positions(cells: Sequence[str]) -> bool:
    """Whether a header names its positions in a way that BED and SAF don't."""
    headers = list(map(plain_header, cells))
    return any(map(names_genes, cells)) and _positions(headers, _SPANS) is not None


def gene_table_layout(path: Readable) -> tuple[Layout, list[Row]] | None:
    """None unless the table gives its genes a position or a second name."""
    try:
        table = read_table(path, GENE_HEADERS, TRANSCRIPT_HEADERS)
    except InputError:
        return None
    # With no numbers, a first row passes for a header.
    if any(are_ids([cell]) for cell in table.header) or _isoform_column([table.header]) is not None:
        rows, lines = [table.header, *table.rows], [table.lines[0] - 1, *table.lines]
        table = replace(table, header=[""] * len(table.header), rows=rows, lines=lines)
    headers = list(map(plain_header, table.header))
    transcript = _headed(headers, TRANSCRIPT_HEADERS)
    transcript = _holding(table, are_transcripts) if transcript is None else transcript
    transcript = _isoform_column(table.rows[:_ROWS_SEEN]) if transcript is None else transcript
    symbol = _headed(headers, SYMBOL_HEADERS)
    named = [i for i in name_columns(table) if names_genes(table.header[i]) and i != symbol]
    choices = [_holding(table, are_stable_genes), *named]
    if any(headers):
        choices += [_headed(headers, ["", "id"]), symbol]
    if len(headers) == 2:  # Entrez IDs and symbols, or the genes of transcripts
        choices.append(_holding(table, are_ids) if transcript is None else 1 - transcript)
    gene = next((i for i in choices if i not in (None, transcript)), None)
    if gene is None:
        return None
    if symbol is None:
        free = [i for i in range(len(headers)) if i not in (gene, transcript)]
        likely = [i for i in free if headers[i] in ("", "gene", "name") or len(headers) == 2]
        symbol = next((i for i in likely if _are_symbols(_cells(table, i))), None)
    aliases = tuple(i for i in named if i not in (gene, symbol, transcript))
    positions = _positions(headers, [*_SPANS, "{}"])
    if positions is None and not aliases and {symbol, transcript} <= {None, gene}:
        return None
    chrom, start, end = positions or (None, None, None)
    strand = _matching(headers, _STRAND)
    layout = Layout(GENE_TABLE, gene, chrom, start, end, strand, transcript, None, symbol, aliases)
    return layout, list(zip(table.lines, table.rows, strict=True))


def _positions(headers: list[str], spans: list[str]) -> tuple[int, int, int] | None:
    chrom = _matching(headers, _CHROMOSOME)
    for span in spans:
        start, end = (_matching(headers, span.format(word)) for word in _ENDS)
        if chrom is not None and start is not None and end is not None:
            return chrom, start, end
    return None


def _isoform_column(rows: list[list[str]]) -> int | None:
    """Of two columns, the one that lengthens the other's names, as in AT1G01010.1 or g1.t1."""
    for column in (0, 1) if len(rows[0]) == 2 else ():
        longer = [re.match(rf"{re.escape(row[1 - column])}[._-]\w*\d", row[column]) for row in rows]
        if 2 * sum(map(bool, longer)) > len(rows):
            return column
    return None


def _are_symbols(cells: list[str]) -> bool:
    names = [cell for cell in cells if cell]
    return are_words(names) and not are_ids(names) and 20 * len(set(names)) > len(names)


def _matching(headers: list[str], pattern: str) -> int | None:
    return next((i for i, name in enumerate(headers) if re.fullmatch(pattern, name)), None)


def _headed(headers: list[str], names: Sequence[str]) -> int | None:
    return next((headers.index(name) for name in map(plain_header, names) if name in headers), None)


def _holding(table: Table, test: Callable[[list[str]], bool]) -> int | None:
    """The first column that is filled in, and passes the test."""
    columns = (_cells(table, i) for i in range(len(table.header)))
    return next((i for i, cells in enumerate(columns) if all(cells) and test(cells)), None)


def _cells(table: Table, column: int) -> list[str]:
    return filled([row[column] for row in table.rows[:_ROWS_SEEN]])
