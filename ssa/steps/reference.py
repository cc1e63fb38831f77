"""Preparing the genome and the annotation."""

from ssa.archives.references import read_genes
from ssa.genome.annotation import Annotation
from ssa.messages import collected
from ssa.output import write_json
from ssa.paths import File
from ssa.reads.references import write_genome, write_splice_sites


def parse_annotation(annotation: File, from_ucsc: bool, parsed: str, record: str) -> None:
    with collected() as messages:
        genes, gene_set = read_genes(annotation, from_ucsc=from_ucsc)
    genes.save(parsed)
    write_json({**messages.record, "gene_set": gene_set}, record)


def unpack_genome(genome: str, fasta: str, lengths: str) -> None:
    write_genome(genome, fasta, lengths)


def list_splice_sites(annotation: str, lengths: str, sites: str) -> None:
    write_splice_sites(Annotation.load(annotation), lengths, sites)
