"""`kind: table`: the user's own results, from edgeR, DESeq2, limma or any other tool."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

from ssa.formats.statistics import read_statistics, results_table
from ssa.formats.table import Table
from ssa.models.design import Sample
from ssa.models.evidence import from_table
from ssa.study.assays.interface import Assay, Context, Processing, Source, Statistics


class FinishedTable(Assay):
    kind = "table"
    file_keys: ClassVar[tuple[str, ...]] = ("file",)

    def config_problems(self, group_by: Sequence[str]) -> Iterator[str]:
        if self.file and group_by:
            yield (
                f"`assays.{self.name}.file` can't serve every group. "
                "List one for each in the sheet."
            )

    def design_problems(self, samples: Sequence[Sample]) -> Iterator[str]:
        if len(samples) > 1:
            yield f"has {len(samples)} tables. Keep one, or part them with `group_by`."

    def statistics(self, sources: Sequence[Source], context: Context) -> Statistics:
        (source,) = sources
        column = source.sample.column or self.settings["column"] or None
        return self.read(results_table(source.table, column), column, context)

    def read(self, table: Table, column: str | None, context: Context) -> Statistics:
        table = table.keyed_by(self.settings["gene_column"])
        results = read_statistics(
            table, column, self.settings["scale"], self.settings["effect_column"]
        )
        labels = results.label, results.effect_label
        evidence = from_table(results.values, results.p_values)
        return Statistics(results.values, evidence, *labels, results.names, to_log2=results.to_log2)

    def methods(self, processing: Processing) -> Iterator[str]:
        labels = " or ".join(processing.labels)
        yield f"The {self.name} statistic was {labels} from a supplied table."
