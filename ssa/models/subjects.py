"""Repeated measures: the part of a design that lies between its subjects, and the part within.

A tested term is judged by the noise of the part that tells most of it, as by R's `aov` with
`Error(subject)`. Within subjects, that takes only a coefficient for each. Between them, each
subject becomes one sample, which is the mean of its own.
"""

from collections.abc import Sequence

import numpy as np

from ssa.models.arrays import Floats

# A covariate with less than this share between subjects is estimated well enough within them to
# be taken off their means. Any other is fitted to those means, which costs a degree of freedom.
_HARDLY_BETWEEN = 0.2


def membership(subjects: Sequence[str]) -> Floats:
    """Samples x subjects, of 0 and 1. The subjects are in order of their names."""
    names, which = np.unique(subjects, return_inverse=True)
    return np.eye(len(names))[which]


def subject_means(columns: Floats, members: Floats) -> Floats:
    """Subjects x columns, from samples x columns."""
    return members.T @ columns / members.sum(axis=0)[:, None]


def shares_between(adjusted: Floats, tested: Floats, members: Floats) -> Floats:
    """For each direction that the tested columns add, the share of it that is between subjects."""
    added = np.linalg.qr(np.hstack([adjusted, tested]))[0][:, adjusted.shape[1] :]
    return np.linalg.eigvalsh(added.T @ members @ subject_means(added, members))


def parted_covariates(adjusted: Floats, members: Floats) -> tuple[Floats, Floats]:
    """Samples x columns, twice: the covariates to fit between subjects, and those to fit within."""
    basis = np.linalg.qr(adjusted)[0][:, 1:]
    shares, directions = np.linalg.eigh(basis.T @ members @ subject_means(basis, members))
    columns = basis @ directions * np.sqrt(len(basis))
    return columns[:, shares >= _HARDLY_BETWEEN], columns[:, shares < _HARDLY_BETWEEN]
