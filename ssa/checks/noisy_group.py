"""A small group of samples that is much noisier than a large one.

The small group weighs most in the real test, and the large one in its estimate of noise. A shuffle
mixes the two, and so would give a null that is too narrow.
"""

import logging

import numpy as np
from scipy.special import chdtri

from ssa.checks.noise import Noise
from ssa.models.design import Design
from ssa.models.model import Floats
from ssa.nulls.null import Draws

log = logging.getLogger(__name__)

WIDENED = "the permuted statistics were widened, to allow for a small group's greater variance"
_NOTABLE = 1.1  # times the variance that the test assumes


def shuffle_inflations(noise: Noise, draws: Draws, *, is_ratio: bool) -> Floats:
    """What to multiply each shuffle's variance by, for it to be as wide as the real labels' null.

    A ratio has no estimate of noise to be divided by.
    """
    if not (draws.designs and noise.is_telling):
        return np.ones(len(draws.designs))
    variances = _level_variances(noise.rows(noise.varies))
    if _inflation(noise.design, variances, is_ratio=False) < _NOTABLE:
        return np.ones(len(draws.designs))
    real, *shuffled = (
        _inflation(design, variances, is_ratio=is_ratio)
        for design in (noise.design, *draws.designs)
    )
    inflations = np.maximum(real / np.array(shuffled), 1)
    log.info(
        "Its %s samples are few, and noisier than the rest, so its shuffled statistics were "
        "widened about %.2f times.",
        noise.design.levels[int(variances.argmax())],
        np.sqrt(inflations.mean()),
    )
    return inflations


def _level_variances(noise: Noise) -> Floats:
    """For each sample, that of its level in the median row. A level with no replicate gets 1."""
    levels = np.unique(noise.design.codes, return_inverse=True)[1]
    df = np.bincount(levels, np.diag(noise.unfitted))
    squares = noise.residuals**2 @ np.eye(len(df))[levels] / noise.typical[:, None]
    known = df > 0.5
    variances = np.ones(len(df))
    variances[known] = np.median(squares[:, known], axis=0) / chdtri(df[known], 0.5)
    return variances[levels]


def _inflation(design: Design, variances: Floats, *, is_ratio: bool) -> float:
    """The variance along the tested directions, over that of the residuals."""
    squares = np.linalg.qr(design.matrix)[0] ** 2
    tested = np.average(variances, weights=squares[:, -len(design.tested) :].sum(axis=1))
    left = 1 if is_ratio else np.average(variances, weights=1 - squares.sum(axis=1))
    return float(tested / left)
