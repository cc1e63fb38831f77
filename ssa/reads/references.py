"""The genome and the annotation, in the forms that the aligners and featureCounts read."""

import logging
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import pandas as pd

from ssa.atomic import replacing, write_text
from ssa.errors import InputError
from ssa.genome.annotation import Annotation
from ssa.genome.chromosomes import LEFT_OUT, is_alternate, match_chromosomes
from ssa.output import read_json, write_json, write_tsv
from ssa.paths import File
from ssa.reads.alignments import read_chromosomes
from ssa.tables.text import read_chunks

log = logging.getLogger(__name__)

_GENOME_BYTES = 2**37
_HEADER = re.compile(rb"(>[^\n]*\n?)")


def write_genome(source: str, fasta: str | Path, lengths_file: str | Path) -> None:
    """Write the genome as plain FASTA without its alternates, and its chromosomes' lengths."""
    lengths: dict[str, int] = {}
    name, left_out, keeping = "", 0, False
    with replacing(fasta) as scratch:
        with scratch.open("wb") as file:
            for number, piece in _pieces(source):
                if piece.startswith(b">"):
                    header = piece[1:].decode("utf-8", "replace")
                    name, keeping = "".join(header.split()[:1]), not is_alternate(header)
                    if name in lengths:
                        raise InputError(
                            f"{source}, line {number}: '{name}' is there twice. Keep one."
                        )
                    lengths |= {name: 0} if keeping else {}
                    left_out += not keeping
                elif keeping:
                    lengths[name] += len(piece.translate(None, b" \t\r\n"))
                elif not name and piece.strip():
                    break
                if keeping:
                    file.write(piece)
        if left_out and not lengths:
            raise InputError(f"{source}: has only alternate haplotypes. Give the primary assembly.")
        if not any(lengths.values()):
            raise InputError(f"{source}, line 1: not FASTA. Give the genome, plain or gzipped.")
    write_json({"source": source, LEFT_OUT: left_out, "lengths": lengths}, lengths_file)


def _pieces(source: str) -> Iterator[tuple[int, bytes]]:
    """Whole header lines, and the text between them in stretches, each with its line's number."""
    number, held = 1, b""
    for chunk in chain(read_chunks(source, _GENOME_BYTES), [b""]):
        pieces = _HEADER.split(held + chunk)
        held = b""
        if chunk and len(pieces) > 1 and not pieces[-2].endswith(b"\n"):  # the header goes on
            held, pieces = pieces[-2], pieces[:-2]
        for piece in filter(None, pieces):
            yield number, piece
            number += piece.count(b"\n")


def write_splice_sites(annotation: Annotation, lengths_file: str, path: str | Path) -> None:
    """HISAT2's list of known introns: the bases on either side of each, counted from 0."""
    genome = read_json(lengths_file)
    names = match_chromosomes(annotation, genome["lengths"], genome["source"])
    exons = annotation.exons[annotation.exons["chrom"].isin(names)]
    exons = exons[exons["transcript_id"] != ""].sort_values(["transcript_id", "start"])
    following = exons.groupby("transcript_id")["start"].shift(-1, fill_value=0)
    introns = exons.assign(left=exons["end"] - 1, right=following)[following - exons["end"] > 5]
    sites = introns[["chrom", "left", "right", "strand"]].drop_duplicates().itertuples(index=False)
    write_text(path, "".join(sorted(f"{names[c]}\t{a}\t{b}\t{s}\n" for c, a, b, s in sites)))


def prepare_counting(annotation: Annotation, alignments: File, saf_file: str) -> dict[str, int]:
    """Write featureCounts' exons, in the file's own chromosome names.

    Returns the file's chromosome lengths.
    """
    lengths = read_chromosomes(alignments)
    names = match_chromosomes(annotation, lengths, str(alignments))
    exons, loci = annotation.exons, annotation.loci
    if exons.empty:
        log.warning(
            "%s has no exons, so reads count over whole genes, introns too.", annotation.source
        )
    features = pd.concat([exons, loci[~loci["gene_id"].isin(exons["gene_id"])]])
    saf = pd.DataFrame(
        {
            "GeneID": features["gene_id"].to_numpy(),
            "Chr": [names.get(name, name) for name in features["chrom"]],
            "Start": features["start"].to_numpy() + 1,
            "End": features["end"].to_numpy(),
            "Strand": features["strand"].to_numpy(),
        }
    )
    write_tsv(saf.drop_duplicates(), saf_file, escape=False)
    return lengths
