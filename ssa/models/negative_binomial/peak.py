"""The maximum of a curve that is known only on an evenly spaced grid."""

import numpy as np


def peak(curves: np.ndarray) -> np.ndarray:
    """Where a cubic spline through each column (grid x genes) is highest, in grid steps."""
    curves = curves - curves.max(axis=0)
    bends = _second_derivatives(curves)
    genes = np.arange(curves.shape[1])
    top = curves.argmax(axis=0)
    position, height = top.astype(float), np.zeros(len(genes))
    for left in (np.maximum(top - 1, 0), np.minimum(top, len(curves) - 2)):
        # On this interval the spline is a + b t + c t^2 + d t^3, for t from 0 to 1.
        a, c = curves[left, genes], bends[left, genes] / 2
        d = (bends[left + 1, genes] - bends[left, genes]) / 6
        b = curves[left + 1, genes] - a - c - d
        with np.errstate(all="ignore"):
            t = b / (np.sqrt(c * c - 3 * b * d) - c)
            value = a + t * (b + t * (c + t * d))
        better = (t > 0) & (t < 1) & (value > height)
        position[better], height[better] = (left + t)[better], value[better]
    return position


def _second_derivatives(y: np.ndarray) -> np.ndarray:
    """Solve the spline's tridiagonal equations.

    At each end, its third derivative is that of the cubic through the last four points (Forsythe,
    Malcolm and Moler 1977).
    """
    second = np.diff(y, 2, axis=0)
    bends = np.vstack([second[0] - second[1], 6 * second, second[-1] - second[-2]])
    diagonal = np.full(len(y), 4.0)
    # The end equations read m[0] - m[1] and m[-1] - m[-2]; negated, every off-diagonal is 1.
    diagonal[[0, -1]] = -1
    bends[[0, -1]] *= -1
    for i in range(1, len(y)):
        diagonal[i] -= 1 / diagonal[i - 1]
        bends[i] -= bends[i - 1] / diagonal[i - 1]
    bends[-1] /= diagonal[-1]
    for i in reversed(range(len(y) - 1)):
        bends[i] = (bends[i] - bends[i + 1]) / diagonal[i]
    return bends
