from ssa.genome.annotation import Annotation
from ssa.reads.references import write_splice_sites


def list_splice_sites(annotation: str, lengths: str, sites: str) -> None:
    write_splice_sites(Annotation.load(annotation), lengths, sites)
