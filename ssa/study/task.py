"""Scoring one assay in one group. The workflow, the commands and Python all do it here."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ssa.analysis.score import Scores, score
from ssa.formats.feature_map import FeatureMap
from ssa.formats.table import Readable, Table
from ssa.genes.steady import with_steady_genes
from ssa.genome.annotation import Annotation
from ssa.messages import collected
from ssa.models.decoys.decoy_model import DecoyModel
from ssa.models.design import Design
from ssa.models.formula_design import Formula
from ssa.models.measurements import Library
from ssa.models.model import Model
from ssa.nulls.decoys import decoys_of
from ssa.nulls.shuffles import Shuffles, Shuffling, shuffles_of
from ssa.study.kinds import Assay
from ssa.study.loading import Context, Source, files_of
from ssa.study.samples import Sample, Terms, design_of


class Task(NamedTuple):
    """All that an assay's scores depend on, but for the content of its files."""

    assay: Assay
    samples: Sequence[Sample]
    # The samples and terms of each of the group's assays that has any, as they are shuffled
    # together.
    comparisons: Mapping[str, tuple[Sequence[Sample], Terms | Formula]]
    shuffling: Shuffling
    others: Sequence[str] = ()  # as in `Context`

    def run(
        self,
        tables: Sequence[Readable],
        annotation: Annotation | None = None,
        libraries: Mapping[str, Library] | None = None,
        *,
        regions: Readable = "",
        features: Readable = "",
        steady_genes: Readable = "",
    ) -> Scores:
        """Read the tables and score their genes.

        Args:
            tables: Each sample's.
            annotation: The study's, if it has one.
            libraries: By sample, those whose reads the workflow counted.
            regions: The assay's, if it has any.
            features: The assay's table of its rows' genes, if it has one.
            steady_genes: The assay's list of them, if it has one.
        """
        assay, kind, model = self.assay, self.assay.kind, self.assay.model
        sources = [
            Source(sample, table, (libraries or {}).get(sample.name))
            for sample, table in zip(self.samples, tables, strict=True)
        ]
        with collected() as messages:
            genes = FeatureMap(features, assay.settings["gene_column"]) if features else None
            context = Context(assay.settings, self.others, annotation, regions, genes)
            if kind.reader and model:
                designs = {name: design_of(*each) for name, each in self.comparisons.items()}
                shuffles = nulls_of(designs, model, self.shuffling)[assay.name]
                measurements = kind.reader(sources, context)
                if steady_genes:
                    measurements = with_steady_genes(measurements, steady_genes, annotation)
                scores = score(measurements, model, designs[assay.name], shuffles)
            else:
                assert kind.finished
                scores = kind.finished(sources[0], context)
        # A table that is already open was named by whoever opened it.
        is_named = isinstance(tables[0], Table)
        return replace(
            scores,
            source=files_of(sources) if is_named else f"{assay.name} ({files_of(sources)})",
            windows=assay.windows,
            has_gene_column=bool(assay.settings.get("gene_column")),
            messages=messages,
        )


def nulls_of(
    designs: Mapping[str, Design], model: Model, shuffling: Shuffling
) -> dict[str, Shuffles]:
    """The decoys or shuffles of a group's assays. If one has the decoys' model, all have."""
    if isinstance(model, DecoyModel):
        return decoys_of(designs, shuffling.seed)
    return shuffles_of(designs, shuffling)
