"""Gene annotations: GTF, GFF3, BED, SAF and UCSC tables, read into one form."""

from ssa.formats.annotation.reader import read_annotation
from ssa.genome.annotation import Annotation

__all__ = ["Annotation", "read_annotation"]
