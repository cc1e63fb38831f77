"""Naming the points of a scatter plot, so that no name covers another."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import NDArray

from ssa.models.arrays import Floats
from ssa.report.style import DARK, shortened, text_width

# Lengths are in points.
_SIZE = 7
_MARGIN = 3
_NEAR = 7
# The places that are tried for a name: how far from its point, and which way.
_ANGLES, _GAPS = np.transpose(
    list(product(range(0, 360, 15), [1, 7, 14, 22, 32, 44, 58, 74, 92, 112]))
)
_WAYS = np.column_stack([np.cos(np.radians(_ANGLES)), np.sin(np.radians(_ANGLES))])
_ALONG = np.linspace(0, 1, 20)[:, None]  # where a line is tested for crossing a name
# A place costs its gap, and these for covering one marked point, and for a line across a name.
_COVERING, _CROSSING = 25, 100
# All the names choose again in each round, and the cost of one on another rises.
_OVERLAPS = (5, 15, 40, 100, 300, np.inf, np.inf)


class _Places(NamedTuple):
    """The places that one name could take."""

    half: Floats  # of its width and height, with the margin
    centres: Floats
    lines: Floats  # places along the line to each
    costs: Floats  # whatever the other names do


def name_points(
    axes: Axes, x: Floats, y: Floats, names: Sequence[str], marked: int | None = None
) -> None:
    """Name the first points, and keep clear of the rest, the `marked` first ones above all.

    The figure must be settled. A name that finds no room is left out.
    """
    scale, names = 72 / axes.figure.dpi, [shortened(name, 20) for name in names]
    points = axes.transData.transform(np.column_stack([x, y])) * scale
    spots, crowds = np.unique((points / _MARGIN).round() * _MARGIN, axis=0, return_inverse=True)
    weights = np.bincount(crowds.ravel(), np.where(np.arange(len(x)) < (marked or len(x)), 1, 0.1))
    low, high = axes.bbox.get_points() * scale
    options = []
    for point, name in zip(points, names, strict=False):
        half = np.array([text_width(name, _SIZE), _SIZE]) / 2 + _MARGIN
        edge = _WAYS / np.abs(_WAYS / half).max(axis=1, keepdims=True)
        centres = point + edge + _WAYS * _GAPS[:, None]
        ends = np.clip(point, centres - half + 2, centres + half - 2)
        costs = _GAPS + _COVERING * np.log2(1 + _within(centres, spots, half) @ weights)
        costs[((centres - half < low) | (centres + half > high + _MARGIN)).any(axis=1)] = np.inf
        costs[_within(centres, points[: len(names)], half).any(axis=1)] = np.inf
        options.append(_Places(half, centres, point + _ALONG * (ends - point)[:, None], costs))

    to_data, lines = axes.transData.inverted().transform, []
    box = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5}
    chosen = _choices(options)
    for k, place in sorted(chosen.items()):
        left, up = to_data(options[k].centres[place] / scale)
        axes.text(left, up, names[k], size=_SIZE, ha="center", va="center", zorder=5, bbox=box)
        lines.append(to_data(options[k].lines[place, [0, -1]] / scale))
    # A long line passes other points, so a dot shows where it ends.
    far = [k for k, place in chosen.items() if _GAPS[place] > _NEAR]
    axes.autoscale(False)
    axes.scatter(x[far], y[far], 3, "black", lw=0, zorder=4)
    axes.add_collection(LineCollection(lines, colors=DARK, linewidths=0.5, zorder=4), autolim=False)


def _choices(options: Sequence[_Places]) -> dict[int, int]:
    """The place of each name that has one."""
    chosen: dict[int, int] = {}
    for overlap in _OVERLAPS:
        clashes = 0
        for k, places in enumerate(options):
            chosen.pop(k, None)
            crossings, covers = _clashes(places, options, chosen)
            costs = places.costs + min(_CROSSING, overlap) * crossings
            costs += np.where(covers, overlap, 0)
            if costs.min() < np.inf:
                chosen[k] = int(costs.argmin())
                clashes += crossings[chosen[k]] + covers[chosen[k]]
        if not clashes:
            break
    return chosen


def _clashes(
    places: _Places, options: Sequence[_Places], chosen: dict[int, int]
) -> tuple[Any, Any]:
    """For each of a name's places: how many lines cross names, and whether it covers another."""
    centres = np.reshape([options[j].centres[place] for j, place in chosen.items()], (-1, 2))
    halves = np.reshape([options[j].half - _MARGIN for j in chosen], (-1, 2))
    lines = np.reshape([options[j].lines[place] for j, place in chosen.items()], (-1, 2))
    crossings = _within(places.lines, centres, halves + 1).any(axis=1).sum(axis=1)
    crossings += _within(places.centres, lines, places.half - 1).any(axis=1)
    return crossings, _within(places.centres, centres, places.half + halves).any(axis=1)


def _within(first: Floats, second: Floats, reach: Floats) -> NDArray[np.bool_]:
    """For each of the first places and each of the second, whether they are near on both axes."""
    across, up = (np.abs(first[..., k, None] - second[:, k]) < reach[..., k] for k in range(2))
    return across & up
