"""What the kinds that compare treated with control counts have in common."""

import logging
import math
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.analysis.score import (
    Experiment,
    Ratio,
    check_samples,
    combine_counts,
    combine_names,
    compare,
)
from ssa.checks.sample_checks import warn_if_off_centre
from ssa.errors import listing
from ssa.formats.counts import counts_table, read_counts
from ssa.formats.table import Table
from ssa.genome.chromosomes import check_same_genome
from ssa.models.design import Sample, Terms, comparison_problems
from ssa.models.evidence import MODERATED, RAW_RATIO, from_counts
from ssa.output import read_tsv
from ssa.reads.libraries import Library
from ssa.study.assays.interface import Assay, Context, Processing, Source, Statistics

log = logging.getLogger(__name__)

_NORMALIZED = {
    "median": "centred on its median",
    "library": "corrected for library size",
    "none": "not normalised for depth",
}


class CountedAssay(Assay):
    file_keys: ClassVar[tuple[str, ...]] = ("counts",)
    has_conditions = True

    @property
    def terms(self) -> Terms:
        own = self.settings
        covariates = tuple(own["covariates"]), tuple(own["numeric_covariates"])
        return Terms(self.treated[0], own["control"], *covariates)

    @property
    def ratio(self) -> Ratio | None:
        """How to take a log ratio, or None where the count model gives the statistic."""
        return None

    @property
    def modelled(self) -> bool:
        return self.ratio is None

    def library_sizes(self, sources: Sequence[Source]) -> NDArray[np.float64] | None:
        """The samples' sizes, or None where they are the sums of their counts."""
        return None

    @abstractmethod
    def counting_methods(self, processing: Processing) -> Iterator[str]:
        """How its reads were aligned and counted."""

    def config_problems(self, group_by: Sequence[str]) -> Iterator[str]:
        terms = self.terms
        if terms.control in self.treated:
            yield f"`treated` and `control` are both '{terms.control}'. Name two conditions."
        if self.ratio and (terms.covariates or terms.numeric_covariates):
            yield (
                f"`assays.{self.name}` has covariates, which a ratio can't use. Set `statistic: z`."
            )

    def design_problems(self, samples: Sequence[Sample]) -> Iterator[str]:
        return comparison_problems(samples, self.terms, self.modelled)

    def statistics(self, sources: Sequence[Source], context: Context) -> Statistics:
        names = [source.sample.column or source.sample.name for source in sources]

        def opened(file: str) -> Table:
            table = counts_table(file, [*names, *context.others])
            return table.keyed_by(self.settings["gene_column"])

        experiment, genes, libraries = self.experiment(sources, context, opened)
        source = listing(dict.fromkeys(each.table for each in sources), 1)
        table = compare(
            experiment, f"{source} (assay {self.name}; {listing(experiment.counts, 24)})"
        )
        labels, to_log2 = ("|z|", "log2 fold change"), 1.0
        if self.ratio:
            warn_if_off_centre(table["effect"].dropna().to_numpy())
            effect = RAW_RATIO if self.ratio.normalize == "none" else "log ratio"
            labels = "|scaled ratio|" if self.ratio.scaled else "|natural log ratio|", effect
            to_log2 = math.log2(math.e)
        assert context.plan
        evidence = from_counts(experiment, table, context.plan)
        return Statistics(table, evidence, *labels, genes, experiment, libraries, to_log2=to_log2)

    def experiment(
        self, sources: Sequence[Source], context: Context, opened: Callable[[str], Table]
    ) -> tuple[Experiment, pd.DataFrame, list[Library]]:
        """The samples' counts, with other names and libraries. `opened` reads a user's file."""
        samples = [source.sample for source in sources]
        strandedness = self.settings.get("strandedness", "infer")
        tables, names, libraries = _gather(sources, context, strandedness, opened)
        counts = combine_counts(tables, "peak" if self.links_peaks else "gene")
        counts = counts[[sample.name for sample in samples]]
        treated = np.array([sample.condition == self.terms.treated for sample in samples])
        experiment = Experiment(counts, samples, treated, self.ratio, self.library_sizes(sources))
        check_samples(experiment, [source.table for source in sources])
        return experiment, combine_names(names), libraries

    def methods(self, processing: Processing) -> Iterator[str]:
        yield from self.counting_methods(processing)
        if processing.stages > {"table"}:
            yield f"Other {self.name} samples were supplied as counts."
        yield from self.test_methods(processing)

    def test_methods(self, processing: Processing) -> Iterator[str]:
        ratio, start = self.ratio, f"The {self.name} statistic was the absolute"
        if not ratio:
            yield from self.model_methods(start, moderated=MODERATED in processing.labels)
            return
        scaling = (
            "divided by its counting error (the root of the binomial deviance)"
            if ratio.scaled
            else f"with a pseudocount of {ratio.pseudocount:g}"
        )
        yield (
            f"{start} log ratio of pooled {' or '.join(self.treated)} to pooled "
            f"{self.terms.control} counts, {_NORMALIZED[ratio.normalize]}, {scaling}, for genes "
            f"with at least {ratio.min_count:g} reads."
        )

    def model_methods(self, start: str, *, moderated: bool) -> Iterator[str]:
        terms = self.terms
        covariates = listing([*terms.covariates, *terms.numeric_covariates], 99)
        test, noise = "z-score of a likelihood-ratio", "Cox-Reid dispersions shrunk toward a trend"
        if moderated:
            test, noise = "moderated t of a quasi-likelihood", "a Cox-Reid dispersion trend"
        yield (
            f"{start} {test} test of {' or '.join(self.treated)} against {terms.control}"
            f"{f', adjusted for {covariates},' if covariates else ''} in a negative binomial model "
            f"that follows edgeR (expression filter, TMM normalisation, and {noise})."
        )
        if moderated:
            yield "Unlike edgeR, ssa limits how far the largest variances are shrunk."


def _gather(
    sources: Sequence[Source],
    context: Context,
    strandedness: str,
    opened: Callable[[str], Table],
) -> tuple[dict[str, pd.DataFrame], dict[str, pd.DataFrame], list[Library]]:
    """Each file's counts, with the other names and libraries that came with them."""
    by_file = defaultdict(list)
    for source in sources:
        by_file[source.table].append(source)
    tables, genes, libraries = {}, {}, {}
    for file, own in by_file.items():
        names = [source.sample.name for source in own]
        if library := own[0].library:
            counts = read_tsv(file, ("gene_id", "peak"))
            tables[file] = counts.set_index(counts.columns[0]).set_axis(names, axis=1).astype(float)
            libraries[names[0]] = library
            for text in library.notes:
                log.info("%s", text)
            for text in library.warnings:
                log.warning("%s", text)
            continue
        columns = [source.sample.column or source.sample.name for source in own]
        read = read_counts(
            opened(file),
            columns,
            others=context.others,
            strandedness=strandedness,
            annotation=context.annotation,
        )
        tables[file] = read.values.set_axis(names, axis=1)
        genes[file] = read.names
        for name, column in zip(names, columns, strict=True):
            libraries[name] = Library(0, strandedness=read.strands.get(column, ""))
    check_same_genome(
        {f"sample {n}": each.chromosomes for n, each in libraries.items() if each.chromosomes}
    )
    return tables, genes, [libraries[source.sample.name] for source in sources]
