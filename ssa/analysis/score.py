"""One assay in one group: from its measurements, or a finished table, to a score for each gene."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.analysis.features import SIMES, Features, spread
from ssa.checks.doubts import Objection
from ssa.checks.gaps import gaps_of
from ssa.checks.labels import check_labels
from ssa.checks.noise import Noise, logged
from ssa.checks.normalization import (
    check_balance,
    check_finished_balance,
    check_panel,
    unchanged_rows,
    warn_if_few_steady,
    warn_if_off_centre,
)
from ssa.checks.replicates import (
    WIDENED,
    check_technical,
    null_inflation,
    subject_clusters,
    widened,
)
from ssa.checks.sample_checks import SampleChecks, check_samples
from ssa.checks.unused_columns import SpareColumns
from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.genome.windows import GeneWindow
from ssa.messages import Messages
from ssa.methods.calibrated import benjamini_hochberg
from ssa.models.arrays import Floats, thinned
from ssa.models.decoys.clusters import Clusters
from ssa.models.decoys.decoy_model import CLUSTERED
from ssa.models.design import Design
from ssa.models.linear.absences import with_absences
from ssa.models.linear.linear_model import Linear
from ssa.models.linear.transform import normalised_by
from ssa.models.measurements import Links, Measurements, Scale
from ssa.models.model import Fit, Labels, Model, Test
from ssa.models.negative_binomial.count_model import NegativeBinomial
from ssa.nulls.assay_evidence import (
    FINISHED,
    SIGNIFICANT_ONLY,
    WITHOUT_P_VALUES,
    AssayEvidence,
    Offer,
)
from ssa.nulls.evidence import Evidence, signs_of
from ssa.nulls.null import Draws
from ssa.progress import progress
from ssa.stops import is_accepted
from ssa.tables.name_columns import no_names, with_names
from ssa.tables.statistics import ResultTable

log = logging.getLogger(__name__)

_RECENTRED = (
    "the distribution of effects was lopsided, so the samples were normalised again on the "
    "features in its densest cluster, which were assumed not to respond"
)


@dataclass(frozen=True, eq=False)
class Scores:
    table: pd.DataFrame  # by gene: `symbol`, `effect`, `statistic`, any workings, and other names
    evidence: AssayEvidence
    labels: Labels
    source: str  # what to call its data in messages
    features: Features | None = None  # where a gene's score combines several
    # A finished table has none of the next four.
    model: Model | None = None
    samples: SampleChecks | None = None
    counts: Floats | None = None  # genes by samples; with features, those of each gene's best
    scales: Floats | None = None  # a sample's counts times this are normalised
    # A continuous assay has the next two, and its `counts` are its values as they were tested.
    scale: Scale | None = None
    gaps: pd.DataFrame | None = None  # see `gaps_of`
    steady: int = 0  # the rows that it was normalised by, unless that is all
    windows: GeneWindow | None = None  # where reads were counted in those
    positions: pd.DataFrame | None = None  # a finished table's own, as in `ResultTable`
    has_gene_column: bool = False  # whether the user chose the column that names the genes
    has_adjusted_p: bool = False  # whether its table's `p_value` combines adjusted ones
    error_origin: str = ""  # where a finished table's `se` comes from, in words
    objections: Sequence[Objection] = ()
    clusters: Clusters | None = None  # of its samples, if its null was widened for those
    columns: SpareColumns = field(default_factory=SpareColumns)
    messages: Messages = field(default_factory=Messages)

    @property
    def with_statistic(self) -> int:
        """How many of its genes have one."""
        return int(self.table["statistic"].notna().sum())

    @property
    def rows_folder(self) -> str:
        """Where its `rows_table` goes, if it has one."""
        if self.features:
            return f"{self.features.heading}s"
        return "features" if self.scale else ""

    def logs(self, rows: NDArray[np.intp]) -> Floats:
        """The logged values of some of its table's rows, in an assay that has samples."""
        assert self.counts is not None and self.scales is not None
        return logged(self.counts[rows], self.scales, are_counts=not self.scale)

    def noise(self, rows: NDArray[np.intp]) -> Noise:
        assert self.samples
        return Noise.of(self.logs(thinned(rows)), self.samples.design)

    def rows_table(self) -> pd.DataFrame:
        """A row for each of the assay's rows, with its test and its genes."""
        if self.features:
            table = self.features.table()
        else:
            genes = self.table["symbol"].where(self.table["symbol"] != "", self.table.index)
            table = self.table[["effect", "p_value"]].assign(genes=genes)
            table = table.rename_axis("feature").reset_index()
        return table if self.gaps is None else table.join(self.gaps.reset_index(drop=True))


