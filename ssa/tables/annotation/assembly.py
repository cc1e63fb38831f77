"""From a file's genes, transcripts and exons to loci, by the same rules for every format."""

from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ssa.errors import InputError
from ssa.genome.annotation import EXON_COLUMNS, LOCUS_COLUMNS, Annotation, frame
from ssa.genome.overlaps import merged
from ssa.tables.text import too_large

# The widest gap between exons of one gene in mouse RefSeq is 0.81 Mb; this leaves room for human.
LONGEST_INTRON = 1_500_000
ENTRIES = 1_500_000  # GENCODE's human annotation has 0.6 million

Span = tuple[int, int]
Place = tuple[str, str, str]  # gene, chromosome, strand


@dataclass(slots=True)
class Transcript:
    """All that a file lists under one transcript ID and place, which may be several copies."""

    name: str
    spans: list[Span] = field(default_factory=list)
    exons: list[Span] = field(default_factory=list)
    # Coding and untranslated parts, which stand in where there are no exons.
    parts: list[Span] = field(default_factory=list)
    exon_numbers: dict[Span, str] = field(default_factory=dict)

    def add(self, kind: str, span: Span) -> None:
        """Add a line's span. `kind` is as `read_features` gives it."""
        if kind == "exon":
            self.exons.append(span)
        elif kind != "part":
            self.spans.append(span)
        elif not self.exons:
            self.parts.append(span)


@dataclass(slots=True)
class Gene:
    """All that a file lists under one gene ID, chromosome and strand."""

    spans: list[Span] = field(default_factory=list)
    transcripts: list[Transcript] = field(default_factory=list)


def assemble(
    source: str, genes: dict[Place, Gene], symbols: dict[str, str], *, named: bool = False
) -> Annotation:
    """Merge each gene's overlapping transcripts, and keep its separate copies apart.

    `named` allows for genes that have names alone.
    """
    if not (genes or named):
        raise InputError(f"{source}: holds no genes. Check that the path names the right file.")
    isoforms = {}
    order = {name: i for i, name in enumerate(dict.fromkeys(place[0] for place in genes))}
    loci, transcripts, owners, sizes, edges = [], [], [], [], array("q")
    for (name, chrom, strand), gene in sorted(genes.items(), key=lambda item: order[item[0][0]]):
        spans = []
        for transcript in gene.transcripts:
            for span, exons in _copies(transcript, gene.spans):
                spans.append(span)
                if exons:
                    owners.append((name, transcript.name, chrom, strand))
                    sizes.append(len(exons))
                    for exon in exons:
                        edges.extend(exon)
                elif transcript.name != name:
                    isoforms[transcript.name] = name
        loci += [(name, chrom, start, end, strand) for start, end in _loci(gene.spans, spans)]
        transcripts += [(name, chrom, start, end, strand) for start, end in spans]

    owner_table = frame(owners, ("gene_id", "transcript_id", "chrom", "strand"))
    owner_table = owner_table.assign(transcript_id=_unique(owner_table["transcript_id"].tolist()))
    starts, ends = np.array(edges, np.int64).reshape(-1, 2).T
    exon_table = owner_table.loc[owner_table.index.repeat(sizes)].assign(start=starts, end=ends)
    return Annotation(
        source,
        frame(loci, LOCUS_COLUMNS),
        frame(transcripts, LOCUS_COLUMNS),
        frame(exon_table.reset_index(drop=True), EXON_COLUMNS),
        symbols if named else {name: symbols[name] for name in order if name in symbols},
        isoforms=isoforms,
    )


def check_size(source: str, genes_and_transcripts: int) -> None:
    if genes_and_transcripts > ENTRIES:
        raise too_large(source, f"{ENTRIES:,} genes and transcripts")


def _loci(declared: list[Span], transcripts: list[Span]) -> list[Span]:
    """A gene's loci. A `declared` span counts, unless it only wraps copies that lie far apart."""
    loci = merged(transcripts)
    gaps = [(a[1], b[0]) for a, b in pairwise(loci) if b[0] - a[1] > LONGEST_INTRON]
    kept = [span for span in declared if not any(_holds(span, gap) for gap in gaps)]
    return merged(loci + kept)


def _copies(transcript: Transcript, genes: list[Span]) -> Iterator[tuple[Span, list[Span]]]:
    """Each copy's extent and exons: by its own lines, then by gene lines, then by exons alone."""
    exons = sorted(set(transcript.exons)) or merged(transcript.parts)
    for span in merged(transcript.spans):
        inside, exons = _split(exons, span)
        if inside:
            span = min(span[0], inside[0][0]), max(span[1], *[end for _, end in inside])
        yield span, inside
    if exons and len(genes) > 1:
        for span in merged(genes):
            inside, exons = _split(exons, span)
            yield from _chains(inside, transcript.exon_numbers)
    yield from _chains(exons, transcript.exon_numbers)


def _chains(exons: list[Span], numbers: dict[Span, str]) -> Iterator[tuple[Span, list[Span]]]:
    """Cut sorted exons where a gap is too wide for an intron, or their numbering starts again."""
    chain: list[Span] = []
    seen: set[str | None] = set()
    end = 0
    for exon in exons:
        number = numbers.get(exon)
        if chain and (exon[0] - end > LONGEST_INTRON or (number and number in seen)):
            yield (chain[0][0], end), chain
            chain, seen, end = [], set(), 0
        chain.append(exon)
        seen.add(number)
        end = max(end, exon[1])
    if chain:
        yield (chain[0][0], end), chain


def _split(exons: list[Span], span: Span) -> tuple[list[Span], list[Span]]:
    """The exons that overlap a span, and the others."""
    start, end = span
    inside = [exon for exon in exons if exon[0] < end and exon[1] > start]
    if len(inside) == len(exons):
        return inside, []
    return inside, [exon for exon in exons if exon[0] >= end or exon[1] <= start]


def _holds(outer: Span, inner: Span) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]


def _unique(names: list[str]) -> list[str]:
    """Number the later uses of a name, as in NM_1, NM_1_2, avoiding names already in use."""
    taken, uses, unique = set(names), Counter[str](), []
    for name in names:
        uses[name] += 1
        if name and uses[name] > 1:
            while f"{name}_{uses[name]}" in taken:
                uses[name] += 1
            name = f"{name}_{uses[name]}"
            taken.add(name)
        unique.append(name)
    return unique
