"""One assay's moderated t or F, and the decoys that show what chance makes of it."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.messages import about
from ssa.models.arrays import Floats
from ssa.models.decoys.clusters import Clusters, clusters_in
from ssa.models.decoys.coordinates import ROWS_A_DIRECTION, coordinates_of
from ssa.models.decoys.hidden_factors import without_factors
from ssa.models.decoys.views import Decoys, View, agreeing, second_chance
from ssa.models.decoys.width import Width, plain_limits
from ssa.models.design import Design
from ssa.models.linear.linear_model import linear_labels, linear_table, logs_of
from ssa.models.measurements import Measurements
from ssa.models.model import Fit, Model, Test

log = logging.getLogger(__name__)

_NOTABLY_WIDER = 1.1

_REMOVAL = (
    "by a robust regression of the effects on the residuals, which adapts RUV-inv to work without "
    "control genes"
)
_REMOVED = (
    f"hidden factors were removed before testing, {_REMOVAL}. The reported effects are not "
    "adjusted for those factors"
)
_BOTH_WAYS = (
    f"each feature was also tested with hidden factors removed, {_REMOVAL}. The adjusted statistic "
    "was used if it was the stronger and agreed in direction, and the same rule was applied to the "
    "null statistics. The reported effects and p-values are not adjusted for those factors"
)
_OWN_RESPONSES = (
    "the subjects differed in their responses, so the error variance was estimated only from the "
    "variation between those responses"
)
CLUSTERED = (
    "samples formed clusters within the tested levels, so the error variance was estimated only "
    "from the variation between clusters"
)


@dataclass(frozen=True)
class DecoyModel(Model):
    """A model of counts or continuous values, whose `tests` take the designs of `decoys_of`."""

    hidden_factors: bool | None = None  # None tests with and without them

    def problems(self, design: Design) -> Iterator[str]:
        design = design.replicates
        if len(design.samples) > 2 and (problems := list(super().problems(design))):
            yield from problems
        elif design.missing_for_decoys:
            samples = len(design.samples)
            remedy = "Add replicates, drop a covariate" if design.adjusted_for else "Add replicates"
            yield (
                f"has too few degrees of freedom for the joint method: it has {samples} samples, "
                f"and its design would need {samples + design.missing_for_decoys}. {remedy}, or "
                f"leave {setting('bound')}, {setting('at_least')} and {setting('hidden_factors')} "
                "unset."
            )

    def fit(self, measurements: Measurements, design: Design) -> Fit:
        """Fit the rows as measured, and without hidden factors unless that is turned off."""
        scale, logs = measurements.scale, logs_of(measurements, design)
        design, hidden_factors, steps = design.replicates, self.hidden_factors, []
        kept, coordinates = coordinates_of(logs.values, design, logs.weights)
        clusters = clusters_in(coordinates, design)
        if clusters and clusters.are_subjects:
            if not clusters.are_responses:
                _warn_of_clusters(clusters, design)
            coordinates = coordinates.within(clusters.between)
            steps.append(_OWN_RESPONSES if clusters.are_responses else CLUSTERED)
        plain = View(coordinates, plain_limits(coordinates, design))
        if clusters and not clusters.are_subjects:
            # If they are subjects after all, the adjusted view would take them for factors, and
            # their width would be taken for a response.
            plain = plain._replace(limits=plain.limits._replace(unreachable=np.inf))
            hidden_factors = bool(hidden_factors)

        if hidden_factors and not coordinates.has_rows_to_spare:
            raise InputError(
                f"{len(coordinates.effects):,} tested rows are too few to find hidden factors "
                f"among these samples, which takes {ROWS_A_DIRECTION * coordinates.m:,}. Give "
                f"every row that was measured, or turn {setting('hidden_factors')} off for this "
                "assay."
            )
        adjusted = None
        if hidden_factors is not False and coordinates.has_rows_to_spare:
            by_all_rows = measurements.steady is None and (not scale or scale.centred)
            adjusted = without_factors(coordinates, design, recentre=by_all_rows)
            steps.append(_REMOVED if hidden_factors else _BOTH_WAYS)
        labels = linear_labels(measurements, design)._replace(steps=tuple(steps))
        views = _Views(plain, adjusted, adjusted if adjusted and hidden_factors else plain)
        return Fit(labels, logs.among_all(kept), views.table(design), logs.scales, views.tests)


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


class _Views(NamedTuple):
    """An assay's views. Effects and signs are always the plain one's, to agree with the counts."""

    plain: View
    adjusted: View | None
    leading: View  # the one whose test is the assay's; if it is the plain one, both count

    def table(self, design: Design) -> pd.DataFrame:
        plain, leading = self.plain.coordinates, self.leading.coordinates
        signed_f = np.copysign(leading.moderated_f, leading.effects[:, -1])
        test = Test.of(signed_f, leading.prior_df + leading.df, leading.tested, leading.k)
        table = linear_table(design, test, plain.coefficients, plain.errors, plain.average)
        table["statistic"] = np.abs(self._test(leading.real_f, leading.effects).scores)
        if self.adjusted and design.is_signed:
            table["adjusted_effect"] = self.adjusted.coordinates.coefficients[:, 0]
        return table

    def tests(self, decoys: Sequence[Design]) -> Iterator[Test]:
        """The real test, and then each decoy's."""
        plain, leading = self.plain.coordinates, self.leading.coordinates
        for_p_values = self._test(leading.real_f, leading.effects)
        if not decoys:
            yield for_p_values
            return
        draws = np.array([design.tested_columns for design in decoys])
        leading_decoys = self.leading.decoys(draws)
        _note_width(leading_decoys.width)
        if self.adjusted and self.leading is self.plain:
            tests = self._of_both_views(leading_decoys, self.adjusted.decoys(draws))
            yield next(tests)._replace(for_p_values=for_p_values)
            yield from tests
            return
        real_f = leading.real_f * agreeing(plain.effects, leading.effects)
        yield self._test(real_f, plain.effects)._replace(for_p_values=for_p_values)
        for f, effects in leading_decoys.tested():
            yield self._test(f * leading_decoys.width.used**2, effects)

    def _of_both_views(self, plain_decoys: Decoys, adjusted_decoys: Decoys) -> Iterator[Test]:
        """The tests in which each row takes its stronger view, on the scale of the plain one."""
        plain, adjusted = plain_decoys.coordinates, adjusted_decoys.coordinates
        variance = plain_decoys.width.used**2
        as_plain = adjusted.onto(plain)
        adjusted_f = as_plain(adjusted.real_f / adjusted_decoys.width.used**2) * variance
        real_f = np.maximum(plain.real_f, adjusted_f * agreeing(plain.effects, adjusted.effects))
        yield self._test(real_f, plain.effects)
        strengthened = plain.onto(plain, 1 / second_chance(plain))
        pairs = zip(plain_decoys.tested(), adjusted_decoys.tested(), strict=True)
        for (f, effects), (adjusted_f, adjusted_effects) in pairs:
            stronger = np.maximum(f, as_plain(adjusted_f) * agreeing(effects, adjusted_effects))
            yield self._test(strengthened(stronger) * variance, effects)

    def _test(self, f: Floats, effects: Floats) -> Test:
        """The test of F values that are on the scale of the leading view's rows with no gaps."""
        leading = self.leading.coordinates
        tested, df = (np.broadcast_to(float(n), f.shape) for n in (leading.k, leading.common_df))
        return Test.of(np.copysign(f, effects[:, -1]), df, tested, leading.k)


def _note_width(width: Width) -> None:
    text = f"Its null is taken to be {width.used:.2f} times as wide as the average decoy's."
    if width.seen > _NOTABLY_WIDER * width.used:
        text += (
            f" The middle of its statistics is {width.seen:.2f} times as wide, and the rest is "
            "taken for a broad response. A batch that follows the labels would look the same."
        )
    log.info("%s", text)