def score(
    measurements: Measurements,
    model: Model,
    design: Design,
    draws: Draws,
    offer: Offer,
    *,
    recentres: bool = True,
) -> Scores:
    """Test each feature, under the real labels and each shuffle or decoy, and check the samples.

    With `recentres`, a lopsided response is normalised by the rows that don't respond.
    """
    source, unit = measurements.source, measurements.links.unit if measurements.links else "gene"
    if design.is_between_subjects and isinstance(model, NegativeBinomial):
        model = Linear()  # the subjects' means are no counts
    fit, noise = _fitted(measurements, model, design)
    objections = check_labels(noise)
    if not fit.labels.raw:
        objections += check_panel(measurements, noise, design)
    if not measurements.scale and CLUSTERED not in fit.labels.steps:
        objections += check_technical(measurements.values.to_numpy(float), design)
    steady = 0 if measurements.steady is None else int(np.sum(measurements.steady & fit.kept))
    if measurements.steady is not None:
        warn_if_few_steady(steady)
    elif not fit.labels.raw and (lopsided := check_balance(noise, unit)):
        is_normalised = not measurements.scale or measurements.scale.centred
        if recentres and is_normalised and not is_accepted("normalization"):
            log.info("%s So the samples are normalised by that cluster.", lopsided.problem)
            unchanged = np.zeros(len(fit.kept), bool)
            unchanged[thinned(np.flatnonzero(fit.kept))] = unchanged_rows(noise)
            measurements = normalised_by(measurements, unchanged)
            fit, noise = _fitted(measurements, model, design)
            fit = fit._replace(labels=fit.labels._replace(steps=(_RECENTRED, *fit.labels.steps)))
        else:
            objections.append(lopsided)
    values = measurements.values
    table = fit.table.set_axis(values.index[fit.kept]).reindex(values.index)
    if model.pools and measurements.steady is None:
        warn_if_off_centre(table["effect"].dropna().to_numpy())

    gaps = gaps_of(measurements, design, fit.kept) if measurements.scale else None
    labels, tests, clusters = fit.labels, fit.tests(draws.designs), None
    if not (draws.null and draws.null.allows_for_unequal_samples):
        clusters = subject_clusters(noise)
        if (inflation := null_inflation(noise, clusters)) > 1:
            tests = widened(tests, inflation, noise, draws.designs)
            labels = labels.with_step(WIDENED)
    what = f"Labellings of {measurements.assay or source} tested"
    tests = progress(tests, what, 1 + len(draws.designs))
    features = None
    if measurements.links:
        real, effects = next(tests), table["effect"].to_numpy()
        scores = spread(real.minus_log10_p(), fit.kept)
        for_p_values = spread((real.for_p_values or real).minus_log10_p(), fit.kept)
        features = Features(
            values.index, scores, for_p_values, effects, measurements.links, source, table.get("se")
        )
        table = features.gene_table()
        evidence = features.evidence(table, tests)
        p_values = evidence.p_values
        values = values.reindex(table[features.best], fill_value=0)
        labels = Labels(SIMES, labels.effect, labels.to_log2, steps=labels.steps)
    else:
        evidence = _evidence(tests, len(draws.designs), fit.kept)
        p_values = table["p_value"].to_numpy() if "p_value" in table else None
        if gaps is not None:
            table = table.join(gaps)

    return Scores(
        table=with_names(table, no_names() if measurements.names is None else measurements.names),
        evidence=AssayEvidence(
            evidence,
            offer,
            draws.null,
            adjusted_p=None if p_values is None else benjamini_hochberg(p_values),
            pools_replicates=model.pools and len(design.samples) > 2,
            moves_with=draws.moves_with,
            parted_from=draws.parted_from,
            shortage=draws.shortage,
        ),
        labels=labels,
        source=source,
        features=features,
        model=model,
        samples=check_samples(measurements, design, fit.kept),
        counts=values.to_numpy(float),
        scales=fit.scales,
        scale=measurements.scale,
        gaps=gaps,
        steady=steady,
        objections=objections,
        clusters=clusters,
    )


