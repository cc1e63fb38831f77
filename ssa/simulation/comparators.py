"""Methods for two sequences whose null distributions are known, which the paper compares with.

GPA and repfdr share a mixture over the states 00, 10, 01 and 11, and a rule to decide.
"""

from math import isqrt

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import xlogy
from scipy.stats import false_discovery_control

GPA_LEAST_UPDATES, GPA_MOST_UPDATES = 11, 1999
GPA_TOLERANCE = 1e-10

MOST_BREAKS = 120
SPLINE_DF = 7
REPFDR_MOST_UPDATES = 10_000
REPFDR_TOLERANCE = 1e-12


def state_likelihoods(ratios: np.ndarray) -> np.ndarray:
    """Each state's likelihood over that of 00, from the two sequences' likelihood ratios."""
    first, second = ratios
    return np.array([np.ones_like(first), first, second, first * second])


def local_fdr(shares: np.ndarray, likelihoods: np.ndarray) -> np.ndarray:
    """The posterior probability of any state but 11."""
    return 1 - shares[3] * likelihoods[3] / (shares @ likelihoods)


def largest_set(local: np.ndarray, alpha: float) -> np.ndarray:
    """The most features with a mean local fdr of at most alpha; ties go by input order."""
    order = np.argsort(local, kind="stable")
    declared = np.empty(len(local), dtype=bool)
    declared[order] = np.cumsum(local[order]) <= alpha * np.arange(1, len(local) + 1)
    return declared


def gpa_local_fdr(p: np.ndarray) -> np.ndarray:
    """The local fdr of a simultaneous signal for each row of n x 2 p-values.

    This is GPA without annotations (Chung et al. 2014): non-null p-values are Beta(a, 1), fitted by
    EM.
    """
    n = len(p)
    log_p = np.log(np.maximum(np.ascontiguousarray(p.T), 1e-30))
    a = np.full((2, 1), 0.1)
    shares = _floored(np.array([0.79, 0.1, 0.1, 0.01]), n)
    likelihoods = state_likelihoods(a * np.exp((a - 1) * log_p))
    density = shares @ likelihoods
    fit = -np.inf

    for update in range(1, GPA_MOST_UPDATES + 1):
        last_e_step = shares, likelihoods
        weighted = likelihoods * (1 / density)
        expected = shares * weighted.sum(axis=1)
        log_p_sums = shares[:, None] * (weighted @ log_p.T)
        for d, non_null in enumerate([[1, 3], [2, 3]]):
            a[d] = min(max(-expected[non_null].sum() / log_p_sums[non_null, d].sum(), 0.001), 0.999)
        shares = _floored(expected / n, n)

        likelihoods = state_likelihoods(a * np.exp((a - 1) * log_p))
        density = shares @ likelihoods
        previous, fit = fit, np.log(density).sum()
        if update >= GPA_LEAST_UPDATES and abs(fit - previous) < GPA_TOLERANCE * abs(fit):
            break
    return local_fdr(*last_e_step)


def gpa(p: np.ndarray, alpha: float) -> np.ndarray:
    local = gpa_local_fdr(p)
    return local <= local[largest_set(local, alpha)].max(initial=-1)


def _floored(shares: np.ndarray, n: int) -> np.ndarray:
    shares = np.maximum(shares, 1 / n)
    return shares / shares.sum()


def repfdr_local_fdr(z: np.ndarray) -> np.ndarray:
    """The local fdr of a simultaneous signal for each row of n x 2 z-scores with N(0, 1) nulls.

    This is repfdr with two states (Heller and Yekutieli 2014): empirical Bayes on binned z-scores.
    """
    first, second = (_likelihood_ratios(column) for column in z.T)
    if first is None or second is None:
        return np.ones(len(z))

    # Binning leaves few distinct pairs, so the EM runs on those, weighted by their numbers.
    pairs, pair_of, sizes = np.unique(first + 1j * second, return_inverse=True, return_counts=True)
    likelihoods = state_likelihoods(np.array([pairs.real, pairs.imag]))
    weighted = likelihoods * (sizes / len(z))
    shares = np.array([0.9, 0.1 / 3, 0.1 / 3, 0.1 / 3])
    for _ in range(REPFDR_MOST_UPDATES):
        previous, shares = shares, shares * (weighted @ (1 / (shares @ likelihoods)))
        if abs(shares - previous).max() < REPFDR_TOLERANCE:
            break
    return local_fdr(shares, likelihoods)[pair_of]


