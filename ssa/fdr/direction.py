"""Which signs count as a joint response."""

from collections.abc import Sequence

import numpy as np

DIRECTIONS = ("any", "same", "opposite")

Effects = Sequence[np.ndarray] | np.ndarray


def votes_of(effects: np.ndarray, sequence: int, direction: str) -> np.ndarray:
    """One sequence's signs, turned so that a feature fits `direction` where all are 1 or all -1."""
    if direction == "any":
        return np.ones(np.shape(effects), np.int8)
    return -np.sign(effects) if direction == "opposite" and sequence else np.sign(effects)


def fitting_among(effects: Effects, counted: np.ndarray, direction: str, needed: int) -> np.ndarray:
    """Which features have `needed` counted effects that fit. Both are sequences x features."""
    votes = np.array([votes_of(effect, d, direction) for d, effect in enumerate(effects)])
    up, down = (np.sum(counted & (votes == way), axis=0) for way in (1, -1))
    return np.maximum(up, down) >= needed


def fitting(effects: Effects, direction: str) -> np.ndarray:
    """Which features' signs fit. An effect that is zero or NaN fits only `any`."""
    return fitting_among(effects, np.ones(np.shape(effects), bool), direction, len(effects))
