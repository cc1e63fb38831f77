"""`kind: windows`: ChIP-seq or ATAC-seq reads in a window around each gene."""

import logging
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ssa.analysis.score import Ratio
from ssa.genome.anchors import Reach
from ssa.study.assays.counted import CountedAssay
from ssa.study.assays.interface import Assay, Processing, Sequencing, Source

log = logging.getLogger(__name__)

CHROMATIN = Sequencing(
    "align_with_bowtie2",
    "count_windows",
    ("ChIP-Seq", "ATAC-seq", "DNase.*", "CUT.*"),
    has_antibody=True,
)


class GeneWindows(CountedAssay):
    kind = "windows"
    sequencing = CHROMATIN

    @property
    def windows(self) -> Reach:
        return Reach(self.settings["window"], self.settings["anchor"])

    @property
    def ratio(self) -> Ratio | None:
        if self.settings["statistic"] == "z":
            return None
        own = self.settings
        scaled = own["statistic"] == "scaled_ratio"
        return Ratio(own["pseudocount"], own["min_count"], own["normalize"], scaled)

    def library_sizes(self, sources: Sequence[Source]) -> NDArray[np.float64] | None:
        """Windows overlap and leave gaps, so their sum is not the number of reads."""
        sizes = [source.library.counted for source in sources if source.library]
        if len(sizes) == len(sources):
            return np.array(sizes, dtype=float)
        log.info("A table of window counts has no library sizes, so column sums stand in.")
        return None

    def counting_methods(self, processing: Processing) -> Iterator[str]:
        return chromatin_methods(self, processing, f"{self.windows} in {processing.annotation}")


def chromatin_methods(assay: Assay, processing: Processing, where: str) -> Iterator[str]:
    stages, program = processing.stages, processing.program
    if "reads" in stages:
        yield (
            f"{processing.reads(assay.name)} were aligned to {processing.genome} with "
            f"{program('Bowtie 2')}, and duplicates marked with {program('samtools')}."
        )
    if stages - {"table"}:
        yield (
            f"For {assay.name}, primary, non-duplicate reads with a mapping quality of at least "
            f"{assay.settings['min_mapq']} were counted {where}, each pair once."
        )
