"""A response that goes mostly one way, and so tilts the normalisation.

Normalisation takes the middle genes to be unchanged. Where many rise and few fall, the middle is
among those that rise a little, and the unchanged ones seem to fall. They still show as the densest
cluster of effects.
"""

import logging
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri

from ssa.checks.doubts import LOPSIDED, Objection
from ssa.checks.noise import FEWEST_ROWS, Noise
from ssa.entrance import setting
from ssa.models.model import Floats

log = logging.getLogger(__name__)

_CLUSTER = 0.25  # of the rows
_ROUNDS = 10
_UNCHANGED = 2  # standard errors from the cluster, at most
_APART = 3  # standard errors from it
# Each pair is a tilt in standard errors, and how many times the share that responds on one side
# must be that on the other. Where both respond, the cluster is an unsure guide to a slight tilt.
_TILTS = ((0.75, 2), (0.4, 4))
_LEAST_EXCESS = 0.05  # of the greater share, beyond that
_ONE_TEST = 0.3  # the least rank correlation of a table's effects with their own z-scores
_FEW_STEADY = 10


class Tilt(NamedTuple):
    centre: float  # the effect of the unchanged rows
    most: float  # the share of the rows that respond in the common direction
    few: float

    def in_words(self, unit: str) -> str:
        way, other = ("rise", "fall") if self.centre < 0 else ("fall", "rise")
        return (
            f"The response is lopsided: beside the largest cluster of {unit}s, {self.most:.0%} "
            f"{way} and {self.few:.0%} {other}. Normalisation takes the two ways to balance, so "
            f"that cluster has an effect of {self.centre:+.2g}, and unchanged {unit}s would be "
            f"found to {other}."
        )


def tilt_of(noise: Noise) -> Tilt | None:
    """That of the first tested column that has one."""
    noise = noise.rows(_measured(noise))
    if not noise.is_telling:
        return None
    return next(filter(None, map(_tilt, noise.effects.T, noise.errors.T)), None)


def unchanged_rows(noise: Noise) -> NDArray[np.bool_]:
    """Those in the densest cluster of effects, for every tested column."""
    unchanged = _measured(noise)
    measured = noise.rows(unchanged)
    effects, errors = measured.effects, measured.errors
    centres = list(map(_centre, effects.T, errors.T))
    unchanged[unchanged] = np.all(np.abs(effects - centres) < _UNCHANGED * errors, axis=1)
    return unchanged


def _measured(noise: Noise) -> NDArray[np.bool_]:
    """The rows that vary, and never sit on a floor, as log(0 + 1) does.

    Rows on a floor show only how each sample was shifted, and would make a cluster of their own.
    """
    lowest = noise.logs == np.min(noise.logs[noise.varies], axis=0, initial=np.inf)
    return noise.varies & ~np.any(lowest[:, lowest.sum(axis=0) > 1], axis=1)


def uncorrected(tilt: Tilt, unit: str) -> Objection:
    """For samples that the settings keep from being centred again."""
    remedy = (
        f"Give this assay {setting('steady_genes')}: spike-ins, or genes known not to change. "
        "Without them, trust only the changes in the common direction."
    )
    return Objection(LOPSIDED, tilt.in_words(unit), remedy)


def check_finished_balance(effects: Floats, p_values: Floats, unit: str) -> list[Objection]:
    errors = _errors(effects, p_values)
    usable = np.isfinite(errors)
    if usable.sum() < FEWEST_ROWS or not (tilt := _tilt(effects[usable], errors[usable])):
        return []
    sizes = pd.DataFrame({"effect": np.abs(effects), "z": np.abs(effects) / errors})[usable].rank()
    if sizes["effect"].nunique() < 2 or sizes["effect"].corr(sizes["z"]) < _ONE_TEST:
        return []
    remedy = "Give its counts or values in its place, or normalise it by genes that don't change."
    return [Objection(LOPSIDED, tilt.in_words(unit), remedy, "normalization", tilt=tilt.centre)]


def are_tilted(effects: Floats, p_values: Floats, centre: float) -> NDArray[np.bool_]:
    """Which rows would not stand out if they were set against the centre, and not against 0."""
    return np.abs(effects - centre) < _UNCHANGED * _errors(effects, p_values)


def warn_if_few_steady(tested: int) -> None:
    if tested < _FEW_STEADY:
        log.warning(
            f"Only {tested} of the rows in {setting('steady_genes')} could be tested. The samples "
            "are normalised by them, so their noise moves every gene, which can break the FDR. "
            f"List {_FEW_STEADY} or more."
        )


def _errors(effects: Floats, p_values: Floats) -> Floats:
    """The standard errors that would give these p-values, and NaN where there is none."""
    usable = (effects != 0) & (p_values > 0) & (p_values < 1)
    return np.abs(effects / ndtri(np.where(usable, p_values, np.nan) / 2))


def _tilt(effects: Floats, errors: Floats) -> Tilt | None:
    centre = _centre(effects, errors)
    precise = errors <= np.median(errors)
    effects, errors = effects[precise], errors[precise]
    # The cluster is pushed away from the side that most of the responses are on.
    away = -np.sign(centre) * (effects - centre) / errors
    most, few = float(np.mean(away > _APART)), float(np.mean(away < -_APART))
    tilt = abs(centre) / np.median(errors)
    if not any(tilt >= least and most - times * few >= _LEAST_EXCESS for least, times in _TILTS):
        return None
    at_zero, at_centre = (np.sum(np.abs(effects - place) < errors) for place in (0, centre))
    if tilt > _APART and 2 * at_zero > at_centre:
        return None  # there is another large cluster, just where the unchanged rows should be
    return Tilt(centre, most, few)


def _centre(effects: Floats, errors: Floats) -> float:
    """The peak of the precise rows' effects, climbed to from their densest stretch."""
    precise = errors <= np.median(errors)
    effects, error = np.sort(effects[precise]), np.median(errors[precise])
    size = int(_CLUSTER * len(effects))
    first = np.argmin(effects[size:] - effects[:-size])
    centre = np.median(effects[first : first + size])
    for _ in range(_ROUNDS):
        centre = np.average(effects, weights=np.exp(-(((effects - centre) / error) ** 2) / 2))
    return float(centre)
