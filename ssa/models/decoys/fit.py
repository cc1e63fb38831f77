"""One assay's moderated t or F, and the decoys that show what chance makes of it."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import fdtri

from ssa.entrance import setting
from ssa.errors import InputError
from ssa.models.decoys.coordinates import ROWS_A_DIRECTION, Coordinates, coordinates_of
from ssa.models.decoys.hidden_factors import without_factors
from ssa.models.decoys.log_counts import Logs, log_counts
from ssa.models.decoys.width import Limits, observed_width, plain_limits
from ssa.models.design import Design
from ssa.models.linear.linear_model import linear_labels, linear_table
from ssa.models.measurements import Measurements
from ssa.models.model import LOG2_CHANGE, Floats, Labels, Test

log = logging.getLogger(__name__)

_FOR_THE_MIDDLE = 2_000_000  # decoy statistics are plenty
_NOTABLY_WIDER = 1.1


class Variant(NamedTuple):
    """An assay's coordinates, with or without its hidden factors."""

    coordinates: Coordinates
    limits: Limits

    def rough_f(self) -> Floats:
        """The real F over the square of its width, as an F distribution would show that."""
        own = self.coordinates
        null = np.sqrt(fdtri(own.k, own.prior_df + own.m, np.linspace(0.0005, 0.9995, 1000)))
        return own.real_f / self.limits.apply(observed_width(np.sqrt(own.real_f), null)) ** 2


def decoy_fit(measurements: Measurements, design: Design, *, hidden_factors: bool) -> "DecoyFit":
    if scale := measurements.scale:
        values = measurements.values.to_numpy(float)
        logs = Logs(np.ones(len(values), bool), values, None, np.ones(values.shape[1]))
    else:
        logs = log_counts(measurements, design)
    kept = logs.kept.copy()
    kept[logs.kept], plain = coordinates_of(logs.values, design, logs.weights)
    variants = [Variant(plain, plain_limits(plain, design))]
    if plain.has_rows_to_spare:
        by_all_rows = measurements.steady is None and (not scale or scale.centred)
        variants.append(Variant(*without_factors(plain, design, recentre=by_all_rows)))
    elif hidden_factors:
        raise InputError(
            f"{len(plain.effects):,} tested rows are too few to find hidden factors among these "
            f"samples, which takes {ROWS_A_DIRECTION * plain.m:,}. Give every row that was "
            f"measured, or turn {setting('hidden_factors')} off for this assay."
        )
    change = scale.change if scale else LOG2_CHANGE
    chosen = variants[1] if hidden_factors else variants[0]
    return DecoyFit(design, linear_labels(design, change), kept, logs.scales, chosen, variants)


@dataclass(frozen=True, eq=False)
class DecoyFit:
    design: Design
    labels: Labels
    kept: NDArray[np.bool_]
    scales: Floats
    chosen: Variant
    variants: Sequence[Variant]

    @property
    def table(self) -> pd.DataFrame:
        own = self.chosen.coordinates
        test = _test(np.copysign(own.own_f, own.effects[:, -1]), own, own.tested, own.df)
        table = linear_table(self.design, test, own.coefficients, own.average)
        return table.assign(statistic=np.abs(_real_test(own.real_f, own).scores))

    def tests(self, shuffles: Sequence[Design]) -> Iterator[Test]:
        """The real test, and then each decoy's, scaled to the width of the real null."""
        own = self.chosen.coordinates
        yield _real_test(own.real_f, own)
        if not shuffles:
            return
        draws = np.array([design.tested_columns for design in shuffles])
        decoys = [own.decoy_f(each).astype(np.float32) for each in _directions(draws, own.basis)]
        middles = np.maximum([np.median(np.abs(f)) for f in decoys], 1e-12)
        factors = np.mean(np.sqrt(middles)) ** 2 / middles
        step = 1 + len(decoys) * len(own.effects) // _FOR_THE_MIDDLE
        null = np.sqrt(np.abs([f[::step] for f in decoys]) * factors[:, None])
        width = self._width(null.ravel())
        tested, df = np.full((2, len(own.effects)), [[own.k], [own.m]], float)
        for f, factor in zip(decoys, factors, strict=True):
            yield _test(f.astype(float) * factor * width**2, own, tested, df)

    def factor_tests(self) -> list[Test]:
        if not self.variants[1:]:
            return []
        return [_real_test(each.rough_f(), each.coordinates) for each in self.variants]

    def _width(self, null: Floats) -> float:
        seen = observed_width(np.sqrt(self.chosen.coordinates.real_f), null)
        width = self.chosen.limits.apply(seen)
        text = f"Its null is taken to be {width:.2f} times as wide as the average decoy's."
        if seen > _NOTABLY_WIDER * width:
            text += (
                f" The middle of its statistics is {seen:.2f} times as wide, and the rest is taken "
                "for a broad response. A batch that follows the labels would look the same."
            )
        log.info("%s", text)
        return width


def _real_test(f: Floats, own: Coordinates) -> Test:
    """From F values on the scale of a row with no gaps."""
    tested, df = np.full((2, len(f)), [[own.k], [own.m]], float)
    return _test(np.copysign(f, own.effects[:, -1]), own, tested, df)


def _test(signed_f: Floats, own: Coordinates, tested: Floats, df: Floats) -> Test:
    if own.k == 1:
        return Test(np.copysign(np.sqrt(np.abs(signed_f)), signed_f), own.prior_df + df)
    return Test(signed_f, own.prior_df + df, tested)


def _directions(draws: Floats, basis: Floats) -> Floats:
    """For each decoy, m x k orthonormal directions that follow its samples x k draws."""
    directions, triangles = np.linalg.qr(basis.T @ draws)
    return directions * np.sign(np.diagonal(triangles, axis1=1, axis2=2))[:, None]
