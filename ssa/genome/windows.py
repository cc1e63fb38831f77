"""What a gene's window surrounds, and which peaks lie in it."""

import logging
from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from ssa.entrance import setting
from ssa.errors import InputError, listing, suggestion
from ssa.genome.annotation import Annotation
from ssa.genome.chromosomes import USE_THE_SAME_BUILD, match_peak_chromosomes
from ssa.stops import stop

log = logging.getLogger(__name__)

ANCHORS = {
    "body": "body",
    "tss": "transcription start site",
    "promoters": "annotated transcription start sites",
}

_WIDEST = 2**36  # no chromosome is longer
_MOST_LINKS = 30_000_000  # about 3 GB of memory
# A peak this near a start site is on it. The sites that stand for chance are moved by the shifts.
_ON_SITE = 250
_SHIFTS = (-40_000, -20_000, 20_000, 40_000)
_LEAST_BY_CHANCE = 25
_MOST_BY_CHANCE = 0.3  # of the sites; in a genome as dense as yeast's, every shift hits a peak
_LEAST_ENRICHMENT = 2  # real ATAC peaks give 5; mm9 start sites on mm10, where some coincide, 1.5
# The ends of chromosomes have genes, so the right build leaves no peaks this far past the last.
_FAR_BEYOND = 3_000_000
_MANY_GENES = 200
_MANY_BEYOND = 0.01


class GeneWindow(NamedTuple):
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


DEFAULT_GENE_WINDOW = GeneWindow(100_000, "body")


def anchors(annotation: Annotation, anchor: str) -> pd.DataFrame:
    """The genes' bodies or start sites, in rows like the loci. A start site needs a strand."""
    if anchor == "body":
        return annotation.loci
    spans = annotation.loci
    if anchor == "promoters":
        spans = pd.concat([spans, annotation.transcripts])
    spans = spans[spans["strand"] != "."]
    site = np.where(spans["strand"] == "-", spans["end"] - 1, spans["start"])
    return spans.assign(start=site, end=site + 1).drop_duplicates(ignore_index=True)


def checked_anchors(annotation: Annotation, anchor: str) -> pd.DataFrame:
    """As `anchors`, with a warning or an error if the annotation can't give this anchor."""
    sites, genes = anchors(annotation, anchor), annotation.loci["gene_id"].drop_duplicates()
    if unstranded := genes[~genes.isin(sites["gene_id"])].tolist():
        problem = (
            f"{annotation.source}: the anchor '{anchor}' needs strands, and {len(unstranded):,} "
            f"gene(s) have none ({listing(unstranded, 4)})."
        )
        if 2 * len(unstranded) > len(genes):
            raise InputError(f"{problem} Add the strands, or use the anchor 'body'.")
        log.warning("%s They are left out.", problem)
    if anchor == "promoters" and len(sites) == len(anchors(annotation, "tss")):
        log.warning(
            f"{annotation.source} gives no locus a second start site, so `promoters` is the same "
            "as `tss`. For more, use an annotation that lists each gene's transcripts."
        )
    return sites


def link_peaks(
    peaks: pd.DataFrame, annotation: Annotation, region: GeneWindow, source: str, unit: str = "peak"
) -> pd.DataFrame:
    """A row for each `gene_id` and `peak` (its row's number), with their `distance`.

    `peaks` has `chrom`, `start` and `end`. The distance is 0 where a peak covers the anchor.
    `unit` is what to call a row in messages.
    """
    region.check()
    names = match_peak_chromosomes(annotation, Counter(peaks["chrom"].tolist()), source, unit)

    def renamed(spans: pd.DataFrame) -> pd.DataFrame:
        return spans.assign(chrom=spans["chrom"].map(names)).dropna().reset_index(drop=True)

    _check_build(peaks, renamed(anchors(annotation, "tss")), source, annotation.source, unit)
    sites = renamed(checked_anchors(annotation, region.anchor))
    site, peak, distance = _near(sites, peaks, min(region.window, _WIDEST))
    if not len(site):
        raise InputError(
            f"{source}: no {unit} is {region} in {annotation.source}. Widen the "
            f"{setting('window')}, or check that both are of one genome."
        )
    codes, genes = sites["gene_id"].factorize()
    order = np.lexsort((distance, peak, codes[site]))
    gene, peak, distance = codes[site[order]], peak[order], distance[order]
    nearest = np.r_[True, (np.diff(gene) != 0) | (np.diff(peak) != 0)]
    named = pd.Categorical.from_codes(gene[nearest], pd.Index(genes))
    return pd.DataFrame({"gene_id": named, "peak": peak[nearest], "distance": distance[nearest]})