def repfdr(z: np.ndarray, alpha: float) -> np.ndarray:
    return largest_set(repfdr_local_fdr(z), alpha)


def _likelihood_ratios(z: np.ndarray) -> np.ndarray | None:
    """P(bin | non-null) / P(bin | null) for each z, or None if the sequence looks wholly null."""
    breaks = np.linspace(z.min(), z.max(), min(MOST_BREAKS, isqrt(len(z))))
    middles = (breaks[:-1] + breaks[1:]) / 2
    bins = np.searchsorted(breaks[1:-1], z)
    fitted = _smoothed(middles, np.bincount(bins, minlength=len(middles)))
    # The floor keeps a product of two ratios finite beyond |z| = 21.
    null = np.maximum(np.exp(-(middles**2) / 2), 1e-100)
    null *= fitted.sum() / null.sum()

    lower, upper = np.quantile(z, [0.25, 0.75])
    central = (lower < middles) & (middles < upper)
    if fitted[central].sum() >= null[central].sum():
        return None
    null_share = fitted[central].sum() / null[central].sum()

    local = np.minimum(1, null_share * null / fitted)
    surely_null = np.append(np.flatnonzero(local == 1), fitted.argmax())
    local[surely_null.min() : surely_null.max() + 1] = 1
    non_null = (1 - local) * fitted
    if not non_null.any():
        return None
    return ((non_null / non_null.sum()) / (null / null.sum()))[bins]


def _smoothed(x: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Poisson regression of counts on a natural cubic spline, by reweighted least squares."""
    knots = np.linspace(x[0], x[-1], SPLINE_DF + 1)
    basis = CubicSpline(knots, np.eye(len(knots)), bc_type="natural")(x)
    fitted, deviance = counts + 0.1, np.inf
    for _ in range(25):
        root = np.sqrt(fitted)
        working = np.log(fitted) + counts / fitted - 1
        coefficients = np.linalg.lstsq(basis * root[:, None], working * root)[0]
        fitted = np.exp(np.clip(basis @ coefficients, -36, 36))
        previous, deviance = deviance, 2 * (xlogy(counts, counts / fitted) - counts + fitted).sum()
        if abs(deviance - previous) < 1e-8 * (deviance + 0.1):
            break
    return fitted


def r_values(p: np.ndarray, alpha: float, adaptive: bool = False, w: float = 0.5) -> np.ndarray:
    """The r-value of each row of n x 2 p-values, or NaN unless both studies select it.

    This is radjust, non-directional (Bogomolov and Heller 2018): each study tests what the other
    selects. `w` is the first study's share of alpha.
    """
    weights = np.array([w, 1 - w])
    selected = p <= (alpha if adaptive else alpha * weights)
    both = np.flatnonzero(selected.all(axis=1))

    # A study pays for the features that the other selected, or for the nulls estimated among them.
    selected_by_other = selected[:, ::-1]
    tests = selected_by_other.sum(axis=0)
    if adaptive:
        tests = (1 + (selected_by_other & (p > alpha)).sum(axis=0)) / (1 - alpha)

    scores = (p[both] * tests / weights).max(axis=1)
    r = np.full(len(p), np.nan)
    r[both] = false_discovery_control(np.minimum(scores / len(both), 1))
    return r


def radjust(p: np.ndarray, alpha: float, adaptive: bool = False) -> np.ndarray:
    return r_values(p, alpha, adaptive) <= alpha


def overlap(p: np.ndarray, alpha: float) -> np.ndarray:
    return (false_discovery_control(p, axis=0) <= alpha).all(axis=1)
