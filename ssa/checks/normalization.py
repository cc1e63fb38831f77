"""Whether an assay can be normalised, which takes its middle rows to be unchanged.

Where many rise and few fall, the middle is among those that rise a little, and the unchanged ones
seem to fall. They still show as the densest cluster of effects. The rows of a small panel may have
been chosen because they respond, and then none need be unchanged.
"""

import logging

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri

from ssa.checks.doubts import LOPSIDED, PANEL, Objection
from ssa.checks.noise import FEWEST_ROWS, Noise
from ssa.entrance import setting
from ssa.errors import InputError
from ssa.models.arrays import Floats
from ssa.models.design import Design
from ssa.models.measurements import Measurements

log = logging.getLogger(__name__)

_CLUSTER = 0.25  # of the rows
_ROUNDS = 10
_UNCHANGED = 2  # standard errors from the cluster, at most
_APART = 3  # standard errors, beyond which a row responds
# Each pair is a tilt in standard errors, and how many times the share that responds on one side
# must be that on the other. Where both respond, the cluster is an unsure guide to a slight tilt.
_TILTS = ((0.75, 2), (0.4, 4))
_LEAST_EXCESS = 0.05  # of the greater share, beyond that
_ONE_TEST = 0.3  # the least rank correlation of a table's effects with their own z-scores
_FEW_STEADY = 10
_OFF_CENTRE = 0.5  # of the ratios' spread

_SMALL = 200  # rows in the table
_LARGEST_PANEL = 500  # up to this, a table of values counts as small if many of its rows respond
_FEWEST = 5  # rows that vary, to judge by
_LEAST_SHIFT = 0.75  # standard errors
_MOST_RESPONDING = 0.25  # of the rows


def check_balance(noise: Noise, unit: str) -> Objection | None:
    """The objection to the first tested column whose response is lopsided, if any is."""
    noise = noise.rows(_measured(noise))
    if not noise.is_telling:
        return None
    remedy = (
        f"Give this assay {setting('steady_genes')}: spike-ins, or genes known not to change. "
        "Without them, trust only the changes in the common direction."
    )
    for effects, errors in zip(noise.effects.T, noise.errors.T, strict=True):
        if problem := _lopsidedness(effects, errors, unit):
            return Objection(LOPSIDED, problem, remedy)
    return None


def unchanged_rows(noise: Noise) -> NDArray[np.bool_]:
    """Which rows are in the densest cluster of effects, for every tested column."""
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


def check_finished_balance(effects: Floats, p_values: Floats, unit: str) -> list[Objection]:
    """The same check of another tool's results."""
    errors = _errors(effects, p_values)
    effects, errors = effects[np.isfinite(errors)], errors[np.isfinite(errors)]
    if len(effects) < FEWEST_ROWS or not (problem := _lopsidedness(effects, errors, unit)):
        return []
    sizes = pd.DataFrame({"effect": np.abs(effects), "z": np.abs(effects) / errors}).rank()
    if sizes["effect"].nunique() < 2 or sizes["effect"].corr(sizes["z"]) < _ONE_TEST:
        return []
    remedy = "Give its counts or values in its place, or normalise it by genes that don't change."
    return [Objection(LOPSIDED, problem, remedy, "normalization", tilt=_centre(effects, errors))]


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


def warn_if_off_centre(ratios: Floats) -> None:
    if len(ratios) < 20:
        return
    centre = float(np.median(ratios))
    spread = 1.4826 * float(np.median(np.abs(ratios - centre)))
    if abs(centre) > _OFF_CENTRE * spread and abs(centre) > 1e-9:
        favoured = "increases" if centre > 0 else "decreases"
        log.warning(
            f"The log ratios are off centre (median {centre:.2f}, spread {spread:.2f}), most "
            f"likely from unequal depth, so the ranking favours {favoured}. "
            f"{setting('normalize', 'median')} corrects this."
        )


def check_panel(measurements: Measurements, noise: Noise, design: Design) -> list[Objection]:
    """Check a small table. One of values stops the run if the default centring moved its effects.

    Counts can't go without normalisation, so they are in doubt where many rows respond.
    """
    rows, scale = len(measurements.values), measurements.scale
    if rows >= _LARGEST_PANEL or measurements.steady is not None or noise.varies.sum() < _FEWEST:
        return []
    noise = noise.rows(noise.varies)
    share = np.mean(np.any(np.abs(noise.effects / noise.errors) > _APART, axis=1))
    if rows >= _SMALL and (not scale or share < _MOST_RESPONDING):
        return []
    steady = f"list those that don't change as {setting('steady_genes')}"
    if scale and scale.default_shifts:
        shifts = Noise.of(np.array([scale.default_shifts]), design).effects
        if np.any(np.abs(shifts) > _LEAST_SHIFT * np.median(noise.errors, axis=0)):
            none = setting("normalize", "none", measurements.assay)
            median = setting("normalize", "median", measurements.assay)
            raise InputError(
                f"{measurements.source}: has only {rows} rows, and they differ as a whole with "
                f"{design.term}, which could be a response or unequal loading. Set {none} to test "
                f"the values as they are, or {median} if most rows don't change, or {steady}."
            )
    if scale or measurements.library_sizes is not None or share < _MOST_RESPONDING:
        return []
    problem = (
        f"It has only {rows} rows, and {share:.0%} of them differ with {design.term}. Too few may "
        "be left to normalise by, and then unchanged ones seem to move the other way."
    )
    return [Objection(PANEL, problem, f"Give every row, or {steady}.", stop="normalization")]


def _errors(effects: Floats, p_values: Floats) -> Floats:
    """The standard errors that would give these p-values, and NaN where there is none."""
    usable = (effects != 0) & (p_values > 0) & (p_values < 1)
    return np.abs(effects / ndtri(np.where(usable, p_values, np.nan) / 2))


def _lopsidedness(effects: Floats, errors: Floats, unit: str) -> str:
    """Sentences on how lopsided the response is, or nothing if it is balanced."""
    centre = _centre(effects, errors)
    precise = errors <= np.median(errors)
    effects, errors = effects[precise], errors[precise]
    # The cluster is pushed away from the side that most of the responses are on.
    away = -np.sign(centre) * (effects - centre) / errors
    most, few = float(np.mean(away > _APART)), float(np.mean(away < -_APART))
    tilt = abs(centre) / np.median(errors)
    if not any(tilt >= least and most - times * few >= _LEAST_EXCESS for least, times in _TILTS):
        return ""
    at_zero, at_centre = (np.sum(np.abs(effects - place) < errors) for place in (0, centre))
    if tilt > _APART and 2 * at_zero > at_centre:
        return ""  # there is another large cluster, just where the unchanged rows should be
    way, other = ("rise", "fall") if centre < 0 else ("fall", "rise")
    return (
        f"The response is lopsided: beside the largest cluster of {unit}s, {most:.0%} {way} and "
        f"{few:.0%} {other}. Normalisation takes the two ways to balance, so that cluster has an "
        f"effect of {centre:+.2g}, and unchanged {unit}s would be found to {other}."
    )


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
