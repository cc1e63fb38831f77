"""Dispersions by weighted likelihood empirical Bayes (McCarthy, Chen and Smyth 2012).

Each gene's Cox-Reid likelihood is tabulated on a grid of dispersions. The average of those curves
over genes of similar abundance acts as a prior, and pulls each gene's estimate toward the trend.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from ssa.models.arrays import Floats
from ssa.models.negative_binomial.design_matrix import DesignMatrix
from ssa.models.negative_binomial.glm import (
    RIDGE,
    fit_glm,
    fit_with_prior_count,
    residual_deviances,
)
from ssa.models.variance_prior import variance_prior

GRID = 0.1 * 2.0 ** np.arange(-10, 11)

PRIOR_COUNT = 2.0

# An interval between knots is halved while it is longer than this share of the bandwidth.
KNOT_SPACING = 0.8
# Abundances closer than this are ties, and keep the bandwidth above zero.
LEAST_BANDWIDTH = 1e-6


class Dispersions(NamedTuple):
    genewise: np.ndarray
    trend: np.ndarray
    log_cpm: np.ndarray
    prior_df: float
    converged: np.ndarray


def estimate_dispersions(
    counts: np.ndarray, design: DesignMatrix, sizes: np.ndarray
) -> Dispersions:
    """Shrunken dispersions for genes x samples counts, with the abundances of their trend."""
    curves = np.empty((len(GRID), len(counts)))
    converged = np.empty(len(counts), dtype=bool)
    for rows, y in design.blocks(counts):
        curves[:, rows], converged[rows] = cox_reid_curves(y, design, sizes)
    common = _best(curves.sum(axis=1, keepdims=True)).item()
    log_cpm = average_log_cpm(counts, sizes, common)
    shared = local_average(curves, log_cpm)
    trend = _best(shared)
    df = _prior_df(counts, design, sizes, trend, log_cpm)
    genewise = trend if np.isinf(df) else _best(curves + df / design.residual_df * shared)
    return Dispersions(genewise, trend, log_cpm, df, converged)


def _prior_df(
    counts: Floats, design: DesignMatrix, sizes: Floats, trend: Floats, abundance: Floats
) -> float:
    """How far to trust the trend: infinite if genes scatter about it no more than by chance.

    Residual deviances about the trend are taken as scaled F variables, and the second degrees of
    freedom are found from the variance of their logs (Smyth 2004; Chen, Lun and Smyth 2014).
    """
    deviances, df = np.empty(len(counts)), np.empty(len(counts))
    for rows, y in design.blocks(counts):
        log_mean = fit_glm(y, design, sizes, trend[rows]).log_mean
        deviances[rows], df[rows] = residual_deviances(y, design, log_mean, trend[rows])
    return variance_prior(deviances / np.maximum(df, 1), df, abundance)[1]


def cox_reid_curves(
    y: np.ndarray, design: DesignMatrix, sizes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Adjusted profile log-likelihoods (grid x genes) up to a constant, and which converged."""
    curves = np.empty((len(GRID), y.shape[1]))
    converged = np.ones(y.shape[1], dtype=bool)
    # Counts repeat, and the log gamma function is the dearest term.
    distinct, which = np.unique(y, return_inverse=True)
    which = which.reshape(y.shape)
    start = None
    for i, phi in enumerate(GRID):
        fit = fit_glm(y, design, sizes, phi, start)
        start = fit.coefficients
        converged &= fit.converged
        size, mean = 1 / phi, np.exp(fit.log_mean)
        gamma_terms = gammaln(distinct + size) - gammaln(size) + distinct * np.log(phi)
        units = gamma_terms[which] + y * fit.log_mean - (y + size) * np.log1p(phi * mean)
        adjustment = design.log_determinant(mean / (1 + phi * mean) + RIDGE) / 2
        curves[i] = units.sum(axis=0) - adjustment
    return curves - curves.max(axis=0), converged


def _best(curves: np.ndarray) -> np.ndarray:
    """The dispersion at which each curve is highest."""
    return GRID[0] * 2 ** peak(curves)


def average_log_cpm(counts: np.ndarray, sizes: np.ndarray, dispersion: float) -> np.ndarray:
    """log2 counts per million, from a model with one mean for all samples."""
    intercept = DesignMatrix(np.ones((len(sizes), 1)))
    log_share = np.empty(len(counts))
    for rows, y in intercept.blocks(counts):
        fit = fit_with_prior_count(y, intercept, sizes, dispersion, PRIOR_COUNT)
        log_share[rows] = fit.coefficients[0]
    return (log_share + np.log(1e6)) / np.log(2)


def peak(curves: np.ndarray) -> np.ndarray:
    """Where a cubic spline through each column (grid x genes) is highest, in grid steps."""
    curves = curves - curves.max(axis=0)
    bends = _second_derivatives(curves)
    genes = np.arange(curves.shape[1])
    top = curves.argmax(axis=0)
    position, height = top.astype(float), np.zeros(len(genes))
    for left in (np.maximum(top - 1, 0), np.minimum(top, len(curves) - 2)):
        # On this interval the spline is a + b t + c t^2 + d t^3, for t from 0 to 1.
        a, c = curves[left, genes], bends[left, genes] / 2
        d = (bends[left + 1, genes] - bends[left, genes]) / 6
        b = curves[left + 1, genes] - a - c - d
        with np.errstate(all="ignore"):
            t = b / (np.sqrt(c * c - 3 * b * d) - c)
            value = a + t * (b + t * (c + t * d))
        better = (t > 0) & (t < 1) & (value > height)
        position[better], height[better] = (left + t)[better], value[better]
    return position


def _second_derivatives(y: np.ndarray) -> np.ndarray:
    """Solve the spline's tridiagonal equations.

    At each end, its third derivative is that of the cubic through the last four points (Forsythe,
    Malcolm and Moler 1977).
    """
    second = np.diff(y, 2, axis=0)
    bends = np.vstack([second[0] - second[1], 6 * second, second[-1] - second[-2]])
    diagonal = np.full(len(y), 4.0)
    # The end equations read m[0] - m[1] and m[-1] - m[-2]; negated, every off-diagonal is 1.
    diagonal[[0, -1]] = -1
    bends[[0, -1]] *= -1
    for i in range(1, len(y)):
        diagonal[i] -= 1 / diagonal[i - 1]
        bends[i] -= bends[i - 1] / diagonal[i - 1]
    bends[-1] /= diagonal[-1]
    for i in reversed(range(len(y) - 1)):
        bends[i] = (bends[i] - bends[i + 1]) / diagonal[i]
    return bends


def local_average(values: np.ndarray, abundance: np.ndarray) -> np.ndarray:
    """Smooth each row of values (anything x genes) against the genes' abundance.

    This is local regression of degree 0 with tricube weights (Loader 1999). It is computed at a few
    knots, closer where genes are dense, and joined by straight lines.
    """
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