def _near(sites: pd.DataFrame, peaks: pd.DataFrame, window: int) -> tuple[np.ndarray, ...]:
    """The row numbers of each site and peak that are within the window, and their distance."""
    chrom, _ = pd.concat([sites["chrom"], peaks["chrom"]]).factorize()
    # Chromosomes lie end to end on one axis, too far apart for a window to bridge.
    origin = chrom * (max(sites["end"].to_numpy().max(initial=0), peaks["end"].max()) + window + 1)
    left, right = sites[["start", "end"]].to_numpy(np.int64).T + origin[: len(sites)]
    start, end = peaks[["start", "end"]].to_numpy(np.int64).T + origin[len(sites) :]
    order = np.argsort(start, kind="stable")
    low = np.searchsorted(np.maximum.accumulate(end[order]), left - window, "right")
    sizes = np.maximum(np.searchsorted(start[order], right + window) - low, 0)
    if sizes.sum() > _MOST_LINKS:
        raise InputError(
            f"A window of {window:,} bases gives about {sizes.sum():,} links between peaks and "
            f"genes, and the limit is {_MOST_LINKS:,}. Choose a smaller one."
        )
    site = np.repeat(np.arange(len(sites)), sizes)
    peak = order[np.arange(len(site)) + np.repeat(low - (np.cumsum(sizes) - sizes), sizes)]
    distance = np.maximum(np.maximum(start[peak] - right[site], left[site] - end[peak]) + 1, 0)
    within = distance <= window
    return site[within], peak[within], distance[within]


def _check_build(
    peaks: pd.DataFrame, sites: pd.DataFrame, source: str, genes: str, unit: str
) -> None:
    """Stop if the peaks seem to be from another build, in which they wouldn't favour `sites`."""

    def with_peak(shift: int) -> int:
        moved = sites.assign(start=sites["start"] + shift, end=sites["end"] + shift)
        return len(np.unique(_near(moved[moved["start"] >= 0], peaks, _ON_SITE)[0]))

    seen, chance = with_peak(0), float(np.mean(list(map(with_peak, _SHIFTS))))
    if seen >= _LEAST_ENRICHMENT * max(chance, _LEAST_BY_CHANCE):
        return
    last = sites.groupby("chrom")["end"].agg(["max", "size"])
    limits = last.loc[last["size"] >= _MANY_GENES, "max"]
    beyond = peaks[peaks["start"] > peaks["chrom"].map(limits).astype(float) + _FAR_BEYOND]
    if len(beyond) > max(5, _MANY_BEYOND * len(peaks)) and beyond["chrom"].nunique() > 1:
        chrom, start = beyond.iloc[0][["chrom", "start"]]
        raise InputError(
            f"{len(beyond):,} {unit}s of {source} lie far beyond the last gene of their "
            f"chromosome in {genes}: one starts at {chrom}:{start + 1:,}, and that gene at "
            f"{limits[chrom]:,}. The two are from different genome builds. {USE_THE_SAME_BUILD}"
        )
    # Start sites that have far fewer peaks than chance gives are in the right places too.
    is_avoided = _LEAST_ENRICHMENT * seen <= chance
    if _LEAST_BY_CHANCE <= chance <= _MOST_BY_CHANCE * len(sites) and not is_avoided:
        stop(
            "genome_build",
            f"The {unit}s of {source} don't favour the start sites in {genes}: {seen:,} sites have "
            f"a {unit}, and chance gives {chance:,.0f}. Unless this mark ignores promoters, the "
            f"two are from different genome builds, and {unit}s are linked to the wrong genes.",
            USE_THE_SAME_BUILD,
        )
