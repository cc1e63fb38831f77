"""What a gene's window surrounds."""

import logging
from typing import NamedTuple

import numpy as np
import pandas as pd

from ssa.errors import InputError, listing, suggestion
from ssa.genome.annotation import Annotation

log = logging.getLogger(__name__)

ANCHORS = {
    "body": "body",
    "tss": "transcription start site",
    "promoters": "annotated transcription start sites",
}


class Reach(NamedTuple):
    """How far from a gene a read or a peak still counts for it."""

    window: int
    anchor: str

    def __str__(self) -> str:
        return f"within {self.window / 1000:g} kb of each gene's {ANCHORS[self.anchor]}"

    def check(self) -> None:
        if self.anchor not in ANCHORS:
            raise InputError(f"Unknown anchor '{self.anchor}'. {suggestion(self.anchor, ANCHORS)}")
        if self.window < 0:
            raise InputError(f"The window must be 0 bases or more, not {self.window}.")


def anchors(annotation: Annotation, anchor: str) -> pd.DataFrame:
    """Rows like those of the annotation's loci. A locus with no strand has no start site."""
    if anchor == "body":
        return annotation.loci
    spans = annotation.loci
    if anchor == "promoters":
        spans = pd.concat([spans, annotation.transcripts])
    spans = spans[spans["strand"] != "."]
    site = np.where(spans["strand"] == "-", spans["end"] - 1, spans["start"])
    return spans.assign(start=site, end=site + 1).drop_duplicates(ignore_index=True)


def checked_anchors(annotation: Annotation, anchor: str) -> pd.DataFrame:
    """The same, with a word on what the annotation lacks for this anchor."""
    found, genes = anchors(annotation, anchor), annotation.loci["gene_id"].drop_duplicates()
    if unstranded := genes[~genes.isin(found["gene_id"])].tolist():
        lack = (
            f"{annotation.source}: the anchor '{anchor}' needs strands, and {len(unstranded):,} "
            f"gene(s) have none ({listing(unstranded, 4)})."
        )
        if 2 * len(unstranded) > len(genes):
            raise InputError(f"{lack} Add the strands, or use the anchor 'body'.")
        log.warning("%s They are left out.", lack)
    if anchor == "promoters" and len(found) == len(anchors(annotation, "tss")):
        log.warning(
            "%s gives no locus a second start site, so `promoters` is the same as `tss`. For "
            "more, use an annotation that lists each gene's transcripts.",
            annotation.source,
        )
    return found
