from ssa.genome.annotation import Annotation
from ssa.messages import collected
from ssa.output import write_json
from ssa.reads.references import prepare_counting


def match_exons(alignments: str, annotation: str, exons: str, record: str) -> None:
    with collected() as messages:
        chromosomes = prepare_counting(Annotation.load(annotation), alignments, exons)
    write_json({"chromosomes": chromosomes, **vars(messages)}, record)
