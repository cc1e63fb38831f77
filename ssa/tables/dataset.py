"""Matrices that come with tables of their samples and features, as in an AnnData or an R object."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

_NUMBERS_AT_ONCE = 4_000_000


class Layer(NamedTuple):
    """One of a dataset's matrices."""

    matrix: Any  # samples or cells by features: NumPy's, SciPy's, or one that is still in its file
    features: pd.DataFrame  # by name, whatever describes them


class Dataset(NamedTuple):
    """One modality's measurements."""

    layers: Mapping[str, Layer]
    samples: pd.DataFrame  # by name, whatever describes them. They may be cells
    has_main: bool = True  # whether the first layer is the object's main matrix


def blocks_of(matrix: Any) -> Iterator[tuple[slice, slice, Any]]:
    """A matrix in small parts, each after its rows and columns. Sparse ones stay sparse."""
    rows, columns = matrix.shape
    everything = slice(None)
    storage = getattr(matrix, "format", "dense")
    by_column = storage == "csc"
    length = columns if by_column else rows
    if storage == "dense":
        starts = np.arange(0, rows, max(_NUMBERS_AT_ONCE // max(columns, 1), 1))
    else:
        offsets = np.asarray(matrix.group["indptr"] if hasattr(matrix, "group") else matrix.indptr)
        starts = np.flatnonzero(np.diff(offsets[:-1] // _NUMBERS_AT_ONCE, prepend=-1))
    for start, end in zip(starts.tolist(), [*starts[1:].tolist(), length], strict=True):
        part = slice(start, end)
        if by_column:
            yield everything, part, matrix[:, part]
        else:
            yield part, everything, matrix[part]
