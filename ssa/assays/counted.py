"""What the kinds that compare treated with control counts have in common."""

import logging
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.analysis.assay_evidence import MODERATED
from ssa.analysis.design import Sample, Terms, comparison_problems
from ssa.analysis.experiment import Experiment, Ratio, check_samples, combine_counts, compare
from ssa.analysis.sample_checks import warn_if_off_centre
from ssa.assays.interface import Assay, Processing, Source, Statistics
from ssa.errors import listing
from ssa.formats.counts import read_counts
from ssa.output import read_tsv
from ssa.reads.libraries import Library
from ssa.windows.chromosomes import check_same_genome

log = logging.getLogger(__name__)

_NORMALIZED = {
    "median": "centred on its median",
    "library": "corrected for library size",
    "none": "not normalised for depth",
}


class CountedAssay(Assay):
    file_key = "counts"
    has_conditions = True

    @property
    def terms(self) -> Terms:
        own = self.settings
        covariates = tuple(own["covariates"]), tuple(own["numeric_covariates"])
        return Terms(own["treated"], own["control"], *covariates)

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
        if terms.treated == terms.control:
            yield f"`treated` and `control` are both '{terms.treated}'. Name two conditions."
        if self.ratio and (terms.covariates or terms.numeric_covariates):
            yield (
                f"`assays.{self.name}` has covariates, which a ratio can't use. Set `statistic: z`."
            )

    def design_problems(self, samples: Sequence[Sample]) -> Iterator[str]:
        return comparison_problems(samples, self.terms, self.modelled)

    def statistics(self, sources: Sequence[Source], others: Sequence[str]) -> Statistics:
        samples, files = [each.sample for each in sources], [each.table for each in sources]
        strandedness = self.settings.get("strandedness", "infer")
        counts, symbols, libraries = _gather(sources, others, strandedness)
        treated = np.array([sample.condition == self.terms.treated for sample in samples])
        experiment = Experiment(counts, samples, treated, self.ratio, self.library_sizes(sources))
        check_samples(experiment, files)
        source, names = listing(dict.fromkeys(files), 1), listing(counts.columns, 24)
        table = compare(experiment, f"{source} (assay {self.name}; {names})")
        labels = "|z|", "log2 fold change"
        if self.ratio:
            warn_if_off_centre(table["effect"].dropna().to_numpy())
            labels = "|scaled ratio|" if self.ratio.scaled else "|log ratio|", "log ratio"
        return Statistics(table, *labels, symbols, experiment, libraries)

    def methods(self, processing: Processing) -> Iterator[str]:
        yield from self.counting_methods(processing)
        if processing.stages > {"table"}:
            yield f"Other {self.name} samples were supplied as counts."
        terms, ratio, start = self.terms, self.ratio, f"The {self.name} statistic was"
        if ratio:
            scaling = (
                "divided by its counting error (the root of the binomial deviance)"
                if ratio.scaled
                else f"with a pseudocount of {ratio.pseudocount:g}"
            )
            yield (
                f"{start} the absolute log ratio of pooled {terms.treated} to pooled "
                f"{terms.control} counts, {_NORMALIZED[ratio.normalize]}, {scaling}, for genes "
                f"with at least {ratio.min_count:g} reads."
            )
            return
        covariates = listing([*terms.covariates, *terms.numeric_covariates], 99)
        test, noise = "z-score of a likelihood-ratio", "Cox-Reid dispersions shrunk toward a trend"
        moderated = MODERATED in processing.labels
        if moderated:
            test, noise = "moderated t of a quasi-likelihood", "a Cox-Reid dispersion trend"
        yield (
            f"{start} the absolute {test} test of {terms.treated} against {terms.control}"
            f"{f', adjusted for {covariates},' if covariates else ''} in a negative binomial model "
            f"that follows edgeR (expression filter, TMM normalisation, and {noise})."
        )
        if moderated:
            yield "Unlike edgeR, ssa limits how far the most variable genes' variances are shrunk."


def _gather(
    sources: Sequence[Source], others: Sequence[str], strandedness: str
) -> tuple[pd.DataFrame, dict[str, str], list[Library]]:
    """The samples' counts side by side, with the symbols and libraries that came with them."""
    by_file = defaultdict(list)
    for source in sources:
        by_file[source.table].append(source)
    tables, libraries = {}, {}
    symbols: dict[str, str] = {}
    for file, own in by_file.items():
        names = [source.sample.name for source in own]
        if library := own[0].library:
            tables[file] = read_tsv(file).set_index("gene_id").set_axis(names, axis=1).astype(float)
            libraries[names[0]] = library
            for text in library.notes:
                log.info("%s", text)
            for text in library.warnings:
                log.warning("%s", text)
            continue
        columns = [source.sample.column or source.sample.name for source in own]
        read = read_counts(file, columns, others=others, strandedness=strandedness)
        tables[file] = read.values.set_axis(names, axis=1)
        symbols |= read.symbols
        for name, column in zip(names, columns, strict=True):
            libraries[name] = Library(0, strandedness=read.strands.get(column, ""))
    check_same_genome(
        {f"sample {n}": each.chromosomes for n, each in libraries.items() if each.chromosomes}
    )
    order = [source.sample.name for source in sources]
    return combine_counts(tables)[order], symbols, [libraries[name] for name in order]
