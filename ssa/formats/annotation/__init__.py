"""Gene annotations: GTF, GFF3, BED, SAF and UCSC tables, read into one form."""

from ssa.formats.annotation.reader import read_annotation

__all__ = ["read_annotation"]
