"""Scoring one assay in one group. The workflow, the commands and Python all do it here."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ssa.analysis.score import Scores, score
from ssa.checks.unused_columns import SpareColumns
from ssa.genes.steady import with_steady_genes
from ssa.genome.annotation import Annotation
from ssa.messages import collected
from ssa.models.design import Design
from ssa.models.measurements import Library
from ssa.nulls.assay_evidence import offer_of
from ssa.nulls.null import Null, Shuffling
from ssa.nulls.shuffles import SHUFFLES
from ssa.plan.assay import Assay
from ssa.study import loading
from ssa.study.loading import Context, Source, files_of
from ssa.study.samples import Sample
from ssa.tables.feature_map import FeatureMap
from ssa.tables.objects import is_object
from ssa.tables.table import Readable, Table


class Task(NamedTuple):
    """All that an assay's scores depend on, but for the content of its files."""

    assay: Assay
    samples: Sequence[Sample]
    designs: Mapping[str, Design]  # of each of the group's assays with samples, drawn for together
    shuffling: Shuffling
    others: Sequence[str] = ()  # as in `Context`
    null: Null = SHUFFLES
    columns: SpareColumns = SpareColumns()
    recentres: bool = False  # as in `score`

    def run(
        self,
        tables: Sequence[Readable],
        annotation: Annotation | None = None,
        libraries: Mapping[str, Library] | None = None,
        *,
        regions: Readable = "",
        features: Readable = "",
        steady_genes: Readable = "",
        known_genes: Collection[str] = frozenset(),
    ) -> Scores:
        """Read the tables and score their genes.

        Args:
            tables: Each sample's.
            annotation: The study's, if it has one.
            libraries: By sample, those whose reads the workflow counted.
            regions: The assay's, if it has any.
            features: The assay's table of its rows' genes, if it has one.
            steady_genes: The assay's list of them, if it has one.
            known_genes: The other assays' genes, by which its column of genes is chosen.
        """
        assay, kind, null = self.assay, self.assay.kind, self.null
        model = assay.model_under(null, self.designs.get(assay.name))
        sources = [
            Source(sample, table, (libraries or {}).get(sample.name))
            for sample, table in zip(self.samples, tables, strict=True)
        ]
        if is_object(assay.features) and assay.features == self.samples[0].file:
            features = tables[0]  # which has the object's columns that describe its rows
        with collected() as messages:
            genes = FeatureMap(features, assay.gene_column) if features else None
            context = Context(assay, self.others, annotation, regions, genes, known_genes)
            if kind.reader and assay.model and model:
                design, draws = (
                    self.designs[assay.name],
                    null.draws(self.designs, self.shuffling)[assay.name],
                )
                offer = offer_of(assay.model, design, self.shuffling)
                measurements = getattr(loading, kind.reader)(sources, context)
                if steady_genes:
                    measurements = with_steady_genes(measurements, steady_genes, annotation)
                scores = score(measurements, model, design, draws, offer, recentres=self.recentres)
            else:
                scores = getattr(loading, kind.finished)(sources[0], context)
        # A table that is already open was named by whoever opened it.
        is_made = assay.split_by or assay.sum_by or is_object(self.samples[0].file)
        is_named = isinstance(tables[0], Table) and not is_made
        return replace(
            scores,
            source=files_of(sources) if is_named else f"{assay.name} ({files_of(sources)})",
            windows=assay.windows,
            columns=self.columns,
            has_gene_column=bool(assay.gene_column),
            messages=messages,
        )
