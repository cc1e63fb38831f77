"""How far to trust the dispersion trend: its prior degrees of freedom.

Residual deviances about the trend are taken as scaled F variables, and the second degrees of
freedom are found from the variance of their logs (Smyth 2004; Chen, Lun and Smyth 2014).
"""

import numpy as np

from ssa.models.negative_binomial.design_matrix import DesignMatrix
from ssa.models.negative_binomial.glm import deviance, fit_glm
from ssa.models.variance_prior import variance_prior

# A count and its fitted mean both below this are a zero that the model fits exactly.
ZERO = 1e-4


def prior_df(
    counts: np.ndarray,
    design: DesignMatrix,
    sizes: np.ndarray,
    trend: np.ndarray,
    abundance: np.ndarray,
) -> float:
    """Infinite when genes scatter about the trend no more than chance would have them."""
    deviances, df = np.empty(len(counts)), np.empty(len(counts))
    for rows, y in design.blocks(counts):
        log_mean = fit_glm(y, design, sizes, trend[rows]).log_mean
        deviances[rows], df[rows] = residual_deviances(y, design, log_mean, trend[rows])
    return variance_prior(deviances / np.maximum(df, 1), df, abundance)[1]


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
