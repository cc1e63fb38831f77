"""Single cells: telling a table of them from one of samples, and adding them up."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssa.entrance import setting
from ssa.genome.spellings import most
from ssa.models.arrays import Floats
from ssa.stops import stop
from ssa.tables.dataset import blocks_of

_BARCODE = re.compile(r"[ACGT]{12}")
# What scanpy and Seurat record of each cell.
_OF_CELLS = re.compile(r"pct_counts_mt|percent[._]mi?to?|n_genes|nFeature_|doublet")
# The fewest samples in which the signs mean anything: with few reads, and if that is unknown.
_MANY, _MORE_THAN_A_PLATE = 50, 400
_SHALLOW = 20_000  # reads; a droplet has fewer, and even a small sum of them has more
_DEEP = 100_000  # reads; bulk samples may have barcodes too
_TOP_GENES, _WHOLE_GENOME = 2000, 10_000
_DROPOUTS = 0.2  # of the top genes' counts, none of which is 0 in a bulk sample


def refuse_cells(
    source: str,
    names: Sequence[str],
    headers: Sequence[str] = (),
    values: Floats | None = None,
    *,
    are_counts: bool = False,
) -> None:
    """Stop if what would be tested as samples are single cells.

    Args:
        source: What to call the table.
        names: Those of its samples.
        headers: Of the columns that describe them.
        values: Genes by some of the samples, if they are at hand.
        are_counts: Whether those are counts.
    """
    if len(names) < _MANY:
        return
    sign = _sign_in_counts(values) if values is not None and are_counts else ""
    if values is not None and are_counts:
        could_be_cells = bool(np.median(values.sum(axis=0)) <= _DEEP)
    else:
        is_sparse = values is not None and np.mean(values == 0) >= 0.5
        could_be_cells = is_sparse or len(names) >= _MORE_THAN_A_PLATE
    if could_be_cells and most(map(_BARCODE.search, names[:1000])):
        sign = f"they are named by barcodes, such as {names[0]}"
    elif could_be_cells and (mark := next(filter(_OF_CELLS.match, headers), "")):
        sign = f"they are described by '{mark}'"
    if not sign:
        return
    stop(
        "cells",
        f"{source}: its {len(names):,} samples seem to be single cells, since {sign}. The cells of "
        "one sample are not replicates, and testing them as such gives false genes.",
        f"Give their raw counts, and set {setting('sum_by')} to the column that names each cell's "
        "sample.",
    )


def _sign_in_counts(counts: Floats) -> str:
    if not counts.size or (zeros := np.mean(counts == 0)) < 0.5:
        return ""
    if (depth := np.median(counts.sum(axis=0))) < _SHALLOW:
        return f"a typical one has {depth:,.0f} reads, and {zeros:.0%} of the counts are 0"
    top = counts[np.argsort(counts.sum(axis=1))[-_TOP_GENES:]]
    if len(counts) >= _WHOLE_GENOME and (dropouts := np.mean(top == 0)) > _DROPOUTS:
        return f"even the {_TOP_GENES:,} highest genes have {dropouts:.0%} of their counts at 0"
    return ""


def summed(matrix: Any, targets: NDArray[np.intp], count: int) -> Floats:
    """Add up a matrix of cells by features, a part at a time.

    Args:
        matrix: As a Layer has it.
        targets: For each cell, the row of the result that it is added to, or -1 for none.
        count: The number of those rows.
    """
    sums = np.zeros((count, matrix.shape[1]))
    for cells, features, block in blocks_of(matrix):
        is_sparse = hasattr(block, "tocsr")
        order = np.argsort(targets[cells])
        block = (block.tocsr() if is_sparse else block)[order]
        bounds = np.searchsorted(targets[cells][order], np.arange(count + 1))
        for row in np.flatnonzero(np.diff(bounds)):
            first, last = bounds[row : row + 2]
            if is_sparse:
                stored = slice(block.indptr[first], block.indptr[last])
                counts = block.data[stored].astype(float)
                np.add.at(sums[row, features], block.indices[stored], counts)
            else:
                sums[row] += block[first:last].sum(axis=0, dtype=float)
    return sums
