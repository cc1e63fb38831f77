"""The nine-column lines that GTF and GFF3 share."""

import logging
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from ssa.errors import InputError
from ssa.tables.annotation.assembly import Span
from ssa.tables.annotation.fields import LineError, OddLines, location
from ssa.tables.numbers import whole_number
from ssa.tables.text import too_large

log = logging.getLogger(__name__)

# Line number, kind, chromosome, span, strand, attributes.
Feature = tuple[int, str, str, Span, str, str]

EXONS = 6_000_000  # GENCODE's human annotation has under 4 million

_KINDS = {
    "gene": re.compile(r".*gene"),
    "exon": re.compile(r"(.*_)?exon"),
    "part": re.compile(r"cds|.*utr|(start|stop)_codon"),
    "transcript": re.compile(r".*(rna|transcript|gene_segment)"),
}
_ENTREZ = re.compile(r'(?:db_xref "|Dbxref=(?:[^;]*,)?)GeneID:(\d+)')
_PREAMBLE = ("#", '"#', "track ", "browser ")


def is_feature(line: str) -> bool:
    """Whether a line has the shape of a GTF or GFF3 feature."""
    cells = [cell.strip().strip('"') for cell in line.split("\t", 8)]
    return (
        len(cells) >= 8
        and not line.startswith(_PREAMBLE)
        and None not in map(whole_number, cells[3:5])
        and cells[6] in ("+", "-", ".", "?")
        and whole_number(cells[2]) is None
    )


def read_features(source: str, lines: Iterable[str]) -> Iterator[Feature]:
    """Check and yield each feature. Its kind is gene, transcript, exon, part or empty."""
    started, odd, features, exons = False, OddLines(source), 0, 0
    for number, line in enumerate(lines, 1):
        cells = line.split("\t", 8)
        if len(cells) < 9 or not started or not cells[0] or line[0] in '#"':
            if line.startswith("##FASTA"):
                break
            if not line.strip() or line.lstrip().startswith(_PREAMBLE):
                continue
            cells = list(map(_unquote, cells))
            # A title or a row of column names has no positions.
            if not started and all(whole_number(cell) is None for cell in cells):
                continue
            if len(cells) < 8:
                raise InputError(
                    f"{source}, line {number}: {len(cells)} tab-separated columns, where GTF and "
                    "GFF3 have 9. Mend the line or, if the file is cut short, copy it again."
                )
            cells, started = [*cells, ""][:9], True
        chrom, _, kind, start, end, _, strand, _, attributes = cells
        kind = _kind(kind)
        features, exons = features + 1, exons + (kind == "exon")
        if exons > EXONS:
            raise too_large(source, f"{EXONS:,} exons")
        if attributes.startswith('"'):
            attributes = _unquote(attributes)
        try:
            yield number, kind, *location(chrom, start, end, strand, base=1), attributes
        except LineError as error:
            odd.add(number, error)
    odd.settle(features)


def entrez_id(attributes: str) -> str:
    """The Entrez ID among a line's cross-references, as RefSeq gives them, or nothing."""
    match = _ENTREZ.search(attributes) if "GeneID:" in attributes else None
    return match[1] if match else ""


def warn_of_unnamed(source: str, lines: list[int]) -> None:
    """Report the lines that describe part of a gene without saying which gene."""
    if lines:
        log.warning(
            f"{source}: {len(lines):,} line(s) name no gene and are left out; the first is line "
            f"{min(lines)}."
        )


@lru_cache(maxsize=1024)
def _kind(text: str) -> str:
    name = text.strip().lower()
    return next((kind for kind, pattern in _KINDS.items() if pattern.fullmatch(name)), "")


def _unquote(cell: str) -> str:
    """Undo the quoting of a spreadsheet or of R."""
    cell = cell.strip()
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        return cell[1:-1].replace('""', '"').replace('\\"', '"')
    return cell
