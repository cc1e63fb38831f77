"""A small table, whose rows may have been chosen because they respond.

Normalisation takes most rows to be unchanged. A genome's mostly are, and a panel's needn't be.
"""

import numpy as np

from ssa.checks.doubts import PANEL, Objection
from ssa.checks.noise import Noise
from ssa.entrance import setting
from ssa.errors import InputError
from ssa.models.design import Design
from ssa.models.measurements import Measurements
from ssa.models.model import Floats

_SMALL = 200  # rows in the table
_LARGEST_PANEL = 500  # up to this, a table of values counts as small if many of its rows respond
_FEWEST = 5  # rows that vary, to judge by
_LEAST_SHIFT = 0.75  # standard errors
_APART = 3  # standard errors
_MOST_RESPONDING = 0.25  # of the rows


def check_panel(measurements: Measurements, noise: Noise, design: Design) -> list[Objection]:
    """Values stop the run at once if the default centring moved their effects.

    Counts have no such choice, so they are in doubt where many rows respond.
    """
    rows, scale = len(measurements.values), measurements.scale
    if rows >= _LARGEST_PANEL or measurements.steady is not None or noise.varies.sum() < _FEWEST:
        return []
    noise = noise.rows(noise.varies)
    share = _responding(noise.effects / noise.errors)
    if rows >= _SMALL and (not scale or share < _MOST_RESPONDING):
        return []
    steady = f"list those that don't change as {setting('steady_genes')}"
    if scale and scale.default_shifts:
        shifts = Noise.of(np.array([scale.default_shifts]), design).effects
        if np.any(np.abs(shifts) > _LEAST_SHIFT * np.median(noise.errors, axis=0)):
            none, median = (
                setting("normalize", way, measurements.assay) for way in ("none", "median")
            )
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


def _responding(z_scores: Floats) -> float:
    return float(np.mean(np.any(np.abs(z_scores) > _APART, axis=1)))
