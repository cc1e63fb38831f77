"""Checking a caller's arguments, and carrying pandas labels through to the results."""

from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from ssa.errors import InputError, listing, suggestion
from ssa.fdr.direction import DIRECTIONS

RANK_BOUNDS = ("product", "adaptive")
LOOSENESS_RANGE = (0.001, 1000)


def checked_columns(statistics: Any) -> np.ndarray:
    """An n x D table of statistics as D rows of n floats."""
    table = _floats(statistics, "statistics")
    if table.ndim != 2 or table.shape[1] < 2:
        raise InputError(
            "statistics needs a row for each feature and at least two columns, one for each "
            f"sequence, but its shape is {table.shape}."
        )
    n, width = table.shape
    if n == 0:
        raise InputError("statistics has no rows.")
    if width > max(n, 10):
        raise InputError(
            f"statistics has {n:,} rows and {width:,} columns, so it looks transposed. Features "
            "go in rows and sequences in columns, as numpy.column_stack([t1, t2]) puts them."
        )
    columns = np.ascontiguousarray(table.T)
    for name, column in zip(getattr(statistics, "columns", range(width)), columns, strict=True):
        _refuse_missing(column, f"Column {name!r} of statistics", index_of(statistics))
    return columns


def checked_pair(t1: Any, t2: Any) -> tuple[np.ndarray, np.ndarray]:
    """Two sequences of statistics for the same features."""
    first, second = _floats(t1, "t1"), _floats(t2, "t2")
    if first.ndim != 1 or first.shape != second.shape or not first.size:
        raise InputError(
            "t1 and t2 need one value for each feature and the same length, but their shapes are "
            f"{first.shape} and {second.shape}."
        )
    if _indexes_differ(t1, t2):
        raise InputError("t1 and t2 have different indexes. Put the features in the same order.")
    _refuse_missing(first, "t1", index_of(t1))
    _refuse_missing(second, "t2", index_of(t2))
    return first, second


def checked_alpha(alpha: Any) -> Fraction:
    if not _is_number(alpha) or not 0 < alpha < 1:
        raise InputError(f"alpha must be a number above 0 and below 1, like 0.05, not {alpha!r}.")
    return _as_typed(alpha)


def checked_rho(rho: Any) -> Fraction:
    if not _is_number(rho) or not 0 <= rho < 1:
        raise InputError(f"rho must be a number from 0 to below 1, not {rho!r}.")
    return _as_typed(rho)


def checked_effects(
    effects: Any, direction: Any, statistics: Any, shape: tuple[int, ...]
) -> np.ndarray | None:
    """The effects as D rows of n floats, or None where any direction will do."""
    if not isinstance(direction, str) or direction not in DIRECTIONS:
        raise InputError(
            f"There is no direction {direction!r}. {suggestion(direction, DIRECTIONS)}"
        )
    if direction == "any":
        return None
    if direction == "opposite" and shape[0] != 2:
        raise InputError("direction='opposite' needs exactly two columns. Use 'same' or 'any'.")
    signed = None if effects is None else _floats(effects, "effects").T
    if signed is None or signed.shape != shape:
        raise InputError(
            f"direction={direction!r} needs `effects`: a signed value, such as a log fold change, "
            "for each of the statistics."
        )
    if _indexes_differ(effects, statistics):
        raise InputError("effects and statistics have different indexes. Put them in one order.")
    if unsigned := [d for d, column in enumerate(signed) if not np.nan_to_num(column).any()]:
        raise InputError(f"Column {unsigned[0]} of effects has no signs. Use direction='any'.")
    return signed


def check_bound(bound: Any) -> None:
    if isinstance(bound, str) and bound in ("calibrated", "joint"):
        raise InputError(
            f"The {bound} bound needs counts or p-values, not bare statistics. Give those to "
            f"ssa.analyse(..., bound='{bound}')."
        )
    if not isinstance(bound, str) or bound not in RANK_BOUNDS:
        raise InputError(f"There is no bound named {bound!r}. {suggestion(bound, RANK_BOUNDS)}")


def checked_looseness(looseness: Any, width: int, rank: Any) -> list[Fraction]:
    """One factor for each of `width` columns."""
    if not isinstance(rank, bool | np.bool_):
        raise InputError(f"rank must be True or False, not {rank!r}.")
    if looseness is None:
        return [Fraction(1)] * width
    low, high = LOOSENESS_RANGE
    if (
        not isinstance(looseness, list | tuple | np.ndarray)
        or np.array(looseness, dtype=object).shape != (width,)
        or not all(_is_number(factor) and low <= factor <= high for factor in looseness)
    ):
        raise InputError(
            f"looseness must be a list of {width} numbers from {low} to {high}, one for each "
            f"column in order, not {looseness!r}."
        )
    factors = [_as_typed(factor) for factor in looseness]
    if not rank and len(set(factors)) > 1:
        raise InputError(
            "looseness is a factor on ranks, so it can't be used without the rank transformation. "
            "Turn ranks on, or rescale the statistics instead."
        )
    return factors


def index_of(source: Any) -> Any:
    """The row labels of a pandas object, or None for anything else."""
    return source.index if hasattr(source, "iloc") else None


def labelled(values: np.ndarray, source: Any, name: str) -> Any:
    """`values` as a Series if `source` has row labels, and unchanged if not."""
    if index_of(source) is None:
        return values
    import pandas as pd

    return pd.Series(values, index=source.index, name=name)


def _indexes_differ(first: Any, second: Any) -> bool:
    are_labelled = index_of(first) is not None and index_of(second) is not None
    return are_labelled and not first.index.equals(second.index)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _as_typed(number: float) -> Fraction:
    """The fraction that a float stands for: 1/20 for 0.05, which binary can't hold."""
    binary = Fraction(float(number))
    simple = binary.limit_denominator(10**9)
    return simple if float(simple) == float(binary) else binary


def _floats(values: Any, name: str) -> np.ndarray:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(
            f"{name} has parts of different lengths. Every feature needs one value in every "
            "sequence."
        ) from None
    if array.dtype == object and index_of(values) is not None:
        array = np.where(np.asarray(values.isna()), np.nan, array)
    if array.dtype.kind not in "biuf":
        for cell in array.flat:
            if array.dtype != object or not isinstance(cell, Real):
                raise InputError(
                    f"{name} must be an array or DataFrame of real numbers, but holds "
                    f"{str(cell)[:40]!r} ({type(cell).__name__}). Feature names go in the index."
                )
    floats = array.astype(float, copy=False)
    return np.where(values.mask, np.nan, floats) if np.ma.isMaskedArray(values) else floats


def _refuse_missing(column: np.ndarray, name: str, index: Any) -> None:
    rows = np.flatnonzero(np.isnan(column))
    if rows.size:
        raise InputError(
            f"{name} is missing (NaN) in {rows.size:,} of {column.size:,} rows: "
            f"{listing(rows if index is None else index[rows], 5)}. "
            "Drop those features from every sequence."
        )
