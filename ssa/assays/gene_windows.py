"""`kind: windows`: ChIP-seq or ATAC-seq reads in a window around each gene."""

import logging
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ssa.analysis.experiment import Ratio
from ssa.assays.counted import CountedAssay
from ssa.assays.interface import Processing, Sequencing, Source

log = logging.getLogger(__name__)


class GeneWindows(CountedAssay):
    kind = "windows"
    sequencing = Sequencing(
        "align_with_bowtie2",
        "count_windows",
        ("ChIP-Seq", "ATAC-seq", "DNase.*", "CUT.*"),
        has_antibody=True,
    )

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
        stages, program, own = processing.stages, processing.program, self.settings
        if "reads" in stages:
            yield (
                f"Untrimmed {self.name} reads were aligned to {processing.genome} with "
                f"{program('Bowtie 2')}, and duplicates marked with {program('samtools')}."
            )
        if stages - {"table"}:
            around = "body" if own["anchor"] == "body" else "transcription start site"
            yield (
                f"For {self.name}, primary, non-duplicate reads with a mapping quality of at least "
                f"{own['min_mapq']} were counted within {own['window'] / 1000:g} kb of each gene's "
                f"{around} in {processing.annotation}, each pair once."
            )
