"""Telling that a table's rows are peaks, from its headers and its row names."""

import re
from collections.abc import Sequence

from ssa.entrance import has_setting, setting
from ssa.tables.numbers import whole_number
from ssa.tables.table import Table, fold

CHROMOSOME_HEADERS = ["seqnames", "chrom", "chr", "chromosome", "seqname"]
_PEAK_CHROMOSOMES = ["peak_chr", "peak_chrom"]
_STARTS = ["chromStart", "peak_start", "start"]
_ENDS = ["chromEnd", "peak_end", "end", "stop"]
POSITION_HEADERS = [*CHROMOSOME_HEADERS, *_STARTS, *_ENDS]

# As typed for a genome browser, or as Signac, R's make.names and others respell it.
_PREFIX = r"(?:\w+?[_:.-](?=chr)|X(?=\d+\.))?"
_POSITION = r"(\d[\d,]*|\d(?:\.\d+)?e\+\d\d)"
PLACE = re.compile(rf"{_PREFIX}(.+?)[:_.-]{_POSITION}(?:[:_.-]|\.\.){_POSITION}(?:[:_][+*.-])?")
_LABEL = re.compile(r"(.*[\W_])?(peak|interval|region|merged)[\w.-]*?\d+[a-z]?|chr\w+-\d+", re.I)
_ROWS_SEEN = 200
_ENOUGH_ROWS = 20  # for every start to lie before its end by no chance
_STRANDS = ("+", "-", ".", "0", "1")  # HOMER writes 0 for + and 1 for -
# Headers of places: a neighbour's, perhaps another feature's, and the tested row's own.
_NEIGHBOURS = re.compile(r"^(closest|nearest|neighbo|flanking)")
_ANOTHERS = re.compile(r"gene(?!id)|exon|tss|transcript|promoter|motif|summit|overlap|near|closest")
_OWN = re.compile(r"query|peak|^$")
_LEAST_WIDTH = 10
# Headers of DiffBind, csaw, ChIPseeker, ChIPpeakAnno and HOMER that no table of genes has.
_MARK = re.compile(r"peak.*|conc|numtests|nwindows|distanceto(tss|feature)")


def position_columns(table: Table) -> tuple[int, int, int] | None:
    """The columns of chromosome, start and end. Of two with one name, the first is the peak's."""
    if not has_header(table):
        return _sure_positions(table)
    headers = list(map(fold, table.header))
    found = [
        next((headers.index(name) for name in map(fold, names) if name in headers), None)
        for names in ([*_PEAK_CHROMOSOMES, *CHROMOSOME_HEADERS], _STARTS, _ENDS)
    ]
    chrom, start, end = found
    return None if chrom is None or start is None or end is None else (chrom, start, end)


def has_header(table: Table) -> bool:
    """pandas numbers the columns of a file that has none."""
    return any(name not in ("", str(i)) for i, name in enumerate(table.header))


def unheaded_positions(table: Table) -> tuple[int, int, int] | None:
    """BED starts with the chromosome, and SAF and HOMER's peak files with a name."""
    if has_header(table) or are_places(first_cells(table, 0)):
        return None
    rows = table.rows[:_ROWS_SEEN]
    has_strands = all(row[4:5] and row[4] in _STRANDS for row in rows)

    def merit(at: int) -> tuple[int, int, bool]:
        """Both layouts fit if chromosomes are numbers. But those repeat, and names don't."""
        return _ordered_spans(rows, at + 1), -len({row[at] for row in rows}), has_strands == at

    fitting = [at for at in (0, 1) if _span(rows[0], at + 1)]
    if not fitting:
        return None
    at = max(fitting, key=merit)
    return at, at + 1, at + 2


def _sure_positions(table: Table) -> tuple[int, int, int] | None:
    """A gene with its first two counts must not pass for a place."""
    if (columns := unheaded_positions(table)) is None:
        return None
    rows, names = table.rows[:_ROWS_SEEN], first_cells(table, columns[0])
    repeat = len(rows) >= _ENOUGH_ROWS and 2 * len(set(names)) <= len(rows)
    named = all(name.casefold().startswith("chr") for name in names)
    return columns if (repeat or named) and _ordered_spans(rows, columns[1]) == len(rows) else None


def _span(row: list[str], start: int) -> list[int]:
    """Its two numbers from that column on, or nothing."""
    numbers = [n for n in map(whole_number, row[start : start + 2]) if n is not None]
    return numbers if len(numbers) == 2 else []


def _ordered_spans(rows: list[list[str]], start: int) -> int:
    return sum(span[0] <= span[1] for row in rows if (span := _span(row, start)))


def are_places(names: Sequence[str]) -> bool:
    """Whether most are like chr1:100-200. Genes such as scaffold_1.240 must not pass for those."""
    seen = names[:_ROWS_SEEN]
    matches = [found for found in map(PLACE.fullmatch, seen) if found]
    if 2 * len(matches) <= len(seen):
        return False
    if all(found.string[found.end(1)] == ":" for found in matches):
        return True
    spans = [[float(text.replace(",", "")) for text in found.groups()[1:]] for found in matches]
    starts = {start for start, end in spans if end - start >= _LEAST_WIDTH}
    return 2 * len(starts) > len(seen) and sum(end < start for start, end in spans) <= 1


def are_peaks(names: Sequence[str]) -> bool:
    """Whether most are places, or labels like Interval_1 and sample_peak_12."""
    seen = names[:_ROWS_SEEN]
    return 2 * sum(bool(_LABEL.fullmatch(name)) for name in seen) > len(seen) or are_places(seen)


def first_cells(table: Table, column: int) -> list[str]:
    return [row[column] for row in table.rows[:_ROWS_SEEN]]


def label_column(table: Table) -> int | None:
    """The leftmost column that names peaks."""
    return next((i for i in _own_columns(table) if are_peaks(first_cells(table, i))), None)


def place_columns(table: Table) -> list[int]:
    """Those like chr1:100-200 that are likeliest to have the tested rows' own places."""
    columns = [i for i in _own_columns(table) if are_places(first_cells(table, i))]
    if len(columns) < 2:
        return columns

    # Each test has a place of its own, while many may share a neighbour.
    merits = {i: (ownership(table.header[i]), len(set(table.column(i)))) for i in columns}
    return [i for i in columns if merits[i] == max(merits.values())]


def ownership(header: str) -> int:
    """1 if a header of places says that they are the rows' own, -1 if another feature's, or 0."""
    return -1 if _ANOTHERS.search(fold(header)) else int(bool(_OWN.search(fold(header))))


def _own_columns(table: Table) -> list[int]:
    return [i for i, header in enumerate(table.header) if not _NEIGHBOURS.search(fold(header))]


def has_peak_marks(table: Table) -> bool:
    """Positions alone are no such mark, since tables of genes have them too."""
    return are_peaks(first_cells(table, 0)) or any(map(_MARK.fullmatch, map(fold, table.header)))


def use_peaks(assay: str = "") -> str:
    """The remedy for peaks that were given as genes."""
    if not has_setting("kind"):
        return (
            "`ssa discover` links each peak to the genes near it, given an annotation with --genes."
        )
    return (
        f"Set {setting('kind', 'peaks', assay)} for the assay, which links each peak to the genes "
        f"near it in {setting('reference.annotation')}."
    )
