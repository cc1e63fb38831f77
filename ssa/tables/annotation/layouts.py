"""Which column is which in a BED, SAF or UCSC table, a BioMart export or a map of IDs."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ssa.errors import InputError
from ssa.genome.spellings import are_ids, are_stable_genes, are_transcripts, most
from ssa.tables.numbers import whole_number
from ssa.tables.roles import (
    CHROMOSOME_HEADERS,
    GENE_HEADERS,
    SYMBOL_HEADERS,
    are_words,
    filled,
    name_columns,
    names_genes,
    plain_header,
)
from ssa.tables.rows import Row
from ssa.tables.table import Readable, Table, read_table, rows_of
from ssa.tables.text import read_lines
from ssa.tables.transcripts import TRANSCRIPT_HEADERS

GENE_TABLE = "a table of genes"
_UCSC, _HOMER = "a UCSC table", "HOMER's positions"
_HOMER_STRANDS: dict[int | None, str] = {0: "+", 1: "-"}

# As BioMart, biomaRt, ensembldb and NCBI head them.
_CHROMOSOME = rf"({'|'.join(CHROMOSOME_HEADERS)})(scaffold)?(name)?|seqid|contig|scaffold"
_SPANS = [
    r"(transcript|tx)(seq)?{}(bp)?",
    r"gene(seq)?{0}(bp)?|{0}(position.*|pos|bp)|chr{0}",
]
_ENDS = "(start|begin)", "(end|stop)"
_STRAND = r"(gene|seq)?strand|orientation"
_ROWS_SEEN = 1000


@dataclass(frozen=True)
class Layout:
    """Column numbers. `exons` holds the two lists: starts and ends, or BED's offsets and sizes."""

    form: str
    gene: int
    chrom: int | None  # these three are None in a table of names alone
    start: int | None
    end: int | None
    strand: int | None = None
    transcript: int | None = None
    exons: tuple[int, int] | None = None
    symbol: int | None = None
    aliases: tuple[int, ...] = ()  # the gene's other IDs

    @property
    def base(self) -> int:
        """The number of a chromosome's first base."""
        return 1 if self.form in ("SAF", _HOMER, GENE_TABLE) else 0


# The layouts of files with no header, by the `_shape` of a row. The first of each form counts.
_UNHEADED = {
    "..[sd]nnnnn..n.+": Layout(_UCSC, 11, 1, 3, 4, 2, 0, (8, 9)),  # genePredExt
    "..[sd]nnnnn.*": Layout(_UCSC, 0, 1, 3, 4, 2, 0, (8, 9)),  # genePred
    "...[sd]nnnnn..n.+": Layout(_UCSC, 12, 2, 4, 5, 3, 1, (9, 10)),  # refGene
    "b..[sd]nnnnn.*": Layout(_UCSC, 1, 2, 4, 5, 3, 1, (9, 10)),  # genePred after a bin
    "...[sd]nnnnn.*": Layout(_UCSC, 0, 2, 4, 5, 3, 1, (9, 10)),  # refFlat
    ".nn[^sd]s.*": Layout("BED", 3, 0, 1, 2, 4),  # with no score
    ".nn[^sd]..nn.n..+": Layout("BED", 3, 0, 1, 2, 5, exons=(11, 10)),
    ".nn[^sd]..+": Layout("BED", 3, 0, 1, 2, 5),
    ".nn[^sd].?": Layout("BED", 3, 0, 1, 2),
    "..nn[sd].*": Layout("SAF", 0, 1, 2, 3, 4),
}
_SIGNS = {"+": "s", "-": "s", ".": "d"}
_SPACED = re.compile(r"(\S+ +){1,4}\d+ +\d+ ")
_NUMERIC = re.compile(r"-?\d[\d.,eE+ ]*$")
_GENE = ("geneid", "gene", "name", "genename", "symbol", "id")


def find_layout(path: Readable) -> tuple[Layout, list[Row]]:
    """The layout of an annotation that has one kind of row, and its rows of data."""
    rows = rows_of(path)
    # In a file that spaces separate, the commas in lists of exons pass for the separator.
    spaced = any(_SPACED.match(row[0]) and not row[0].startswith("#") for _, row in rows[:20])
    if spaced and not isinstance(path, Table):
        lines = enumerate(read_lines(path), 1)
        rows = [(n, line.split(maxsplit=99)) for n, line in lines if line.strip()]
    refusal = InputError(f"{path}: its rows don't fit its header. Export it again.")
    # By its values, a BioMart export could pass for BED.
    if not any(_has_gene_positions(cells) for _, cells in rows[:20]):
        try:
            return _standard_layout(str(path), rows)
        except InputError as error:
            refusal = error
    del rows
    if layout_and_rows := _gene_table_layout(path):
        return layout_and_rows
    raise refusal


