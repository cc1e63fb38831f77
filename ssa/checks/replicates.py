"""Samples that aren't interchangeable, so that shuffles and p-values give too narrow a null.

A small group that is noisier than a large one weighs most in the real test, and least in its
estimate of noise. Samples of one subject count as replicates, though the labels never part them.
"""

import logging
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import chdtri

from ssa.checks.noise import Noise
from ssa.models.decoys.clusters import Clusters, clusters_in
from ssa.models.decoys.coordinates import coordinates_of
from ssa.models.design import Design
from ssa.models.model import Floats, Test
from ssa.nulls.permutations import FEWEST

log = logging.getLogger(__name__)

WIDENED = "the null was widened, to allow for a noisy small group or for clusters of samples"
SUBJECTS_REMEDY = (
    "Give the design each sample's subject, as in ~ condition + (1|condition:mouse), or give one "
    "value for each subject and condition."
)
_NOTABLE = 1.1  # times the variance that the test assumes


def null_inflation(noise: Noise, clusters: Clusters | None) -> float:
    """How many times the variance that its test assumes the real labels have, or 1."""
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
    """Those that make the real labels notably noisier than the test assumes."""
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
    """For each sample, that of its level in the median row. A level with no replicate gets 1."""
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
