from ssa.reads.references import write_genome


def unpack_genome(genome: str, fasta: str, lengths: str) -> None:
    write_genome(genome, fasta, lengths)
