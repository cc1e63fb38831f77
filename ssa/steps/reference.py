"""Preparing the annotation and the genome, in the forms that later steps and the aligners read."""

import re
from collections.abc import Iterator
from itertools import chain

from ssa.archives.references import read_genes
from ssa.atomic import replacing, write_text
from ssa.errors import InputError
from ssa.genome.annotation import Annotation
from ssa.genome.chromosomes import LEFT_OUT, is_alternate, match_chromosomes
from ssa.messages import collected
from ssa.output import read_json, write_json
from ssa.paths import File
from ssa.tables.text import read_chunks

_GENOME_BYTES = 2**37
_HEADER = re.compile(rb"(>[^\n]*\n?)")


def parse_annotation(annotation: File, from_ucsc: bool, parsed: str, record: str) -> None:
    with collected() as messages:
        genes, gene_set = read_genes(annotation, from_ucsc=from_ucsc)
    genes.save(parsed)
    write_json({**messages.record, "gene_set": gene_set}, record)


def unpack_genome(genome: str, fasta: str, lengths: str) -> None:
    """Write the genome as plain FASTA without its alternates, and its chromosomes' lengths."""
    sizes: dict[str, int] = {}
    name, left_out, keeping = "", 0, False
    with replacing(fasta) as scratch:
        with scratch.open("wb") as file:
            for number, piece in _pieces(genome):
                if piece.startswith(b">"):
                    header = piece[1:].decode("utf-8", "replace")
                    name, keeping = "".join(header.split()[:1]), not is_alternate(header)
                    if name in sizes:
                        raise InputError(
                            f"{genome}, line {number}: '{name}' is there twice. Keep one."
                        )
                    sizes |= {name: 0} if keeping else {}
                    left_out += not keeping
                elif keeping:
                    sizes[name] += len(piece.translate(None, b" \t\r\n"))
                elif not name and piece.strip():
                    break
                if keeping:
                    file.write(piece)
        if left_out and not sizes:
            raise InputError(f"{genome}: has only alternate haplotypes. Give the primary assembly.")
        if not any(sizes.values()):
            raise InputError(f"{genome}, line 1: not FASTA. Give the genome, plain or gzipped.")
    write_json({"source": genome, LEFT_OUT: left_out, "lengths": sizes}, lengths)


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


def list_splice_sites(annotation: str, lengths: str, sites: str) -> None:
    """Write HISAT2's list of known introns: the bases on either side of each, counted from 0."""
    genes, genome = Annotation.load(annotation), read_json(lengths)
    names = match_chromosomes(genes, genome["lengths"], genome["source"])
    exons = genes.exons[genes.exons["chrom"].isin(names)]
    exons = exons[exons["transcript_id"] != ""].sort_values(["transcript_id", "start"])
    following = exons.groupby("transcript_id")["start"].shift(-1, fill_value=0)
    introns = exons.assign(left=exons["end"] - 1, right=following)[following - exons["end"] > 5]
    rows = introns[["chrom", "left", "right", "strand"]].drop_duplicates().itertuples(index=False)
    lines = (f"{names[chrom]}\t{left}\t{right}\t{strand}\n" for chrom, left, right, strand in rows)
    write_text(sites, "".join(sorted(lines)))
