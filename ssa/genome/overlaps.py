"""Gene windows, and how many aligned spans overlap each.

Chromosomes are laid end to end on one axis, so that a batch of reads needs no grouping.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssa.genome.annotation import Annotation
from ssa.genome.windows import checked_anchors

Integers = NDArray[np.int64]


class Spans(NamedTuple):
    """The reads that count, from a batch of `records`. Spans are 0-based and half-open."""

    chrom: np.ndarray
    start: np.ndarray
    end: np.ndarray
    records: int


@dataclass
class Tally:
    """Running totals, which can be added across parts of a file."""

    counts: Integers
    reads: int = 0
    records: int = 0

    def add(self, other: "Tally") -> None:
        """Add another part's totals to these."""
        self.counts += other.counts
        self.reads += other.reads
        self.records += other.records


class Windows:
    """Each gene's windows, merged where they meet and clipped to their chromosome."""

    def __init__(
        self,
        annotation: Annotation,
        names: dict[str, str],
        lengths: dict[str, int],
        window: int,
        anchor: str,
    ) -> None:
        loci = checked_anchors(annotation, anchor)
        codes, ids = loci["gene_id"].factorize()
        self.gene_ids = [str(name) for name in ids.tolist()]
        self._lengths = np.array(list(lengths.values()), np.int64)
        self._origins = np.cumsum(self._lengths + 1) - (self._lengths + 1)

        index = {name: i for i, name in enumerate(lengths)}
        chrom = np.array([index[names[c]] if c in names else -1 for c in loci["chrom"].tolist()])
        start, end = loci[["start", "end"]].to_numpy(np.int64).T
        margin = min(window, int(self._lengths.max()) + int(end.max()))
        start = self._origins[chrom] + np.clip(start - margin, 0, self._lengths[chrom])
        end = self._origins[chrom] + np.clip(end + margin, 0, self._lengths[chrom])
        kept = (chrom >= 0) & (start < end)
        gene, start, end = _merged_by(codes[kept], start[kept], end[kept])

        by_start, by_end = np.argsort(start), np.argsort(end)
        self._starts, self._start_genes = start[by_start], gene[by_start]
        self._ends, self._end_genes = end[by_end], gene[by_end]
        # The gaps between one gene's windows, in order of their starts.
        gaps = np.flatnonzero(gene[1:] == gene[:-1])
        gaps = gaps[np.argsort(end[gaps])]
        self._gap_starts, self._gap_ends, self._gap_genes = end[gaps], start[gaps + 1], gene[gaps]

    def new_tally(self) -> Tally:
        """Totals of zero."""
        return Tally(np.zeros(len(self.gene_ids), np.int64))

    def count(self, spans: Spans, tally: Tally) -> None:
        """Add one to each gene whose windows a span overlaps."""
        tally.records += spans.records
        tally.reads += len(spans.start)
        if not len(spans.start):
            return
        origin, length = self._origins.take(spans.chrom), self._lengths.take(spans.chrom)
        start = origin + np.minimum(spans.start, length)
        end = origin + np.minimum(spans.end, length)
        self._discount_bridges(start, end, tally.counts)
        # The stable sort is far quicker on reads that are nearly in order, and slower otherwise.
        ordered = np.count_nonzero(start[1:] < start[:-1]) < len(start) // 100
        start.sort(kind="stable" if ordered else None)
        end.sort(kind="stable" if ordered else None)
        # A window's reads are those that start before its end, less those that end by its start.
        np.add.at(tally.counts, self._end_genes, _below(start, self._ends))
        np.subtract.at(tally.counts, self._start_genes, _below(end, self._starts + 1))

    def _discount_bridges(self, start: Integers, end: Integers, counts: Integers) -> None:
        """A read that bridges the gap between two windows of a gene is in both, but counts once."""
        if not self._gap_starts.size:
            return
        long = end - start > (self._gap_ends - self._gap_starts).min()
        end, gap = end[long], np.searchsorted(self._gap_starts, start[long], "right")
        while gap.size:
            reached = gap < self._gap_starts.size
            reached &= self._gap_starts.take(gap, mode="clip") < end
            end, gap = end[reached], gap[reached]
            np.subtract.at(counts, self._gap_genes[gap[self._gap_ends[gap] < end]], 1)
            gap += 1


def _below(values: Integers, limits: Integers) -> Integers:
    """How many values are under each limit; both are sorted."""
    low, high = np.searchsorted(limits, values[[0, -1]], "right")
    result = np.zeros(len(limits), np.int64)
    result[low:high] = np.searchsorted(values, limits[low:high])
    result[high:] = len(values)
    return result


def merged(spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """Join intervals where they overlap or touch, and put them in order."""
    joined: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined


def _merged_by(keys: Integers, start: Integers, end: Integers) -> tuple[Integers, ...]:
    """Merge the intervals of each key, as `merged` does. No start may be negative."""
    stride = end.max(initial=0) + 1
    spans = zip((keys * stride + start).tolist(), (keys * stride + end).tolist(), strict=True)
    start, end = np.array(merged(spans), np.int64).reshape(-1, 2).T
    return start // stride, start % stride, end % stride
