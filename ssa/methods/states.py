"""A mixture model of which assays each feature responds in. The joint bound ranks by it.

A state is a whole number whose bit d is set if the feature responds in assay d. Its p-value there
then has the density L_d(p) = sum_k a_dk k (1 - p)^(k - 1), and is otherwise uniform.
"""

from typing import Any, NamedTuple, Self

import numpy as np

from ssa.models.arrays import GRID_POINTS, blocks, interpolated

WEAKEST = 0.25  # no response is claimed at a greater p-value, where L_d is all but zero
_SHAPES = 4.0 ** np.arange(2, 9)
_ROUNDS = 60
_LOG_GRID = np.linspace(np.log(1e-37), np.log(WEAKEST), GRID_POINTS)
CELLS = 1_000_000  # in the largest array that is made at once


class Observations(NamedTuple):
    """What each of n features shows in each of D assays."""

    ratios: np.ndarray  # D x n: L_d(p), or 1 where it wasn't tested
    votes: np.ndarray  # D x n: 1 or -1 for the way that a response would count, or 0 if in none

    def at(self, index: Any) -> "Observations":
        return Observations(self.ratios[index], self.votes[index])


class Mixture(NamedTuple):
    prior: np.ndarray  # of each of the 2^D states
    shares: np.ndarray  # D x shapes: the a_dk

    @classmethod
    def fitted(cls, p: np.ndarray) -> Self:
        """The mixture that EM fits to D x n p-values that are NaN where a feature wasn't tested."""
        width = len(p)
        prior = np.ones(2**width)
        prior[0] = 9 * 2**width
        shares = np.full((width, len(_SHAPES)), 1 / len(_SHAPES))
        # The features that are weak in every assay are all in state 0.
        live = (p <= WEAKEST).any(axis=0) | np.isnan(p).any(axis=0)
        tested = ~np.isnan(p[:, live])
        densities = _densities(p[:, live])
        for _ in range(_ROUNDS):
            ratios = np.where(tested, np.einsum("dkn,dk->dn", densities, shares), 1)
            counts, responding = _expected(prior, ratios)
            prior = counts + 1
            prior[0] += np.count_nonzero(~live)
            per_ratio = np.divide(responding, ratios, out=np.zeros_like(ratios), where=ratios > 0)
            shares = shares * np.einsum("dkn,dn->dk", densities, per_ratio) + 0.5
            shares /= shares.sum(axis=1, keepdims=True)
        return cls(prior / prior.sum(), shares)

    def ratios_in_place(self, p_values: np.ndarray) -> np.ndarray:
        """Overwrite D x labellings x n p-values with their L_d(p), and return that array."""
        densities = _densities(np.minimum(np.exp(_LOG_GRID), WEAKEST))
        for shares, labellings in zip(self.shares, p_values, strict=True):
            # A slight slope keeps the very strongest in order.
            curve = shares @ densities - 1e-3 * _LOG_GRID
            for p in labellings:
                strong = np.flatnonzero(p <= WEAKEST)
                logs = np.log(np.maximum(p[strong], 1e-37))
                p[:] = np.isnan(p)
                p[strong] = interpolated(logs, _LOG_GRID, curve)
        return p_values

    def weigh(self, observed: Observations, needed: int) -> tuple[np.ndarray, np.ndarray]:
        """States x features: each one's posterior, and whether it has the votes of a discovery."""
        posterior = _posteriors(self.prior, observed.ratios)
        states = np.arange(len(self.prior), dtype=np.uint8)[:, None]
        enough = members(len(observed.votes)).sum(axis=0) >= needed
        up, down = (
            np.packbits(observed.votes == way, axis=0, bitorder="little")[0] for way in (1, -1)
        )
        return posterior, enough[states & up] | enough[states & down]

    def odds(self, observed: Observations, needed: int) -> np.ndarray:
        """Each feature's odds of being in a state that has `needed` equal votes."""
        odds = np.empty(observed.votes.shape[1])
        for part in blocks(len(odds), len(self.prior), CELLS):
            posterior, claimed = self.weigh(observed.at(np.s_[:, part]), needed)
            odds[part] = np.sum(posterior * claimed, axis=0) / np.sum(posterior * ~claimed, axis=0)
        return odds


def members(width: int) -> np.ndarray:
    """Assays x states: whether the assay responds in the state."""
    return (np.arange(2**width) >> np.arange(width)[:, None]) & 1 == 1


def _densities(p: np.ndarray) -> np.ndarray:
    """The density of each Beta(1, k) at p, with k along the last axis but one."""
    strong = (p <= WEAKEST)[..., None, :]
    logs = np.log1p(-np.where(strong, p[..., None, :], 0))
    return np.where(strong, _SHAPES[:, None] * np.exp((_SHAPES[:, None] - 1) * logs), 0)


def _posteriors(prior: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """States x features: the prior times the ratio of each assay that responds, over their sum."""
    products = np.ones((len(prior), ratios.shape[1]))
    for d, ratio in enumerate(ratios):
        np.multiply(products[: 2**d], ratio, out=products[2**d : 2 ** (d + 1)])
    products *= prior[:, None]
    products /= products.sum(axis=0)
    return products


def _expected(prior: np.ndarray, ratios: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The features in each state, and each feature's chance of responding in each assay."""
    counts, responding = np.zeros(len(prior)), np.empty_like(ratios)
    for part in blocks(ratios.shape[1], len(prior), CELLS):
        posterior = _posteriors(prior, ratios[:, part])
        counts += posterior.sum(axis=1)
        for d in reversed(range(len(ratios))):  # the upper half has the last assay's bit
            responding[d, part] = posterior[2**d :].sum(axis=0)
            posterior = posterior[: 2**d] + posterior[2**d :]
    return counts, responding
