"""The prior that each feature's variance is shrunk toward (Smyth 2004; Law et al. 2014)."""

import numpy as np
from scipy.special import digamma, polygamma

# Variances are raised to this share of their median, so that a perfect fit has a finite log.
LEAST_VARIANCE = 1e-5


def variance_prior(
    variances: np.ndarray, df: np.ndarray, abundance: np.ndarray
) -> tuple[np.ndarray, float]:
    """Each gene's prior variance, and the prior's degrees of freedom.

    This is the method of moments on log variances, about a smooth trend in abundance.
    """
    usable = df > 0
    if usable.sum() < 2:
        return np.ones(len(df)), 0.0
    variances, df, x = variances[usable], df[usable], abundance[usable]
    least = LEAST_VARIANCE * (np.median(variances) or 1.0)
    logs = np.log(np.maximum(variances, least)) - digamma(df / 2) + np.log(df / 2)
    levels, which = np.unique(df, return_inverse=True)
    residuals, terms = _about_spline(logs, x)
    excess = (residuals**2).sum() / (len(x) - terms) - polygamma(1, levels / 2)[which].mean()
    order = np.argsort(x)
    trend = np.interp(abundance, x[order], (logs - residuals)[order])
    if not excess > 0:
        return np.exp(trend), np.inf
    half = _inverse_trigamma(excess)
    return np.exp(trend + digamma(half) - np.log(half)), 2 * half


def _about_spline(values: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, int]:
    """The residuals about a natural cubic spline in x, by Gram-Schmidt, and its number of terms."""
    directions: list[np.ndarray] = []
    for column in _spline_basis(x):
        rest = _without(column, directions)
        norm = np.sqrt((rest**2).sum())
        if norm > 1e-7 * np.sqrt((column**2).sum()):
            directions.append(rest / norm)
    return _without(values, directions), len(directions)


def _without(values: np.ndarray, directions: list[np.ndarray]) -> np.ndarray:
    for direction in directions:
        values = values - direction * (direction * values).sum()
    return values


def _spline_basis(x: np.ndarray) -> list[np.ndarray]:
    """Up to four functions, fewer for few genes, with knots at evenly spaced quantiles."""
    size = 1 + sum(len(x) >= genes for genes in (3, 6, 30))
    knots = np.unique(np.quantile(x, np.linspace(0, 1, size)))
    if len(knots) == 1:
        return [np.ones_like(x)]
    cubes = [np.maximum(x - knot, 0) ** 3 / (knots[-1] - knot) for knot in knots[:-1]]
    return [np.ones_like(x), x - knots[0], *(cube - cubes[-1] for cube in cubes[:-1])]


def _inverse_trigamma(value: float) -> float:
    """Newton's method on 1 / trigamma, which is nearly straight (Smyth 2004, appendix)."""
    x = 0.5 + 1 / value
    while True:
        trigamma = polygamma(1, x)
        step = trigamma * (1 - trigamma / value) / polygamma(2, x)
        x += step
        if not -step > 1e-10 * x:
            return float(x)
