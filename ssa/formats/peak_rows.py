"""Telling that a table's rows are peaks, from its headers and its row names."""

import re
from collections.abc import Sequence

from ssa.entrance import has_setting, setting
from ssa.formats.table import Table, fold

CHROMOSOME_HEADERS = ["seqnames", "chrom", "chr", "chromosome", "seqname"]
_STARTS = ["chromStart", "peak_start", "start"]
_ENDS = ["chromEnd", "peak_end", "end", "stop"]
POSITION_HEADERS = [*CHROMOSOME_HEADERS, *_STARTS, *_ENDS]

# As typed for a genome browser, or as Signac, R's make.names and others respell it.
_PREFIX = r"(?:\w+?[_:.-](?=chr)|X(?=\d+\.))?"
_POSITION = r"(\d[\d,]*|\d(?:\.\d+)?e\+\d\d)"
PLACE = re.compile(rf"{_PREFIX}(.+?)[:_.-]{_POSITION}(?:[:_.-]|\.\.){_POSITION}(?:[:_][+*.-])?")
_LABEL = re.compile(r"(.*[\W_])?(peak|interval|region|merged)[\w.-]*?\d+[a-z]?|chr\w+-\d+", re.I)
_ROWS_SEEN = 200
_LEAST_WIDTH = 10
# Headers of DiffBind, csaw, ChIPseeker, ChIPpeakAnno and HOMER that no table of genes has.
_MARK = re.compile(r"peak.*|conc|numtests|nwindows|distanceto(tss|feature)")


def position_columns(table: Table) -> tuple[int, int, int] | None:
    """The columns of chromosome, start and end. Of two with one name, the first is the peak's."""
    headers = list(map(fold, table.header))
    found = [
        next((headers.index(name) for name in map(fold, names) if name in headers), None)
        for names in (CHROMOSOME_HEADERS, _STARTS, _ENDS)
    ]
    chrom, start, end = found
    return None if chrom is None or start is None or end is None else (chrom, start, end)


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
    return next((i for i in range(len(table.header)) if are_peaks(first_cells(table, i))), None)


def place_column(table: Table) -> int | None:
    return next((i for i in range(len(table.header)) if are_places(first_cells(table, i))), None)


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
