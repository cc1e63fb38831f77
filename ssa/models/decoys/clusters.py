"""Samples that come in clusters inside the tested levels, as those of one animal do.

The labels then differ only between clusters, so the small noise within a cluster says nothing of
what chance can do to an effect.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.linalg import orth
from scipy.spatial.distance import squareform

from ssa.models.arrays import Floats, Indices, squared_distances
from ssa.models.decoys.coordinates import Coordinates
from ssa.models.design import Design
from ssa.models.subjects import membership

_FEWEST_ROWS = 100
_CANDIDATES = 3
_LEAST_CLUSTERED = 0.75  # of the samples
_LEAST_RATIO = 1.15  # of the variances between clusters and within them
# Among n samples, uneven clusters must be 1 + _SHARPNESS / n times as far apart as they are wide.
# Real replicates form looser ones by chance, and do so more often the fewer they are.
_SHARPNESS = 4


class Clusters(NamedTuple):
    labels: Indices  # of each sample
    between: Floats  # orthonormal columns: the residual directions that part no cluster
    inflation: float  # the variance in those, over that in all directions
    # If not, they are whole levels, which a curved response or a quiet group could explain.
    are_subjects: bool
    are_responses: bool = False  # whether `between` has the subjects' own slopes or changes


def clusters_in(coordinates: Coordinates, design: Design) -> Clusters | None:
    """The samples' clusters, or None unless they are plain to see.

    A batch that crosses the levels also makes clusters within them. But it leaves some direction
    between those clusters quiet, so it is the quietest that must exceed the noise within them.
    """
    if len(coordinates.effects) < _FEWEST_ROWS:
        return None
    if design.subjects and (responses := _subject_responses(coordinates, design)):
        return responses
    distances = _distances(coordinates, design)
    for labels in _candidates(distances, design):
        are_even = np.ptp(np.bincount(labels)) == 0  # as a plan would make them
        if not (are_even or _are_sharp(labels, distances)):
            continue
        split = _split_noise(coordinates, np.eye(labels.max() + 1)[labels])
        if split and split.between.min() >= _LEAST_RATIO * split.within:
            are_subjects = _split_levels(labels, design)
            return Clusters(labels, split.directions, split.inflation, are_subjects)
    return None


class _Split(NamedTuple):
    directions: Floats  # orthonormal columns: the residual directions between the clusters
    between: Floats  # the principal variances in those
    within: float  # the mean variance in the others
    inflation: float  # as in `Clusters`


def _split_noise(coordinates: Coordinates, members: Floats) -> _Split | None:
    """Part the residual directions that `members` mostly spans from the rest, if there are both."""
    directions, cosines, _ = np.linalg.svd(coordinates.basis.T @ orth(members), full_matrices=False)
    directions = directions[:, cosines**2 > 0.5]
    if not coordinates.k < directions.shape[1] < coordinates.m:
        return None
    between = np.linalg.eigvalsh(directions.T * coordinates.variances @ directions)
    within = (coordinates.variances.sum() - between.sum()) / (coordinates.m - len(between))
    return _Split(directions, between, within, float(between.mean() / coordinates.variances.mean()))


def _subject_responses(coordinates: Coordinates, design: Design) -> Clusters | None:
    """The subjects as clusters, if their own slopes or changes vary by more than other noise.

    In a test within subjects, only those then show what chance can do.
    """
    members, columns = membership(design.subjects), []
    axes = [design.along, design.series] if design.shape == "interaction" else [design.along]
    for axis in filter(None, axes):
        shapes = np.array(axis.numbers)[:, None] if axis.numbers else np.eye(len(axis.labels))
        columns += [members * shape[:, None] for shape in shapes[list(axis.places)].T]
    split = _split_noise(coordinates, np.hstack(columns))
    if not split or split.between.mean() < _LEAST_RATIO * split.within:
        return None
    labels = members.argmax(axis=1)
    return Clusters(labels, split.directions, split.inflation, True, are_responses=True)


def _split_levels(labels: Indices, design: Design) -> bool:
    """Whether every level has several clusters, or any has several of more than one sample."""
    _, firsts, sizes = np.unique(labels, return_index=True, return_counts=True)
    levels = design.level_indices[firsts]
    return bool(np.bincount(levels).min() > 1 or np.bincount(levels, sizes > 1).max() > 1)


def _are_sharp(labels: Indices, distances: Floats) -> bool:
    """Whether each sample is much nearer to all of its own cluster than to any other sample."""
    together = np.equal.outer(labels, labels)
    farthest = np.max(distances, axis=1, where=together & np.isfinite(distances), initial=0)
    nearest = np.min(distances, axis=1, where=~together, initial=np.inf)
    return bool(np.all(nearest >= (1 + _SHARPNESS / len(labels)) * farthest))


def _distances(coordinates: Coordinates, design: Design) -> Floats:
    """The variance of the difference between each two samples, if they are of one level."""
    room = squared_distances(coordinates.basis)
    known = np.equal.outer(design.codes, design.codes) & (room > 1e-6)
    seen = squared_distances(coordinates.basis * np.sqrt(coordinates.variances))
    return np.divide(seen, room, out=np.full(room.shape, np.inf), where=known)


def _candidates(distances: Floats, design: Design) -> Iterator[Indices]:
    """Each sample's cluster, where average linkage takes its longest steps, and then its level."""
    known, count = np.isfinite(distances), len(distances)
    if not known.any():
        return
    farthest = distances[known].max()
    filled = np.where(known, distances, count**2 * farthest)
    tree = linkage(squareform(filled, checks=False), "average")
    heights = np.maximum(tree[:, 2], 1e-9 * farthest)
    clustered = np.cumsum(np.sum(tree[:-1, :2] < count, axis=1))  # samples, after each merge
    merges = np.flatnonzero((clustered >= _LEAST_CLUSTERED * count) & (heights[1:] <= farthest))
    for merge in sorted(merges, key=lambda k: heights[k] / heights[k + 1])[:_CANDIDATES]:
        yield fcluster(tree, heights[merge], "distance") - 1
    levels = design.level_indices
    if np.mean(np.bincount(levels)[levels] > 1) >= _LEAST_CLUSTERED:
        yield levels  # a slope leaves residual directions between them
