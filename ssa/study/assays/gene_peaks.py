"""`kind: peaks`: ChIP-seq or ATAC-seq peaks, each tested alone and then combined for each gene."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from ssa.analysis.features import SIMES, PeakGenes
from ssa.errors import InputError, listing
from ssa.formats.counts import counts_table
from ssa.formats.peaks import Peaks, read_peaks
from ssa.formats.statistics import read_statistics
from ssa.formats.table import Table
from ssa.genome.anchors import Reach
from ssa.genome.chromosomes import match_chromosomes
from ssa.models.design import ALIGNMENT_SUFFIXES, Sample
from ssa.study.assays.counted import CountedAssay
from ssa.study.assays.finished_table import FinishedTable
from ssa.study.assays.gene_windows import CHROMATIN, chromatin_methods
from ssa.study.assays.interface import Assay, Context, Processing, Source, Statistics


class GenePeaks(CountedAssay):
    kind = "peaks"
    file_keys = ("counts", "file")
    links_peaks = True
    sequencing = CHROMATIN._replace(counter="count_regions")

    def given(self, rows: Sequence[Mapping[str, str]], group_by: Sequence[str]) -> Assay:
        """The sheet lists finished tables if it has no controls and no replicates."""
        cells = [tuple(row.get(key) for key in (*group_by, "condition")) for row in rows]
        tables = [
            row.get("condition") != self.terms.control
            and "file" in row
            and not row["file"].lower().endswith(ALIGNMENT_SUFFIXES)
            for row in rows
        ]
        listed = bool(rows) and all(tables) and len(set(cells)) == len(cells)
        finished = self.settings["file"] or (listed and not self.settings["counts"])
        return FinishedPeaks(*self) if finished else self

    def design_problems(self, samples: Sequence[Sample]) -> Iterator[str]:
        for problem in super().design_problems(samples):
            yield problem + " Or use `kind: windows`, which needs none." * (
                len(samples) == 2 and "replicates" in problem
            )
        if any(sample.stage != "table" for sample in samples) and not self.settings["regions"]:
            yield (
                "has reads, but no peaks to count them in. Give it `regions`: one BED, narrowPeak "
                "or broadPeak file for all of its samples."
            )

    def statistics(self, sources: Sequence[Source], context: Context) -> Statistics:
        names = [source.sample.column or source.sample.name for source in sources]
        listed = []

        def opened(file: str) -> Table:
            peaks = _read(self, counts_table(file, [*names, *context.others]), context)
            listed.append(peaks.genes)
            if listed[1:] and _pairs(peaks.genes) != _pairs(listed[0]):
                raise InputError(
                    f"{file}: its peaks and their genes are not those of the assay's other tables. "
                    "Put all the samples in one table, or give each peak its position."
                )
            return peaks.table

        experiment, _, libraries = self.experiment(sources, context, opened)
        source = listing(dict.fromkeys(each.table for each in sources), 1)
        if counted := next((each for each in sources if each.library), None):
            assert context.annotation and counted.library and context.regions
            match_chromosomes(
                context.annotation,
                counted.library.chromosomes,
                counted.sample.file or f"sample {counted.sample.name}",
            )
            source, listed = context.regions, [None]
        genes = _genes(self, experiment.counts.index, listed[0], context, source)
        assert context.plan
        table, evidence = genes.from_counts(experiment, context.plan)
        labels = SIMES, "log2 fold change"
        return Statistics(table, evidence, *labels, genes.names, experiment, libraries, genes)

    def counting_methods(self, processing: Processing) -> Iterator[str]:
        return chromatin_methods(self, processing, "in the supplied peaks")

    def test_methods(self, processing: Processing) -> Iterator[str]:
        yield from self.model_methods(f"Each {self.name} peak was tested by the", moderated=True)
        yield _combining_methods(self, processing)


class FinishedPeaks(FinishedTable):
    """The same kind, where the peaks have been tested already."""

    kind = "peaks"
    links_peaks = True

    def config_problems(self, group_by: Sequence[str]) -> Iterator[str]:
        yield from super().config_problems(group_by)
        if self.settings["counts"]:
            yield f"`assays.{self.name}` has both `counts` and a finished `file`. Keep one."
        if self.settings["covariates"] or self.settings["numeric_covariates"]:
            yield f"`assays.{self.name}` is a finished table, so remove its covariates."

    def read(self, table: Table, column: str | None, context: Context) -> Statistics:
        peaks = _read(self, table, context)
        results = read_statistics(
            peaks.table, column, self.settings["scale"], self.settings["effect_column"]
        )
        genes = _genes(self, results.values.index, peaks.genes, context, table.source)
        values, evidence = genes.from_results(results)
        labels = SIMES, results.effect_label
        return Statistics(
            values, evidence, *labels, genes.names, peaks=genes, to_log2=results.to_log2
        )

    def methods(self, processing: Processing) -> Iterator[str]:
        yield f"The p-values of the {self.name} peaks came from a supplied table."
        yield _combining_methods(self, processing)


def _read(assay: Assay, table: Table, context: Context) -> Peaks:
    placeable = context.annotation is not None and context.annotation.has_positions
    return read_peaks(table, assay.settings["gene_column"], context.regions, can_place=placeable)


def _pairs(listed: pd.DataFrame | None) -> set[tuple[str, str]]:
    return set() if listed is None else set(zip(listed["peak"], listed["gene_id"], strict=True))


def _genes(
    assay: Assay, peaks: pd.Index, listed: pd.DataFrame | None, context: Context, source: str
) -> PeakGenes:
    reach = Reach(assay.settings["window"], assay.settings["anchor"])
    return PeakGenes(peaks, listed, context.annotation, reach, source)


def _combining_methods(assay: Assay, processing: Processing) -> str:
    return (
        f"A gene's {assay.name} p-value was Simes' combination over "
        f"{' or '.join(processing.links)}, and its effect that of the most significant peak."
    )
