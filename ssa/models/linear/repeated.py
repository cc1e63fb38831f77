"""From each sample's values to each subject's, for a term that is tested between subjects."""

import numpy as np

from ssa.models.arrays import Floats, thinned
from ssa.models.design import Design
from ssa.models.linear.least_squares import null_fits
from ssa.models.subjects import membership, parted_covariates, subject_means

_TRIM = 0.15  # of the rows' correlations at each end, as in limma's duplicateCorrelation
_MOST_ROWS = 5000  # to learn the correlation from


def by_subject(values: Floats, weights: Floats | None, design: Design) -> tuple[Floats, Floats]:
    """Rows x subjects, twice: their means, and the inverse of those means' variances.

    Args:
        values: Rows x samples, with NaN where missing.
        weights: Like `values`, if some are more precise than others.
        design: That of the samples. The subjects are in the order of its `replicates`.
    """
    members = membership(design.subjects)
    precisions = ~np.isnan(values) * (1.0 if weights is None else weights)
    within = parted_covariates(design.adjusted, members)[1]
    if within.size:
        values = values - _slopes_within(values, precisions, within, members) @ within.T
    totals = precisions @ members
    is_seen = totals > 0
    totals[~is_seen] = 1
    means = np.where(is_seen, (np.nan_to_num(values) * precisions) @ members / totals, np.nan)
    shared = correlation(values, design)
    variances = shared * (np.sqrt(precisions) @ members / totals) ** 2 + (1 - shared) / totals
    return means, 1 / variances


def correlation(values: Floats, design: Design) -> float:
    """The typical row's correlation between samples of one subject, or 0 if it can't be seen."""
    complete = values[thinned(np.flatnonzero(~np.isnan(values).any(axis=1)), _MOST_ROWS)].T
    members = membership(design.subjects)
    within = _mean_squares(complete, np.hstack([members, design.matrix]))
    between = _mean_squares(subject_means(complete, members), design.replicates.matrix)
    usable = (within > 0) & (between > 0)
    if not usable.any():
        return 0.0
    sizes = members.sum(axis=0)
    of_subjects = between[usable] - within[usable] * np.mean(1 / sizes)
    of_rows = np.clip(
        of_subjects / (of_subjects + within[usable]), 0.01 - 1 / (sizes.max() - 1), 0.99
    )
    ordered, cut = np.sort(np.arctanh(of_rows)), int(_TRIM * len(of_rows))
    return max(float(np.tanh(ordered[cut : len(ordered) - cut].mean())), 0.0)


def _mean_squares(columns: Floats, matrix: Floats) -> Floats:
    """The mean square of each column's residuals, or 0 if the matrix leaves none."""
    coefficients, _, rank, _ = np.linalg.lstsq(matrix, columns)
    df = len(matrix) - rank
    squares = np.sum((columns - matrix @ coefficients) ** 2, axis=0)
    return squares / df if df else np.zeros(len(squares))


def _slopes_within(values: Floats, weights: Floats, covariates: Floats, members: Floats) -> Floats:
    """Rows x covariates, from the differences within subjects. A row that can't tell has zeros."""
    subjects = np.column_stack([np.ones(len(members)), members[:, 1:]])
    slopes = [fit.add(covariates).coefficients for _, fit in null_fits(values, subjects, weights)]
    return np.nan_to_num(np.hstack(slopes).T)
