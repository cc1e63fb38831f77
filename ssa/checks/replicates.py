"""Samples that aren't interchangeable, so that shuffles and p-values give too narrow a null.

A small group that is noisier than a large one weighs most in the real test, and least in its
estimate of noise. Samples of one subject count as replicates, though the labels never part them.
Technical replicates show no noise but that of counting.
"""

import logging
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import chdtri

from ssa.checks.doubts import TECHNICAL, Objection
from ssa.checks.noise import FEWEST_ROWS, Noise
from ssa.entrance import setting
from ssa.errors import listing
from ssa.models.arrays import Floats, squared_distances
from ssa.models.decoys.clusters import Clusters, clusters_in
from ssa.models.decoys.coordinates import coordinates_of
from ssa.models.design import Design
from ssa.models.model import Test
from ssa.nulls.permutations import FEWEST

log = logging.getLogger(__name__)

WIDENED = (
    "the null distribution was widened, to allow for a greater variance in a small group or for "
    "clustered samples"
)
SUBJECTS_REMEDY = (
    "Give the design each sample's subject, as in ~ condition + (1|condition:mouse), or give one "
    "value for each subject and condition."
)
_NOTABLE = 1.1  # times the variance that the test assumes
_LEAST_COUNT = 100  # with fewer reads, counting hides the noise of even a cell line's cultures
_MOST_ROWS = 1000
_MOST_VARIANCE = 1.3  # times that of counting


def check_technical(counts: Floats, design: Design) -> list[Objection]:
    """Object to replicates that differ only by counting, unless they are one subject's samples."""
    least = counts.min(axis=1)
    rows = np.argsort(-least, kind="stable")[:_MOST_ROWS]
    deep = counts[rows[least[rows] >= _LEAST_COUNT]]
    if len(deep) < FEWEST_ROWS:
        return []
    are_replicates = np.equal.outer(design.codes, design.codes)
    if design.is_between_subjects:
        are_replicates &= ~np.equal.outer(design.subjects, design.subjects)
    pairs = np.argwhere(np.triu(are_replicates & (_variance_ratios(deep) < _MOST_VARIANCE), 1))
    if not len(pairs):
        return []
    named = listing((f"{design.samples[a]} and {design.samples[b]}" for a, b in pairs), 3)
    kept = f", with {design.subject} as a plain term" if design.subjects else ""
    problem = (
        f"Samples {named} differ no more than counting alone would make them, as technical "
        "replicates do. Those show too little noise, so chance would pass for a response."
    )
    remedy = (
        "Add up each specimen's columns, or name the specimen in a column of the sheet and add "
        f"(1|specimen) to {setting('design')}{kept}."
    )
    return [Objection(TECHNICAL, problem, remedy, stop="technical_replicates")]


def _variance_ratios(counts: Floats) -> Floats:
    """For each two samples, the variance of their log ratios over what counting gives."""
    weights = 1 / np.mean(1 / counts, axis=1)
    logs = np.log(counts)
    logs -= logs.mean(axis=1, keepdims=True)
    logs -= np.average(logs, axis=0, weights=weights)
    counting = weights @ (1 / counts)
    return squared_distances(logs.T * np.sqrt(weights)) / np.add.outer(counting, counting)


def null_inflation(noise: Noise, clusters: Clusters | None) -> float:
    """The variance under the real labels over that which the test assumes; 1 unless notable."""
    if not noise.is_telling:
        return 1.0
    if clusters:
        log.warning("%s %s", in_words(clusters), SUBJECTS_REMEDY)
        return clusters.inflation
    noise, design = noise.rows(noise.varies), noise.design
    variances = _level_variances(noise)
    inflation = _inflation(design, variances)
    if inflation < _NOTABLE:
        return 1.0
    level = design.levels[int(variances.argmax())]
    log.info("Its %s samples are few, and noisier than the rest, so its null is widened.", level)
    return inflation


def subject_clusters(noise: Noise) -> Clusters | None:
    """Any clusters of samples that make the real labels notably noisier than the test assumes."""
    if not noise.is_telling or noise.design.missing_for_decoys:
        return None
    coordinates = coordinates_of(noise.logs[noise.varies], noise.design, None)[1]
    clusters = clusters_in(coordinates, noise.design)
    is_notable = clusters and clusters.are_subjects and clusters.inflation >= _NOTABLE
    return clusters if is_notable else None


def in_words(clusters: Clusters) -> str:
    if clusters.are_responses:
        return "The subjects differ in their responses by more than the noise within them."
    return (
        f"The {len(clusters.labels)} samples fall into {clusters.labels.max() + 1} clusters of "
        "like ones, as repeated samples of one animal or culture do."
    )


def widened(
    tests: Iterator[Test], inflation: float, noise: Noise, shuffles: Sequence[Design]
) -> Iterator[Test]:
    """The real test and each shuffle's, with the shuffles or else the p-values allowing for it."""
    real = next(tests)
    if len(shuffles) < FEWEST and real.df is not None:
        real = real._replace(for_p_values=real.inflated(1 / inflation))
    yield real
    variances = _level_variances(noise.rows(noise.varies))
    for test, design in zip(tests, shuffles, strict=True):
        yield test.inflated(max(inflation / _inflation(design, variances), 1))


def _level_variances(noise: Noise) -> Floats:
    """For each sample, its level's variance in the median row, or 1 if it has no replicate."""
    levels = np.unique(noise.design.codes, return_inverse=True)[1]
    df = np.bincount(levels, noise.sample_df)
    squares = noise.residuals**2 @ np.eye(len(df))[levels] / noise.typical[:, None]
    known = df > 0.5
    variances = np.ones(len(df))
    variances[known] = np.median(squares[:, known], axis=0) / chdtri(df[known], 0.5)
    return variances[levels]


def _inflation(design: Design, variances: Floats) -> float:
    """The variance along the tested directions, over that of the residuals."""
    squares = np.linalg.qr(design.matrix)[0] ** 2
    tested = np.average(variances, weights=squares[:, -len(design.tested) :].sum(axis=1))
    left = np.average(variances, weights=1 - squares.sum(axis=1))
    return float(tested / left)
