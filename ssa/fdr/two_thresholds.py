"""The alternative procedure (Section 3, equation 9): a threshold for each of two sequences.

A region is named by its corner (s1, s2), the numbers of features that pass in each sequence. With
g features inside, it is feasible when the FDP of equation 8 is at most alpha, that is, when
s1 * s2 <= alpha * n * g - rho * n**2.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import floor
from typing import Any

import numpy as np

from ssa.fdr import arguments


@dataclass(frozen=True, eq=False)
class Region:
    """The rejection region [t1, inf) x [t2, inf)."""

    thresholds: tuple[float, float]
    """The tightest (t1, t2): the least value of each sequence among the rejected features."""
    rejected: Any
    """True for each feature inside, in input order; a Series if `t1` is one."""


def rectangles(t1: Any, t2: Any, alpha: float = 0.05, rho: float = 0.0) -> list[Region]:
    """Every region that rejects the most features with an estimated FDP of at most `alpha`.

    Regions come in order of rising t1, and the list is empty when nothing can be rejected. The
    paper advises `discover` instead: these regions are not unique, and their false discovery rate
    can be several times alpha when simultaneous signals are few or absent.
    """
    first, second = arguments.checked_pair(t1, t2)
    exact_alpha, exact_rho = arguments.checked_alpha(alpha), arguments.checked_rho(rho)
    n = len(first)

    # A region has g <= min(s1, s2), so a feasible one has s1 and s2 of at most alpha * n.
    most = floor(exact_alpha * n)
    s1, s2 = _at_or_above(first, most), _at_or_above(second, most)
    near = np.flatnonzero((s1 <= most) & (s2 <= most))
    allowed = _allowed_products(len(near), n, exact_alpha, exact_rho)

    # Nor can it hold a feature whose own corner is too costly even with every candidate inside.
    while not (possible := s1[near] * s2[near] <= allowed[len(near)]).all():
        near = near[possible]

    regions = []
    for corner in _best_corners(s1[near], s2[near], allowed):
        inside = (s1 <= corner[0]) & (s2 <= corner[1])
        thresholds = float(first[inside].min()), float(second[inside].min())
        regions.append(Region(thresholds, arguments.labelled(inside, t1, "rejected")))
    return regions


def _at_or_above(values: np.ndarray, most: int) -> np.ndarray:
    """For each value, how many are at least as large; n where that is more than `most`."""
    n = len(values)
    top = np.flatnonzero(values > np.partition(values, n - most - 1)[n - most - 1])
    counts = np.full(n, n)
    counts[top] = len(top) - np.searchsorted(np.sort(values[top]), values[top])
    return counts


def _allowed_products(most: int, n: int, alpha: Fraction, rho: Fraction) -> np.ndarray:
    """The largest feasible s1 * s2 for each g from 0 to `most`, in exact arithmetic."""
    unit = alpha.denominator * rho.denominator
    slope, cost = int(alpha * n * unit), int(rho * n**2 * unit)
    return np.array([(slope * g - cost) // unit for g in range(most + 1)])


def _best_corners(s1: np.ndarray, s2: np.ndarray, allowed: np.ndarray) -> list[tuple[int, int]]:
    """The corners of the feasible regions that hold the most features.

    At each step the threshold on s1 is tightened, and all thresholds on s2 are tried.
    """
    order = np.argsort(s2)
    s1, s2 = s1[order], s2[order]
    best = 1
    corners: set[tuple[int, int]] = set()
    while len(s1) >= best:
        edge = s1.max()
        # Entry j stands for the region that holds the first best + j features. One that splits a
        # tie in s2 is feasible only if the whole tie is, so the last feasible entry splits none.
        feasible = np.flatnonzero(edge * s2[best - 1 :] <= allowed[best : len(s2) + 1])
        if feasible.size:
            if feasible[-1]:
                best, corners = best + feasible[-1], set()
            corners.add((int(s1[:best].max()), int(s2[best - 1])))
        staying = s1 < edge
        s1, s2 = s1[staying], s2[staying]
    return sorted(corners, reverse=True)
