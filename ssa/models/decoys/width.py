"""How much wider or narrower the real labels' null is than the average decoy's.

Genes move in blocks, so one labelling's null differs in width from another's. The middle of the
real statistics shows that. But a treatment that moves most genes a little widens the middle too,
so only as much is put down to chance as the residuals show that chance can do. A width that is
far beyond that is a response, and tells nothing of the chance part.
"""

import math
from typing import NamedTuple

import numpy as np

from ssa.models.arrays import Floats
from ssa.models.decoys.coordinates import Coordinates
from ssa.models.design import Design

NARROWEST, WIDEST = 0.6, 1.5
# False genes come mostly from the labellings that are wide by chance. If the log of the width has
# the variance v, and the number of false genes grows as its power c, their mean log is c v.
_POWER = 6
_SELDOM, _TRIALS = 0.02, 5000
_MIDDLE = 0.9  # of the null; few of the real statistics that are as small are responses


class Width(NamedTuple):
    """The width of the real labels' statistics, over that of the average decoy's."""

    seen: float  # in their middle
    used: float  # the part of that which is put down to chance
    is_response: bool = False  # whether chance can't reach the one that was seen


class Limits(NamedTuple):
    """How much of a width can be put down to chance."""

    narrowest: float
    widest: float
    expected: float  # from the noise of the groups that weigh most, and at least 1
    unreachable: float

    def apply(self, seen: float) -> Width:
        if seen > max(self.widest, self.unreachable):
            return Width(seen, self.expected, is_response=True)
        return Width(seen, min(max(seen, self.narrowest), self.widest))


def plain_limits(coordinates: Coordinates, design: Design) -> Limits:
    """The limits with no factors removed, from the median row's noise along each axis."""
    totals = coordinates.prior_df + coordinates.squares
    shares = (part**2 / (totals - part**2) for part in coordinates.residuals.T)
    variances = np.array([np.median(share) for share in shares]) + np.finfo(float).tiny
    return _limits(variances, _by_level(variances, coordinates.basis, design), design)


def adjusted_limits(precisions: Floats, directions: Floats, design: Design) -> Limits:
    """The limits with factors removed, where a variance is one over a mixture of precisions."""
    return _limits(precisions, 1 / _by_level(precisions, directions, design), design)


def _by_level(values: Floats, directions: Floats, design: Design) -> Floats:
    """For each sample, the mean of the directions' values within its level, over that of all."""
    levels, shares = design.level_indices, directions**2
    room = np.bincount(levels, shares.sum(axis=1))
    sums = np.bincount(levels, shares @ (values / values.mean()))
    return np.divide(sums, room, out=np.ones(len(room)), where=room > 1e-6)[levels]


def _limits(principal: Floats, of_samples: Floats, design: Design) -> Limits:
    """The limits, if the labels may lie along any mixture of directions with `principal` values."""
    k, m = len(design.tested), len(principal)
    among_decoys = np.var(principal / principal.mean()) / (2 * k * (m + 2))
    # A decoy's variance is part of the mean that it is set against, and the real labels' is not.
    of_labels = among_decoys * (m + 1) / (m - 1)
    widest = math.exp(min(_POWER * of_labels, math.log(WIDEST)))
    # A small group weighs more in the test than in the residuals, and may be the noisier one.
    tested = np.linalg.qr(design.matrix)[0][:, -k:]
    expected = math.sqrt(np.sum(tested**2, axis=1) @ of_samples / k)
    narrowest, expected = max(NARROWEST, widest**-2) * min(expected, 1), max(expected, 1)
    return Limits(narrowest, widest * expected, expected, _unreachable(principal, k) * expected)


def _unreachable(principal: Floats, k: int) -> float:
    """The width that chance seldom passes, if each direction's excess is a factor of its own.

    The labels line up with each factor as far as an F says, apart from the other factors.
    """
    m, least = len(principal), principal.min()
    alignments = np.random.default_rng(0).f(k, m, (_TRIALS, m))
    variances = least + alignments @ (np.sort(principal) - least) / m
    return math.sqrt(np.quantile(variances, 1 - _SELDOM) / principal.mean())


def observed_width(real: Floats, null: Floats) -> float:
    """The s at which the middle of real / s has the same mean as the null's. Both are |t|."""
    cut = np.quantile(null, _MIDDLE)
    middle = null[null <= cut].mean()
    ordered = np.sort(real)
    sums, width = np.cumsum(ordered), 1.0
    for _ in range(50):
        inside = max(int(np.searchsorted(ordered, width * cut)), 1)
        width = sums[inside - 1] / inside / middle
    return float(width)
