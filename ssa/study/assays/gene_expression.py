"""`kind: expression`: RNA-seq reads in each gene's exons."""

from collections.abc import Iterator

from ssa.errors import listing
from ssa.study.assays.counted import CountedAssay
from ssa.study.assays.interface import Processing, Sequencing


class GeneExpression(CountedAssay):
    kind = "expression"
    sequencing = Sequencing("align_with_hisat2", "count_exons", ("(ss)?RNA-Seq",))

    def counting_methods(self, processing: Processing) -> Iterator[str]:
        stages, program = processing.stages, processing.program
        if "reads" in stages:
            yield (
                f"{processing.reads(self.name)} were aligned to {processing.genome} with "
                f"{program('HISAT2')}."
            )
        if stages - {"table"}:
            yield (
                f"For {self.name}, reads were counted in the exons of {processing.annotation} with "
                f"{program('featureCounts')} (strandedness: {listing(processing.strands)})."
            )