def _standard_layout(source: str, rows: list[Row]) -> tuple[Layout, list[Row]]:
    """As `find_layout`, for BED, SAF, UCSC and HOMER, by the header or else by the values."""
    for at, (number, cells) in enumerate(rows):
        if layout := _from_header(cells):
            data = [row for row in rows[at + 1 :] if row[1] != cells and not _is_comment(row[1])]
            return layout, _without_row_numbers(cells, data)
        # A title or an unknown header is passed over, but never a row that may be a gene.
        if _is_comment(cells) or sum(map(bool, cells)) < 3 or not any(map(_NUMERIC.match, cells)):
            continue
        data = [row for row in rows[at:] if not _is_comment(row[1])]
        if _is_from_homer(data):
            signed = [(n, [*row[:4], *map(_homer_strand, row[4:5])]) for n, row in data]
            return Layout(_HOMER, 0, 1, 2, 3, 4), signed
        if _is_from_magma(data):
            return Layout("SAF", 0, 1, 2, 3, 4, symbol=5), data
        layouts = _from_values(cells)
        if len(layouts) > 1:
            layouts = [fit for fit in layouts if all(_ordered(fit, row) for _, row in data)]
            if len(layouts) != 1:
                raise InputError(
                    f"{source}, line {number}: this could be BED or SAF. Add a header: either "
                    "'chrom chromStart chromEnd name' or 'GeneID Chr Start End Strand'."
                )
        if layouts:
            return layouts[0], data
        raise InputError(
            f"{source}, line {number}: not a row of a gene annotation. BED needs a chromosome, a "
            "start and an end as whole numbers, and a gene name, in that order. GTF, GFF3, SAF "
            "and tables with a header such as gene_id and symbol are also read."
        )
    raise InputError(
        f"{source}: not a gene annotation, or an empty one. Give a GTF, GFF3, BED or SAF file, "
        "or a table with a header such as gene_id and symbol."
    )


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") or cells[0].split(" ")[0] in ("track", "browser")


def _from_header(cells: list[str]) -> Layout | None:
    """The layout of a UCSC, BED or SAF table that has this header, if it is one."""
    # The Table Browser prefixes joined columns, as in mm9.refGene.txStart.
    names = [re.sub(r"[^a-z0-9]", "", cell.lower().rpartition(".")[2]) for cell in cells]

    def pair(first: str, second: str) -> tuple[int, int] | None:
        both = first in names and second in names
        return (names.index(first), names.index(second)) if both else None

    chrom, strand = _headed(names, CHROMOSOME_HEADERS), _headed(names, ["strand"])
    gene = _headed(names, ["name2", "genename", "genesymbol", *_GENE])
    if chrom is None or gene is None:
        return None
    if span := pair("txstart", "txend"):
        exons = pair("exonstarts", "exonends")
        return Layout(_UCSC, gene, chrom, *span, strand, _headed(names, ["name"]), exons)
    gene = _headed(names, _GENE)
    span = pair("chromstart", "chromend") or pair("start", "end")
    if gene is None or span is None:
        return None
    symbol, transcript = _headed(names, SYMBOL_HEADERS), _headed(names, TRANSCRIPT_HEADERS)
    ids = (i for i, cell in enumerate(cells) if names_genes(cell) or names[i] == "id")
    aliases = tuple(i for i in ids if i not in (gene, symbol))
    # Plain 'start' and 'end' count from 0 in BED's column order, unless the names are those of
    # Bioconductor's ranges, or of SAF, whose header has no #.
    named = [name for name in names if name]
    as_saf = set(named) == {"geneid", "chr", "start", "end", "strand"} and not _is_comment(cells)
    from_one = as_saf or "seqnames" in named
    if "chromstart" in names or (named[:3] == [names[chrom], "start", "end"] and not from_one):
        exons = pair("blockstarts", "blocksizes") or pair("chromstarts", "blocksizes")
        return Layout("BED", gene, chrom, *span, strand, transcript, exons, symbol, aliases)
    return Layout("SAF", gene, chrom, *span, strand, transcript, None, symbol, aliases)


def _without_row_numbers(header: list[str], data: list[Row]) -> list[Row]:
    """The rows without their numbers, if R wrote those in a first column with no header."""
    if all(len(row) == len(header) + 1 and row[-1] and row[0].isdigit() for _, row in data):
        return [(line, row[1:]) for line, row in data]
    return data


def _homer_strand(cell: str) -> str:
    return _HOMER_STRANDS.get(whole_number(cell), cell)


def _is_from_homer(data: list[Row]) -> bool:
    """Whether the rows have SAF's columns with strands 0 and 1, and aren't a BED's with scores."""
    layout = Layout(_HOMER, 0, 1, 2, 3, 4)
    rows = [row for _, row in data if len(row) > 4 and whole_number(row[4]) in _HOMER_STRANDS]
    rows = [row for row in rows if _ordered(layout, row)]
    if len(rows) <= 0.9 * len(data):
        return False
    names, chromosomes = ({row[at] for row in rows} for at in (0, 1))
    could_be_bed = all(map(str.isdigit, chromosomes)) and len(names) < len(chromosomes)
    has_bed_strands = any(sign in _SIGNS for sign in rows[0][5:6])
    has_zeros = any(whole_number(row[4]) == 0 for row in rows)
    return has_zeros and not could_be_bed and not has_bed_strands


