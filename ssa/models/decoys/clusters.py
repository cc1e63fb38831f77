"""Samples that come in clusters inside the tested levels, as those of one animal do.

The labels then differ only between clusters, so the small noise within a cluster says nothing of
what chance can do to an effect.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from ssa.models.decoys.coordinates import Coordinates
from ssa.models.design import Design
from ssa.models.model import Floats
from ssa.models.subjects import membership

_FEWEST_ROWS = 100
_CANDIDATES = 3
_LEAST_CLUSTERED = 0.75  # of the samples
_LEAST_RATIO = 1.15  # of the variances between clusters and within them
# Among n samples, uneven clusters must be 1 + _SHARPNESS / n times as far apart as they are wide.
# Real replicates form looser ones by chance, and do so more often the fewer they are.
_SHARPNESS = 4


class Clusters(NamedTuple):
    labels: NDArray[np.intp]  # of each sample
    between: Floats  # orthonormal columns: the residual directions that part no cluster
    inflation: float  # the variance in those, over that in all directions
    # If not, they are whole levels, which a curved response or a quiet group could explain.
    are_subjects: bool
    are_responses: bool = False  # whether `between` has the subjects' own slopes or changes


def clusters_in(coordinates: Coordinates, design: Design) -> Clusters | None:
    """None, unless they are plain to see.

    A batch that crosses the levels also makes clusters within them. But it leaves some direction
    between those clusters quiet, so it is the quietest that must exceed the noise within them.
    """
    if len(coordinates.effects) < _FEWEST_ROWS:
        return None
    variances, vectors = coordinates.spectrum
    covariance, basis = (vectors * variances) @ vectors.T, coordinates.basis
    if design.subjects and (responses := _own_responses(covariance, basis, design)):
        return responses
    distances = _distances(covariance, basis, design)
    for labels in _candidates(distances, design):
        if not (_are_even(labels) or _are_sharp(labels, distances)):
            continue
        members = np.eye(labels.max() + 1)[labels]
        parting = np.eye(len(labels)) - members @ np.linalg.pinv(members)
        shares, directions = np.linalg.eigh(basis.T @ parting @ basis)
        between, within = directions[:, shares < 0.5], directions[:, shares >= 0.5]
        if between.shape[1] <= coordinates.k or not within.size:
            continue
        among = np.linalg.eigvalsh(between.T @ covariance @ between)
        if among[0] >= _LEAST_RATIO * np.mean(np.diag(within.T @ covariance @ within)):
            inflation = float(among.mean() / variances.mean())
            return Clusters(labels, between, inflation, _split_levels(labels, design))
    return None


def _own_responses(covariance: Floats, basis: Floats, design: Design) -> Clusters | None:
    """In a test within subjects, each may have a slope or a change of its own.

    Where those vary by more than the rest of the noise, only they show what chance can do.
    """
    members, columns = membership(design.subjects), []
    axes = [design.along, design.series] if design.shape == "interaction" else [design.along]
    for axis in filter(None, axes):
        shapes = np.array(axis.numbers)[:, None] if axis.numbers else np.eye(len(axis.labels))
        columns += [members * shape[:, None] for shape in shapes[list(axis.places)].T]
    spanned = np.hstack(columns)
    shares, directions = np.linalg.eigh(basis.T @ spanned @ np.linalg.pinv(spanned) @ basis)
    between, within = directions[:, shares > 0.5], directions[:, shares <= 0.5]
    if between.shape[1] <= len(design.tested) or not within.size:
        return None
    among, rest = (np.mean(np.diag(part.T @ covariance @ part)) for part in (between, within))
    if among < _LEAST_RATIO * rest:
        return None
    inflation = float(among / np.mean(np.diag(covariance)))
    return Clusters(members.argmax(axis=1), between, inflation, True, are_responses=True)


def _split_levels(labels: NDArray[np.intp], design: Design) -> bool:
    """Whether every level has several clusters, or any has several of more than one sample."""
    _, firsts, sizes = np.unique(labels, return_index=True, return_counts=True)
    levels = np.unique(design.codes, return_inverse=True)[1][firsts]
    return bool(np.bincount(levels).min() > 1 or np.bincount(levels, sizes > 1).max() > 1)


def _are_even(labels: NDArray[np.intp]) -> bool:
    """Whether they are of one size, as a plan would make them."""
    return bool(np.ptp(np.bincount(labels)) == 0)


def _are_sharp(labels: NDArray[np.intp], distances: Floats) -> bool:
    """Whether each sample is much nearer to all of its own cluster than to any other sample."""
    together = np.equal.outer(labels, labels)
    farthest = np.max(distances, axis=1, where=together & np.isfinite(distances), initial=0)
    nearest = np.min(distances, axis=1, where=~together, initial=np.inf)
    return bool(np.all(nearest >= (1 + _SHARPNESS / len(labels)) * farthest))


def _distances(covariance: Floats, basis: Floats, design: Design) -> Floats:
    """The variance of the difference between each two samples, if they are of one level."""

    def of_differences(products: Floats) -> Floats:
        return np.add.outer(np.diag(products), np.diag(products)) - 2 * products

    room = of_differences(basis @ basis.T)
    known = np.equal.outer(design.codes, design.codes) & (room > 1e-6)
    seen = of_differences(basis @ covariance @ basis.T)
    return np.divide(seen, room, out=np.full(room.shape, np.inf), where=known)


def _candidates(distances: Floats, design: Design) -> Iterator[NDArray[np.intp]]:
    """Each sample's cluster, where average linkage takes its longest steps, and then its level."""
    known, count = np.isfinite(distances), len(distances)
    if not known.any():
        return
    farthest = distances[known].max()
    tree = linkage(
        squareform(np.where(known, distances, count**2 * farthest), checks=False), "average"
    )
    heights = np.maximum(tree[:, 2], 1e-9 * farthest)
    clustered = np.cumsum(np.sum(tree[:-1, :2] < count, axis=1))  # samples, after each merge
    merges = np.flatnonzero((clustered >= _LEAST_CLUSTERED * count) & (heights[1:] <= farthest))
    for merge in sorted(merges, key=lambda k: heights[k] / heights[k + 1])[:_CANDIDATES]:
        yield fcluster(tree, heights[merge], "distance") - 1
    levels = np.unique(design.codes, return_inverse=True)[1]
    if np.mean(np.bincount(levels)[levels] > 1) >= _LEAST_CLUSTERED:
        yield levels  # a slope leaves residual directions between them
