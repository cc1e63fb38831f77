"""The proposed procedure (Sections 2.1 and 2.3, equations 6 and 7), with one threshold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssa.fdr import arguments, bounds
from ssa.fdr.direction import fitting
from ssa.fdr.scale import common_depths, count_passing, rank_depths


@dataclass(frozen=True, eq=False)
class Curve:
    """The estimated false discovery proportion at each observed threshold, strictest first."""

    n_rejected: np.ndarray
    fdp: np.ndarray
    """Neither capped at 1 nor monotone."""


@dataclass(frozen=True, eq=False)
class Discoveries:
    """What `discover` found. Arrays are in input order, and are Series for a DataFrame."""

    rejected: Any
    """True for each simultaneous signal; equal to `qvalues <= alpha`."""
    qvalues: Any
    """The least alpha at which each feature is rejected, capped at 1."""
    thresholds: tuple[float, ...] | None
    """The least passing value of each column, or None if nothing is rejected."""
    curve: Curve


def discover(
    statistics: Any,
    alpha: float = 0.05,
    bound: str = "product",
    rho: float = 0.0,
    rank: bool = True,
    *,
    looseness: Sequence[float] | None = None,
    direction: str = "any",
    effects: Any = None,
) -> Discoveries:
    """Find the features that are non-null in every sequence, at false discovery rate `alpha`.

    Args:
        statistics: An array or DataFrame with a row for each feature and a column for each of two
            or more independent sequences. Larger is more significant, so pass |z| or -log p.
        alpha: The false discovery rate.
        bound: "product", the paper's, or "adaptive", which finds more when signals are dense or
            sequences are many, and is not peer reviewed.
        rho: The paper's regularising constant, added to the bound.
        rank: Whether to replace each column by its ranks. Without that, the columns must
            already be on one scale.
        looseness: A factor for each column. At factor c, a column's top c * k features pass where
            the top k do at factor 1.
        direction: "any", or "same" or "opposite" to keep to features whose effects have such signs.
        effects: Signed effects, laid out as `statistics`. A direction needs them.

    Raises:
        InputError: For NaN, fewer than two columns, or a setting out of range.
    """
    columns = arguments.checked_columns(statistics)
    alpha = float(arguments.checked_alpha(alpha))
    exact_rho = arguments.checked_rho(rho)
    arguments.check_bound(bound)
    factors = arguments.checked_looseness(looseness, len(columns), rank)
    signed = arguments.checked_effects(effects, direction, statistics, columns.shape)
    n = columns.shape[1]

    # A feature is in the region of equation 4 when its worst depth passes, so those are the only
    # thresholds to try. At each, G features are rejected and S[d] pass in column d.
    depths = common_depths(columns, rank, factors)
    worst = depths.max(axis=0)
    # A direction lowers G and leaves V, which bounds the false ones among any of these features.
    fits = slice(None) if signed is None else fitting(signed, direction)
    entering = np.bincount(worst[fits])
    thresholds = np.flatnonzero(entering > 0)
    G = np.cumsum(entering[thresholds])
    S = [count_passing(depth, thresholds) for depth in depths]
    if bound == "product":
        fdp = bounds.estimate(bounds.product_fdp, n, exact_rho, G, S)
    else:
        ranks = depths if rank and len(set(factors)) == 1 else rank_depths(columns)
        counts = bounds.adaptive_counts(depths, ranks, thresholds)
        fdp = bounds.estimate(bounds.adaptive_fdp, n, exact_rho, G, S, *counts)

    # Equations 6 and 7 reject at the loosest threshold whose FDP is at most alpha.
    qvalue_at = np.empty(len(entering))
    qvalue_at[thresholds] = least_over_looser(fdp)
    qvalues = np.ones(n)
    qvalues[fits] = qvalue_at.take(worst[fits])
    rejected = qvalues <= alpha

    least_passing = None
    if rejected.any():
        passing = depths <= worst[rejected].max()
        least_passing = tuple(float(T[ok].min()) for T, ok in zip(columns, passing, strict=True))
    return Discoveries(
        rejected=arguments.labelled(rejected, statistics, "rejected"),
        qvalues=arguments.labelled(qvalues, statistics, "q_value"),
        thresholds=least_passing,
        curve=Curve(n_rejected=G, fdp=fdp),
    )


def least_over_looser(fdp: np.ndarray) -> np.ndarray:
    """Each threshold's q-value: the least FDP of it and all looser ones, which come after it."""
    return np.minimum(np.minimum.accumulate(fdp[::-1])[::-1], 1)
