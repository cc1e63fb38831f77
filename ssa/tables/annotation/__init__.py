"""Gene annotations: GTF, GFF3, BED, SAF and UCSC tables, read into one form."""

import gc
import re
from itertools import chain, islice
from pathlib import Path

from ssa.errors import InputError
from ssa.genome.annotation import Annotation
from ssa.paths import File
from ssa.tables.annotation.features import is_feature
from ssa.tables.annotation.gff3 import read_gff3
from ssa.tables.annotation.gtf import read_gtf
from ssa.tables.annotation.tabular import read_tabular
from ssa.tables.table import Readable, Table
from ssa.tables.text import ANNOTATION, read_lines
from ssa.tables.workbook import is_workbook

_LINES_SEEN = 200
_GFF3_ATTRIBUTE = re.compile(r'[\s;"]*+[^\s";=]++ *=')
_GTF_ATTRIBUTE = re.compile(r'[\s;"]*+[^\s";=]++ +[^\s=]')


def read_annotation(path: Readable) -> Annotation:
    """Read GTF, GFF3, BED, SAF or any table of genes, gzipped or not, whatever the file's name."""
    # Millions of small objects with no cycles: looking for garbage would add half to the time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return read_tabular(path) if isinstance(path, Table) else _read(path)
    finally:
        if collecting:
            gc.enable()


def _read(path: File) -> Annotation:
    if Path(path).is_fifo():
        raise InputError(f"{path}: a pipe can't be read twice. Save the annotation as a file.")
    if is_workbook(path):
        return read_tabular(path)
    lines = read_lines(path, ANNOTATION)
    head: list[str] = []
    # The comments at the top of a GFF3 file may list any number of contigs.
    for line in lines:
        head.append(line if not line.startswith("#") else "#")
        if line.strip() and not line.startswith("#"):
            break
    head += islice(lines, _LINES_SEEN)
    attributes = ["".join(line.split("\t", 8)[8:]) for line in head if is_feature(line)]
    if not attributes:
        return read_tabular(path)
    gff3_votes = sum(bool(_GFF3_ATTRIBUTE.match(text)) for text in attributes)
    gtf_votes = sum(bool(_GTF_ATTRIBUTE.match(text)) for text in attributes)
    read = read_gff3 if gff3_votes > gtf_votes else read_gtf
    return read(str(path), chain(head, lines))
