import logging

from ssa.archives.gene_sets import gene_set
from ssa.formats.annotation import read_annotation
from ssa.genome.alternates import without_alternates
from ssa.messages import collected
from ssa.output import write_json

log = logging.getLogger(__name__)


def parse_annotation(annotation: str, from_ucsc: bool, parsed: str, record: str) -> None:
    which = gene_set(annotation) if from_ucsc else ""
    with collected() as messages:
        genes = read_annotation(annotation)
        if from_ucsc:
            genes = without_alternates(genes)
        if which not in ("", "refGene"):
            log.info("UCSC has no refGene for this build, so %s holds its %s.", annotation, which)
    genes.save(parsed)
    write_json({**vars(messages), "gene_set": which}, record)