def _is_from_magma(data: list[Row]) -> bool:
    """Whether the rows have SAF's columns and then a symbol, as in MAGMA's NCBI37.3.gene.loc."""
    rows = [row for _, row in data]
    if not all(len(row) == 6 and row[4] in _SIGNS for row in rows):
        return False
    are_spans = all(_ordered(Layout("SAF", 0, 1, 2, 3), row) for row in rows)
    are_genes = 2 * len({row[0] for row in rows}) > len(rows)  # and not a BED's chromosomes
    return are_spans and are_genes and _are_symbols([row[5] for row in rows])


def _from_values(cells: list[str]) -> list[Layout]:
    """The layouts that a row could have, one of each form."""
    shape, layouts = _shape(cells), dict[str, Layout]()
    for pattern, layout in _UNHEADED.items():
        if re.fullmatch(pattern, shape):
            layouts.setdefault(layout.form, layout)
    return list(layouts.values())


def _shape(cells: list[str]) -> str:
    """A letter a cell: n for a whole number, s for a sign, d for a dot, and b for UCSC's bin."""
    numbers = list(map(whole_number, cells))
    letters = [_SIGNS.get(cell, "x" if cell else " ") for cell in cells]
    shape = "".join(x if n is None else "n" for x, n in zip(letters, numbers, strict=True))
    if re.match("n...nn", shape) and numbers[0] == _bin(numbers[4] or 0, numbers[5] or 0):
        shape = f"b{shape[1:]}"
    return shape.rstrip()


def _ordered(layout: Layout, cells: list[str]) -> bool:
    start, end = (whole_number((cells + [""] * 4)[at or 0]) for at in (layout.start, layout.end))
    return start is not None and end is not None and start <= end


def _bin(start: int, end: int) -> int:
    """UCSC's index of the smallest bin that holds an interval."""
    for shift, first in ((17, 585), (20, 73), (23, 9), (26, 1)):
        if start >> shift == (end - 1) >> shift:
            return first + (start >> shift)
    return 0


def _has_gene_positions(cells: list[str]) -> bool:
    """Whether a header names genes, and their positions in a way that BED and SAF don't."""
    positions = _positions(list(map(plain_header, cells)), _SPANS)
    return any(map(names_genes, cells)) and bool(positions) and not _from_header(cells)


def _gene_table_layout(path: Readable) -> tuple[Layout, list[Row]] | None:
    """As `find_layout`, for any other table that gives its genes a position or a second name."""
    try:
        table = read_table(path, GENE_HEADERS, TRANSCRIPT_HEADERS)
    except InputError:
        return None
    # With no numbers, a first row passes for a header.
    if any(are_ids([cell]) for cell in table.header) or _isoform_column([table.header]) is not None:
        table = table.without_header()
    headers = list(map(plain_header, table.header))
    transcript = _headed(headers, TRANSCRIPT_HEADERS)
    transcript = _holding(table, are_transcripts) if transcript is None else transcript
    rows = table.numbered_rows()
    if transcript is None:
        transcript = _isoform_column([cells for _, cells in rows[:_ROWS_SEEN]])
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
        symbol = next((i for i in likely if _are_symbols(table.head(i, _ROWS_SEEN))), None)
    aliases = tuple(i for i in named if i not in (gene, symbol, transcript))
    positions = _positions(headers, [*_SPANS, "{}"])
    if positions is None and not aliases and {symbol, transcript} <= {None, gene}:
        return None
    chrom, start, end = positions or (None, None, None)
    strand = _matching(headers, _STRAND)
    layout = Layout(GENE_TABLE, gene, chrom, start, end, strand, transcript, None, symbol, aliases)
    return layout, rows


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
        if most(longer):
            return column
    return None


def _are_symbols(cells: list[str]) -> bool:
    names = [cell for cell in filled(cells) if cell]
    return are_words(names) and not are_ids(names) and 20 * len(set(names)) > len(names)


def _matching(headers: list[str], pattern: str) -> int | None:
    return next((i for i, name in enumerate(headers) if re.fullmatch(pattern, name)), None)


def _headed(headers: list[str], names: Sequence[str]) -> int | None:
    return next((headers.index(name) for name in map(plain_header, names) if name in headers), None)


def _holding(table: Table, test: Callable[[list[str]], bool]) -> int | None:
    """The first column that is filled in, and passes the test."""
    columns = (filled(table.head(i, _ROWS_SEEN)) for i in range(len(table.header)))
    return next((i for i, cells in enumerate(columns) if all(cells) and test(cells)), None)
