"""One assay's moderated t or F, and the decoys that show what chance makes of it."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.messages import about
from ssa.models.decoys.clusters import Clusters, clusters_in
from ssa.models.decoys.coordinates import ROWS_A_DIRECTION, Coordinates, coordinates_of
from ssa.models.decoys.hidden_factors import without_factors
from ssa.models.decoys.log_counts import Logs, log_counts
from ssa.models.decoys.views import Decoys, View, agreeing, second_chance
from ssa.models.decoys.width import plain_limits
from ssa.models.design import Design
from ssa.models.linear.linear_model import linear_labels, linear_table
from ssa.models.measurements import Measurements
from ssa.models.model import LOG2_CHANGE, Floats, Labels, Test

log = logging.getLogger(__name__)

_NOTABLY_WIDER = 1.1

_REMOVAL = "by a robust regression of the effects on the residuals, after RUV-inv"
_REMOVED = f"hidden factors were removed, {_REMOVAL}"
_BOTH_WAYS = (
    f"each row was also tested with hidden factors removed, {_REMOVAL}, and the stronger result "
    "was taken if the two agreed in direction, in the null as well"
)
_CLUSTERED = (
    "samples formed clusters within the tested levels, so only the variation between clusters was "
    "taken as noise"
)


def decoy_fit(
    measurements: Measurements, design: Design, *, hidden_factors: bool | None
) -> "DecoyFit":
    if scale := measurements.scale:
        values = measurements.values.to_numpy(float)
        logs = Logs(np.ones(len(values), bool), values, None, np.ones(values.shape[1]))
    else:
        logs = log_counts(measurements, design)
    kept, steps = logs.kept.copy(), []
    kept[logs.kept], coordinates = coordinates_of(logs.values, design, logs.weights)
    if clusters := clusters_in(coordinates, design):
        _warn_of_clusters(clusters, design)
        coordinates = coordinates.within(
            clusters.between, coordinates.effects, coordinates.residuals
        )
        steps.append(_CLUSTERED)
    plain = View(coordinates, plain_limits(coordinates, design))

    if hidden_factors and not coordinates.has_rows_to_spare:
        raise InputError(
            f"{len(coordinates.effects):,} tested rows are too few to find hidden factors among "
            f"these samples, which takes {ROWS_A_DIRECTION * coordinates.m:,}. Give every row "
            f"that was measured, or turn {setting('hidden_factors')} off for this assay."
        )
    adjusted = None
    if hidden_factors is not False and coordinates.has_rows_to_spare:
        by_all_rows = measurements.steady is None and (not scale or scale.centred)
        adjusted = without_factors(coordinates, design, recentre=by_all_rows)
        steps.append(_REMOVED if hidden_factors else _BOTH_WAYS)
    labels = linear_labels(design, scale.change if scale else LOG2_CHANGE)
    labels = labels._replace(steps=tuple(steps))
    return DecoyFit(design, labels, kept, logs.scales, plain, adjusted, not hidden_factors)


def _warn_of_clusters(clusters: Clusters, design: Design) -> None:
    largest = np.flatnonzero(clusters.labels == np.bincount(clusters.labels).argmax())
    log.warning(
        "The %d samples fall into %d clusters of like ones, such as %s, as repeated samples of one "
        "animal or culture do. So each cluster counts as one replicate, and fewer genes are found.",
        len(clusters.labels),
        clusters.labels.max() + 1,
        listing(sorted(design.samples[k] for k in largest), 4),
        extra=about("clusters"),
    )


@dataclass(frozen=True, eq=False)
class DecoyFit:
    """Effects and their signs are always the plain view's, so that they agree with the counts."""

    design: Design
    labels: Labels
    kept: NDArray[np.bool_]
    scales: Floats
    plain: View
    adjusted: View | None
    counts_plain: bool  # whether the plain view's evidence counts, or only the adjusted one's

    @property
    def _leading(self) -> Coordinates:
        """The view whose test is the assay's own."""
        return (
            self.adjusted if self.adjusted and not self.counts_plain else self.plain
        ).coordinates

    @property
    def table(self) -> pd.DataFrame:
        plain, leading = self.plain.coordinates, self._leading
        signed_f = np.copysign(leading.own_f, leading.effects[:, -1])
        test = _as_test(signed_f, leading.tested, leading.prior_df + leading.df, leading.k)
        table = linear_table(self.design, test, plain.coefficients, plain.average)
        table["statistic"] = np.abs(self._test(leading.real_f, leading.effects).scores)
        if self.adjusted and self.design.is_signed:
            table["adjusted_effect"] = self.adjusted.coordinates.coefficients[:, 0]
        return table

    def tests(self, decoys: Sequence[Design]) -> Iterator[Test]:
        """The real test, and then each decoy's."""
        leading = self._leading
        own_test = self._test(leading.real_f, leading.effects)
        if not decoys:
            yield own_test
            return
        draws = np.array([design.tested_columns for design in decoys])
        plain = self.plain.coordinates
        plain_decoys = self.plain.decoys(draws)
        if not self.adjusted:
            _note_width(plain_decoys)
            yield own_test
            for directions, factor in zip(*plain_decoys[:2], strict=True):
                f, effects = plain.decoy_f(directions)
                yield self._test(f * factor, effects)
            return

        adjusted, adjusted_decoys = self.adjusted.coordinates, self.adjusted.decoys(draws)
        leading_decoys = plain_decoys if self.counts_plain else adjusted_decoys
        _note_width(leading_decoys)
        to_one_scale = (leading_decoys.width.used / adjusted_decoys.width.used) ** 2

        def stronger(f: Floats, effects: Floats, other_f: Floats, other_effects: Floats) -> Floats:
            other_f = other_f * to_one_scale * agreeing(effects, other_effects)
            return np.maximum(f, other_f) if self.counts_plain else other_f

        real = stronger(plain.real_f, plain.effects, adjusted.real_f, adjusted.effects)
        yield self._test(real, plain.effects)._replace(unmixed=own_test)
        handicap = plain.times_p(1 / second_chance(plain)) if self.counts_plain else None
        for k in range(len(draws)):
            f, effects = plain.decoy_f(plain_decoys.directions[k])
            other_f, other_effects = adjusted.decoy_f(adjusted_decoys.directions[k])
            f, other_f = f * plain_decoys.factors[k], other_f * adjusted_decoys.factors[k]
            f = stronger(f, effects, other_f, other_effects)
            if handicap:
                square = leading_decoys.width.used**2
                f = handicap(f / square) * square
            yield self._test(f, effects)

    def _test(self, f: Floats, effects: Floats) -> Test:
        """From F values on the scale that all rows and both views share."""
        plain = self.plain.coordinates
        tested, df = np.full((2, len(f)), [[plain.k], [plain.common_df]], float)
        return _as_test(np.copysign(f, effects[:, -1]), tested, df, plain.k)


def _as_test(signed_f: Floats, tested: Floats, df: Floats, k: int) -> Test:
    if k == 1:
        return Test(np.copysign(np.sqrt(np.abs(signed_f)), signed_f), df)
    return Test(signed_f, df, tested)


def _note_width(decoys: Decoys) -> None:
    width = decoys.width
    text = f"Its null is taken to be {width.used:.2f} times as wide as the average decoy's."
    if width.seen > _NOTABLY_WIDER * width.used:
        text += (
            f" The middle of its statistics is {width.seen:.2f} times as wide, and the rest is "
            "taken for a broad response. A batch that follows the labels would look the same."
        )
    log.info("%s", text)
