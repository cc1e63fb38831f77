"""Which signs count as a joint response."""

from collections.abc import Sequence

import numpy as np

DIRECTIONS = ("any", "same", "opposite")


def sign_patterns(direction: str, width: int) -> list[tuple[int, ...]]:
    """The signs that `width` sequences may have, for a direction other than `any`."""
    up = (1, -1) if direction == "opposite" else (1,) * width
    return [up, tuple(-sign for sign in up)]


def fitting_among(
    effects: np.ndarray, counted: np.ndarray, direction: str, needed: int
) -> np.ndarray:
    """Which features have `needed` counted effects that fit. Both are sequences x features."""
    if direction == "any":
        return counted.sum(axis=0) >= needed
    patterns = np.array(sign_patterns(direction, len(effects)))[:, :, None]
    return np.any(np.sum(counted & (np.sign(effects) == patterns), axis=1) >= needed, axis=0)


def fitting(effects: Sequence[np.ndarray], direction: str) -> np.ndarray:
    """Which features' signs fit. An effect that is zero or NaN fits only `any`."""
    every = np.ones((len(effects), len(effects[0])), bool)
    return fitting_among(np.asarray(effects), every, direction, len(effects))
