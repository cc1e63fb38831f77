"""An assay as it was measured, or with its hidden factors removed, and that view's decoys."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ssa.models.arrays import Bools, Floats, blocks
from ssa.models.decoys.coordinates import Coordinates
from ssa.models.decoys.width import Limits, Width, observed_width

_FOR_THE_MIDDLE = 200_000  # decoy statistics are plenty
_AT_ONCE = 10  # decoys, for one pass over the residuals
_MOST_GAIN, _FULL_DISAGREEMENT = 0.3, 0.2


class Decoys(NamedTuple):
    """One view's decoys, ready to be tested one at a time."""

    coordinates: Coordinates
    directions: Floats  # decoys x m x k
    evening: Floats  # what each one's F is multiplied by, to be as wide as the average
    width: Width

    def tested(self) -> Iterator[tuple[Floats, Floats]]:
        """Each one's F values and effects, before they are scaled to the width."""
        residuals, k = self.coordinates.residuals, self.coordinates.k
        for batch in blocks(len(self.directions), 1, _AT_ONCE):
            parts = np.hstack(list(self.directions[batch])).T @ residuals.T
            by_decoy = parts.reshape(-1, k, len(residuals))
            for effects, evening in zip(by_decoy, self.evening[batch], strict=True):
                yield self.coordinates.decoy_f(effects.T) * evening, effects.T


class View(NamedTuple):
    coordinates: Coordinates
    limits: Limits

    def decoys(self, draws: Floats) -> Decoys:
        """Its decoys, from their made-up columns: `draws` is decoys x samples x k."""
        coordinates = self.coordinates
        directions, triangles = np.linalg.qr(coordinates.basis.T @ draws)
        directions *= np.sign(np.diagonal(triangles, axis1=1, axis2=2))[:, None]
        rows = slice(None, None, 1 + len(draws) * len(coordinates.effects) // _FOR_THE_MIDDLE)
        residuals = np.ascontiguousarray(coordinates.residuals[rows])
        roots = np.sqrt([coordinates.decoy_f(residuals @ decoy, rows) for decoy in directions])
        middles = np.maximum(np.median(roots, axis=1), 1e-6)
        evening = middles.mean() / middles
        null = (roots * evening[:, None]).ravel()
        width = self.limits.apply(observed_width(np.sqrt(coordinates.real_f), null))
        # A response says nothing of the chance part, so each decoy then keeps its own width.
        if width.is_response:
            evening[:] = 1
        return Decoys(coordinates, directions, evening**2, width)


def agreeing(effects: Floats, others: Floats) -> Bools:
    """Whether each row's effect points the same way in two views. Both are rows x k."""
    return np.einsum("gk,gk->g", effects, others) > 0


def second_chance(plain: Coordinates) -> float:
    """What the decoys' p-values are divided by, where each row takes the better of two views.

    The views agree less about the real labels than about a decoy, so the real labels gain more by
    chance. Where the residuals show no factor, the two are one view, and nothing is gained.
    """
    variances = np.maximum(plain.variances, np.finfo(float).tiny ** 0.5)
    agreement = 1 / (np.mean(variances) * np.mean(1 / variances))  # their squared correlation
    disagreement = float(np.sqrt(max(1 - agreement, 0)))
    return 1 + _MOST_GAIN * min(disagreement / _FULL_DISAGREEMENT, 1)
