"""From each peak's test to each gene's, by Simes' combination over the gene's peaks."""

import logging
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.analysis.details import Details
from ssa.analysis.score import Experiment, compare
from ssa.errors import InputError
from ssa.fdr.nulls import Evidence
from ssa.fdr.simes import Simes
from ssa.formats.name_columns import by_gene, no_names
from ssa.formats.peaks import places_of
from ssa.formats.statistics import ResultTable
from ssa.genome.anchors import Reach
from ssa.genome.links import link_peaks
from ssa.genome.spellings import unversioned
from ssa.models.design import covariate_matrix
from ssa.models.evidence import AssayEvidence, from_shuffles, from_table, signs_of
from ssa.models.shuffles import Relabellings

if TYPE_CHECKING:
    from ssa.genome.annotation import Annotation

log = logging.getLogger(__name__)

SIMES = "-log10(Simes p)"
PEAK_COLUMNS = {"peaks": "int", "best_peak": "str", "distance": "Int64"}
Floats = NDArray[np.float64]


class PeakGenes:
    """An assay's peaks, with the genes that each counts for.

    `listed` is as in `Peaks.genes`. Without it, the peaks are linked by their places.
    """

    def __init__(
        self,
        peaks: pd.Index,
        listed: pd.DataFrame | None,
        annotation: "Annotation | None",
        reach: Reach,
        source: str,
    ) -> None:
        self._peaks, self._source = peaks, source
        self.names = no_names()
        if listed is None:
            assert annotation is not None
            self._links = link_peaks(places_of(peaks), annotation, reach, source)
            self.method = f"the peaks {reach}"
        else:
            genes = listed["gene_id"].groupby(listed["gene_id"].map(unversioned)).transform("first")
            links = pd.DataFrame(
                {"gene_id": genes, "peak": peaks.get_indexer(pd.Index(listed["peak"]))}
            )
            links = links[links["peak"] >= 0].drop_duplicates().astype({"gene_id": "category"})
            self._links = links.assign(distance=np.nan)
            self.names = by_gene(listed.drop(columns="peak").set_index("gene_id"))
            self.method = "the peaks that the table gives it"

    def from_results(self, results: ResultTable) -> tuple[pd.DataFrame, AssayEvidence]:
        """A row for each gene, and its evidence, from a finished table of peaks."""
        if not results.p_values:
            raise InputError(
                f"{self._source}: peaks are combined by their p-values, and the statistic here is "
                f"{results.label}. Name a column of p-values with `column` (--column)."
            )
        table = self._table(*results.values[["statistic", "effect"]].to_numpy(float).T)
        return table, from_table(table, results.p_values)

    def from_counts(
        self, experiment: Experiment, plan: Relabellings
    ) -> tuple[pd.DataFrame, AssayEvidence]:
        """The same from counts, with each shuffle tested and combined as the real labels are."""
        effects = compare(experiment, self._source)["effect"].to_numpy()
        tests = _peak_tests(experiment, [experiment.treated, *plan.labels])
        table = self._table(next(tests)[0], effects)
        statistics = np.full((1 + len(plan.labels), len(table)), np.nan)
        signs = np.zeros(statistics.shape, np.int8)
        statistics[0], signs[0] = table["statistic"], signs_of(table["effect"].to_numpy())
        simes = self._simes(experiment.fit.kept)
        for k, (scores, t) in enumerate(tests, 1):
            statistics[k, simes.sets], best = simes.combine(scores)
            signs[k, simes.sets] = signs_of(t[best])
        values = Evidence(statistics, signs, 10.0 ** -statistics[0])
        return table, from_shuffles(values, values.p_values, plan)

    def peak_table(self) -> pd.DataFrame:
        """A row for each peak, with its test and its genes."""
        genes: list[list[str]] = [[] for _ in self._peaks]
        for gene, peak in zip(
            *(self._links[key].tolist() for key in ("gene_id", "peak")), strict=True
        ):
            genes[peak].append(gene)
        return self._tests.assign(genes=list(map(";".join, genes)))

    def details(self, table: pd.DataFrame) -> Details:
        """The peaks of the genes in the table that it made."""
        genes = self._links["gene_id"].cat
        rows = table.index.get_indexer(genes.categories)[genes.codes]
        order = np.argsort(rows, kind="stable")
        numbers, used = pd.factorize(self._links["peak"].to_numpy()[order])
        tests = self._tests.iloc[used]
        return Details(
            peaks=tests["peak"].to_numpy(str),
            peak_effects=tests["effect"].to_numpy(),
            peak_p_values=tests["p_value"].to_numpy(),
            links=np.column_stack([rows[order], numbers]).astype(np.int32),
        )

    def _simes(self, tested: NDArray[np.bool_]) -> Simes:
        links = self._links[tested[self._links["peak"]]]
        if links.empty:
            raise InputError(
                f"{self._source}: none of the {tested.sum():,} tested peaks has a gene. If the "
                f"other {(~tested).sum():,} have too few reads, use `kind: windows`; if not, "
                "widen the `window`."
            )
        return Simes(links["gene_id"].cat.codes.to_numpy(), links["peak"].to_numpy())

    def _table(self, scores: Floats, effects: Floats) -> pd.DataFrame:
        """`scores` are the peaks' -log10(p), and NaN where one wasn't tested."""
        self._tests = pd.DataFrame({"peak": self._peaks, "effect": effects, "p_value": 10**-scores})
        simes, links = self._simes(~np.isnan(scores)), self._links
        statistic, best = simes.combine(scores)
        log.info(
            "%s: %s of its %s peaks were tested, and these count for %s genes.",
            *(self._source, f"{np.sum(~np.isnan(scores)):,}", f"{len(scores):,}", f"{len(best):,}"),
        )
        genes = links["gene_id"].cat.categories
        best_of = np.full(len(genes), -1)
        best_of[simes.sets] = best
        nearest = links[best_of[links["gene_id"].cat.codes] == links["peak"]]
        columns = {"effect": effects[best], "statistic": statistic, "p_value": 10**-statistic}
        columns |= {"peaks": simes.sizes, "best_peak": self._peaks[best].to_numpy()}
        table = pd.DataFrame(columns, index=genes[simes.sets]).reindex(genes)
        table["distance"] = nearest.set_index(nearest["gene_id"].astype(str))["distance"]
        return table.fillna({"peaks": 0}).astype({"peaks": int, "distance": "Int64"})


def _peak_tests(
    experiment: Experiment, labellings: Sequence[NDArray[np.bool_]]
) -> Iterator[tuple[Floats, Floats]]:
    """Every peak's -log10(p) and moderated t under each labelling; NaN for a filtered peak."""
    from scipy.special import log_ndtr, stdtr  # planning a run needs no SciPy

    from ssa.models.negative_binomial.moderated import moderated_tests

    fit, covariates = experiment.fit, covariate_matrix(experiment.samples)
    for t, df in moderated_tests(experiment.counts.to_numpy(), labellings, covariates, fit):
        tails = stdtr(df, -np.abs(t))
        # Where a tail is too small for a float, the normal one keeps the peaks in order.
        logs = np.log(tails, where=tails > 0, out=np.zeros(len(t)))
        logs[tails == 0] = log_ndtr(-np.abs(t[tails == 0]))
        spread = np.full((2, len(fit.kept)), np.nan)
        spread[:, fit.kept] = np.abs(logs + np.log(2)) / np.log(10), t
        yield spread[0], spread[1]
