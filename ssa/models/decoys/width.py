"""How much wider or narrower the real labels' null is than the average decoy's.

Genes move in blocks, so one labelling's null differs in width from another's. The middle of the
real statistics shows that. But a treatment that moves most genes a little widens the middle too,
so only as much is put down to chance as the residuals show that chance can do.
"""

import math

import numpy as np

from ssa.models.decoys.coordinates import Coordinates
from ssa.models.model import Floats

NARROWEST, WIDEST = 0.6, 1.5
_MIDDLE = 0.9  # of the null
# False genes come mostly from the labellings that are wide by chance. If the log of the width has
# the variance v, and the number of false genes grows as its power c, their mean log is c v.
_POWER = 6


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


def widest_by_chance(variances: Floats, coordinates: Coordinates) -> float:
    """`variances` are those of the m principal directions, of which the labels' is any mixture."""
    k, m = coordinates.k, coordinates.m
    among_decoys = np.var(variances / variances.mean()) / (2 * k * (m + 2))
    # A decoy's variance is part of the mean that it is set against, and the real labels' is not.
    of_labels = among_decoys * (m + 1) / (m - 1)
    return math.exp(min(_POWER * of_labels, math.log(WIDEST)))


def principal_variances(coordinates: Coordinates) -> Floats:
    """The median F in each principal direction of the residuals."""
    parts = (coordinates.residuals @ coordinates.spectrum[1]) ** 2
    others = coordinates.prior_df + coordinates.squares[:, None] - parts
    return np.median(parts / others, axis=0)


def limited(width: float, widest: float) -> float:
    """Where chance can't widen a null it can't narrow one, though it narrows them more easily."""
    return min(max(width, NARROWEST, widest**-2), widest)
