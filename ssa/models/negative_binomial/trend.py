"""Local averages over genes of similar abundance.

This is local regression of degree 0 with tricube weights (Loader 1999). It is computed at a few
knots, closer where genes are dense, and joined by straight lines.
"""

import numpy as np

# An interval between knots is halved while it is longer than this share of the bandwidth.
KNOT_SPACING = 0.8
# Abundances closer than this are ties, and keep the bandwidth above zero.
LEAST_BANDWIDTH = 1e-6


def local_average(values: np.ndarray, abundance: np.ndarray) -> np.ndarray:
    """Smooth each row of values (anything x genes) against the genes' abundance."""
    neighbours = _neighbours(len(abundance))
    bandwidths = _knots(abundance, neighbours)
    knots = sorted(bandwidths)
    at_knots = []
    for knot in knots:
        distance = np.minimum(np.abs(abundance - knot) / bandwidths[knot], 1)
        weights = (1 - distance**3) ** 3
        if not weights.any():
            weights = 1.0 * (np.abs(abundance - knot) <= bandwidths[knot])
        at_knots.append(np.einsum("kg,g->k", values, weights) / weights.sum())
    return np.array([np.interp(abundance, knots, row) for row in np.transpose(at_knots)])


def _neighbours(genes: int) -> int:
    """How many genes an average spans: all of up to 50, falling toward a quarter of many."""
    span = min(1.0, 0.25 + 0.75 * (50 / genes) ** 0.5)
    return int(genes * span + 1e-9)


def _knots(abundance: np.ndarray, neighbours: int) -> dict[float, float]:
    """Each knot, with its bandwidth: the distance to its furthest neighbour."""

    def bandwidth(knot: float) -> float:
        distances = np.partition(np.abs(abundance - knot), neighbours - 1)
        return max(distances[neighbours - 1], LEAST_BANDWIDTH)

    intervals = [(abundance.min(), abundance.max())]
    knots = {knot: bandwidth(knot) for knot in intervals[0]}
    while intervals:
        left, right = intervals.pop()
        if right - left > KNOT_SPACING * min(knots[left], knots[right]):
            middle = (left + right) / 2
            knots[middle] = bandwidth(middle)
            intervals += [(left, middle), (middle, right)]
    return knots
