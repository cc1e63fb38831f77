"""Negative binomial log-linear models, fitted to a block of genes at once.

The model is that of McCarthy, Chen and Smyth (2012): log mean = X b + log library size, and
variance = mean + dispersion * mean^2. Counts here are samples x genes, from `DesignMatrix.blocks`.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from ssa.models.negative_binomial.design_matrix import DesignMatrix

# Where a whole group has no reads, the likelihood peaks at a log mean of minus infinity. A penalty
# of RIDGE * (log mean)^2 / 2 stops such means near 1e-7 reads, and moves the others by as little.
RIDGE = 1e-8
# Newton's method squares its error, so a last step this small leaves about 1e-6 in a log mean.
LAST_STEP = 1e-3
# A step that moves no log mean by more than this always raises the likelihood, because the
# curvature changes by at most a factor of e along it.
SAFE_STEP = 1.0
LONGEST_RISE = 5.0
MAX_STEPS = 200
# A count and its fitted mean both below this are a zero that the model fits exactly.
ZERO = 1e-4

# Reads added for the reported fold change alone, so that it is finite when one side has none.
PRIOR_COUNT = 0.125


class Fit(NamedTuple):
    coefficients: np.ndarray  # terms x genes
    log_mean: np.ndarray  # samples x genes
    converged: np.ndarray  # genes


def fit_glm(
    counts: np.ndarray,
    design: DesignMatrix,
    sizes: np.ndarray,
    dispersion: np.ndarray | float,
    start: np.ndarray | None = None,
) -> Fit:
    """Maximise each gene's likelihood, which is concave, by Newton's method."""
    offset = np.log(sizes)[:, None]
    phi = np.broadcast_to(dispersion, counts.shape[1])
    coefficients = _first_guess(counts, design, offset, phi) if start is None else start.copy()
    active = np.arange(counts.shape[1])
    y, log_mean = counts, design.predict(coefficients) + offset
    for _ in range(MAX_STEPS):
        mean = np.exp(log_mean)
        damping = 1 / (1 + phi * mean)
        slope = (y - mean) * damping - RIDGE * log_mean
        curvature = (1 + phi * y) * mean * damping * damping + RIDGE
        step = design.solve(curvature, slope)
        change = design.predict(step)
        length = np.abs(change).max(axis=0)
        far = np.flatnonzero(length > SAFE_STEP)
        if far.size:
            share = _step_share(y[:, far], log_mean[:, far], change[:, far], phi[far])
            step[:, far] *= share
            change[:, far] *= share
        coefficients[:, active] += step
        log_mean += change
        moving = ~(length < LAST_STEP)
        if not moving.all():
            active, phi = active[moving], phi[moving]
            y, log_mean = y.compress(moving, axis=1), log_mean.compress(moving, axis=1)
        if not active.size:
            break
    converged = np.ones(counts.shape[1], dtype=bool)
    converged[active] = False
    return Fit(coefficients, design.predict(coefficients) + offset, converged)


def fit_with_prior_count(
    counts: np.ndarray,
    design: DesignMatrix,
    sizes: np.ndarray,
    dispersion: np.ndarray | float,
    prior_count: float,
) -> Fit:
    """Fit after adding a few reads in proportion to library size, which keeps logs finite."""
    added = prior_count * sizes / sizes.mean()
    return fit_glm(counts + added[:, None], design, sizes + 2 * added, dispersion)


def deviance(counts: np.ndarray, log_mean: np.ndarray, dispersion: np.ndarray) -> np.ndarray:
    """Twice the log-likelihood that each gene's fit loses to a perfect one."""
    mean, size = np.exp(log_mean), 1 / dispersion
    units = (
        xlogy(counts, counts)
        - counts * log_mean
        - (counts + size) * np.log((counts + size) / (mean + size))
    )
    return np.maximum(2 * units.sum(axis=0), 0)


def residual_deviances(
    y: np.ndarray, design: DesignMatrix, log_mean: np.ndarray, dispersion: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each gene's deviance, and its degrees of freedom."""
    exact_zeros = (y < ZERO) & (log_mean < np.log(ZERO))
    return deviance(y, log_mean, dispersion), residual_df(design, exact_zeros)


def residual_df(design: DesignMatrix, exact_zeros: np.ndarray) -> np.ndarray:
    """Each gene's degrees of freedom, without the samples that are fitted as zero."""
    df = np.full(exact_zeros.shape[1], design.residual_df)
    affected = exact_zeros.any(axis=0)
    patterns, which = np.unique(~exact_zeros.T[affected], axis=0, return_inverse=True)
    left = [rest.sum() - np.linalg.matrix_rank(design.matrix * rest[:, None]) for rest in patterns]
    df[affected] = np.array(left, dtype=int)[which.ravel()]
    return df


def _first_guess(
    y: np.ndarray, design: DesignMatrix, offset: np.ndarray, phi: np.ndarray
) -> np.ndarray:
    """Weighted least squares on the log counts."""
    mean = y + 0.25
    weights = mean / (1 + phi * mean)
    return design.solve(weights, weights * (np.log(mean) - offset))


def _step_share(
    y: np.ndarray, log_mean: np.ndarray, change: np.ndarray, phi: np.ndarray
) -> np.ndarray:
    """How much of each long step to take: halve it until it gains, or is short enough to."""

    def loss(genes: np.ndarray, eta: np.ndarray) -> np.ndarray:
        spread = (y[:, genes] + 1 / phi[genes]) * np.log1p(phi[genes] * np.exp(eta))
        return (spread - y[:, genes] * eta + RIDGE / 2 * eta * eta).sum(axis=0)

    # No mean may leap far above its present value or one read, where exp could overflow.
    room = LONGEST_RISE - np.minimum(log_mean, 0)
    share = 1 / np.maximum((change / room).max(axis=0), 1)
    length = np.abs(change).max(axis=0)
    genes = np.arange(len(phi))
    before = loss(genes, log_mean)
    while genes.size:
        after = loss(genes, log_mean[:, genes] + share[genes] * change[:, genes])
        genes = genes[(after > before[genes]) & (share[genes] * length[genes] > SAFE_STEP)]
        share[genes] /= 2
    return share


class Effects(NamedTuple):
    log2_fold_changes: np.ndarray  # genes x tested terms
    errors: np.ndarray  # Wald's standard error of the last
    likelihood_ratio: np.ndarray
    converged: np.ndarray


def treatment_effects(
    counts: np.ndarray,
    null: DesignMatrix,
    full: DesignMatrix,
    sizes: np.ndarray,
    dispersion: np.ndarray,
) -> Effects:
    """Test the last terms of the full design, which the null design lacks."""
    effects, ratio = np.empty((len(counts), full.terms - null.terms)), np.empty(len(counts))
    errors, converged = np.empty(len(counts)), np.empty(len(counts), dtype=bool)
    for rows, y in full.blocks(counts):
        phi = dispersion[rows]
        shrunk = fit_with_prior_count(y, full, sizes, phi, PRIOR_COUNT)
        free = fit_glm(y, full, sizes, phi, shrunk.coefficients)
        tied = fit_glm(y, null, sizes, phi)
        effects[rows] = shrunk.coefficients[null.terms :].T / np.log(2)
        means = np.exp(shrunk.log_mean)
        errors[rows] = full.last_error(means / (1 + phi * means)) / np.log(2)
        ratio[rows] = deviance(y, tied.log_mean, phi) - deviance(y, free.log_mean, phi)
        converged[rows] = shrunk.converged & free.converged & tied.converged
    return Effects(effects, errors, np.maximum(ratio, 0), converged)