def score_finished(results: ResultTable, source: str, links: Links | None = None) -> Scores:
    """The Scores of another tool's results. With `links`, its rows are not genes."""
    table, features = results.values, None
    labels = Labels(results.label, results.effect_label, results.to_log2, steps=results.steps)
    scores, effects = results.minus_log10_p, table["effect"].to_numpy(float)
    objections = []
    if results.p_values == "raw" and not results.is_gwas:
        objections = check_finished_balance(effects, 10.0**-scores, links.unit if links else "gene")
    if links:
        if not results.p_values:
            raise InputError(
                f"{source}: {links.unit}s are combined by their p-values, and the statistic here "
                f"is {results.label}. Name a column of p-values with {setting('column')}."
            )
        features = Features(table.index, scores, scores, effects, links, source, table.get("se"))
        table, labels = features.gene_table(), labels._replace(statistic=SIMES)

    statistic, effect = table[["statistic", "effect"]].to_numpy(float).T
    p_values = adjusted_p = None
    if results.p_values in ("raw", "adjusted"):
        p_values = 10.0 ** -(statistic if links else scores)
        adjusted_p = benjamini_hochberg(p_values) if results.p_values == "raw" else p_values
    offer = {"": WITHOUT_P_VALUES, "significant": SIGNIFICANT_ONLY}.get(results.p_values, FINISHED)
    real = Evidence(statistic[None], signs_of(effect[None]), p_values)
    evidence = AssayEvidence(real, offer, adjusted_p=adjusted_p)
    if results.is_gwas:
        evidence = evidence.as_gwas()
    table = with_names(table, results.names)
    return Scores(
        table,
        evidence,
        labels,
        source,
        features,
        has_adjusted_p=bool(links) and results.is_adjusted,
        error_origin=results.error_origin,
        positions=None if links else results.positions,
        objections=objections,
    )


def _fitted(measurements: Measurements, model: Model, design: Design) -> tuple[Fit, Noise]:
    """The fit, and the noise of all its features: a gene's best one is picked to fit the labels."""
    try:
        fit = model.fit(measurements, design)
    except InputError as error:
        samples = listing(design.samples, 24)
        raise InputError(f"{measurements.source} (samples {samples}): {error}") from error
    if measurements.scale:
        fit = with_absences(fit, measurements, design)
    values = measurements.values.to_numpy(float)[thinned(np.flatnonzero(fit.kept))]
    return fit, Noise.of(logged(values, fit.scales, are_counts=not measurements.scale), design)


def _evidence(tests: Iterator[Test], draws: int, kept: np.ndarray) -> Evidence:
    real, shape = next(tests), (1 + draws, len(kept))
    statistics, signs = np.full(shape, np.nan), np.zeros(shape, np.int8)
    for row, test in enumerate(chain([real], tests)):
        statistics[row][kept], signs[row][kept] = np.abs(test.scores), signs_of(test.scores)
    p_values = None if real.df is None else spread((real.for_p_values or real).p_values(), kept)
    return Evidence(statistics, signs, p_values)
