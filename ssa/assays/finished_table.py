"""`kind: table`: the user's own results, from edgeR, DESeq2, limma or any other tool."""

from collections.abc import Iterator, Sequence

from ssa.analysis.design import Sample
from ssa.assays.interface import Assay, Processing, Source, Statistics
from ssa.formats.statistics import read_statistics


class FinishedTable(Assay):
    kind = "table"
    file_key = "file"

    def config_problems(self, group_by: Sequence[str]) -> Iterator[str]:
        if self.file and group_by:
            yield (
                f"`assays.{self.name}.file` can't serve every group. "
                "List one for each in the sheet."
            )

    def design_problems(self, samples: Sequence[Sample]) -> Iterator[str]:
        if len(samples) > 1:
            yield f"has {len(samples)} tables. Keep one, or part them with `group_by`."

    def statistics(self, sources: Sequence[Source], others: Sequence[str]) -> Statistics:
        (source,) = sources
        column = source.sample.column or self.settings["column"] or None
        results = read_statistics(source.table, column, self.settings["scale"])
        labels = results.label, results.effect_label
        return Statistics(results.values, *labels, results.symbols, p_values=results.p_values)

    def methods(self, processing: Processing) -> Iterator[str]:
        labels = " or ".join(processing.labels)
        yield f"The {self.name} statistic was {labels} from a supplied table."
