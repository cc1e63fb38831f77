"""Finding the rows that the user says don't change, so that samples are normalised by them."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.errors import InputError, listing
from ssa.genes.namings import annotated_symbols
from ssa.genome.annotation import Annotation
from ssa.genome.spellings import split_names
from ssa.models.linear.transform import centred
from ssa.models.measurements import Measurements, varying
from ssa.tables.gene_sets import read_gene_lists
from ssa.tables.name_columns import OTHER, no_names, with_names
from ssa.tables.roles import names_genes
from ssa.tables.table import Readable

log = logging.getLogger(__name__)

_NEARLY_ALL = 0.9  # of the rows


def with_steady_genes(
    measurements: Measurements, file: Readable, annotation: Annotation | None
) -> Measurements:
    """With the rows that the file lists marked as steady. It may name them, or their genes."""
    values, source = measurements.values, measurements.source
    namings = [naming.str.casefold() for naming in _namings(measurements, annotation)]
    lists = read_gene_lists(file)
    matches = np.array([_rows_named(names, namings, len(values)) for names in lists])
    steady = matches[matches.sum(axis=1).argmax()]
    if not steady.any():
        raise InputError(
            f"{file}: none of its names ({listing(lists[0], 3)}) is in {source}, which "
            f"has names like {listing(values.index[:3])}. List the steady genes as that table "
            "does, and keep the spike-ins' rows in it."
        )
    log.info(f"{source}: {steady.sum():,} of its rows are in {file}, and normalise the samples.")
    if steady.mean() > _NEARLY_ALL:
        log.warning(
            f"{file} names nearly every row of {source}, so it can't correct a lopsided response. "
            "List only the genes that are known not to change."
        )
    if not measurements.scale:
        return replace(measurements, steady=steady)
    steady = steady & _are_detected(values.to_numpy(float))
    if lacking := values.columns[values[steady].isna().all()].tolist():
        raise InputError(
            f"{source}: none of the rows in {file} was detected in {listing(lacking)}. List "
            "more steady genes, or leave such samples out."
        )
    shifted = pd.DataFrame(centred(values.to_numpy(float), steady), values.index, values.columns)
    scale = measurements.scale._replace(centred=True)
    return replace(measurements, values=shifted, scale=scale, steady=steady)


def _namings(measurements: Measurements, annotation: Annotation | None) -> Iterator[pd.Series]:
    """Each way to name the rows, as names that are indexed by the numbers of their rows."""
    row_names = measurements.values.index
    rows, genes = np.arange(len(row_names)), row_names
    if measurements.links:
        yield pd.Series(row_names.tolist(), rows)
        pairs = measurements.links.pairs
        rows, genes = pairs["peak"].to_numpy(), pd.Index(pairs["gene_id"].astype(str))
    distinct = genes.unique()
    ids, symbols = split_names(distinct.tolist())
    known = no_names() if measurements.names is None else measurements.names
    others = with_names(pd.DataFrame(index=distinct), known)
    spellings = [distinct.tolist(), ids, symbols, annotated_symbols(ids, annotation)]
    spellings += [others[c].tolist() for c in others if names_genes(str(c).removeprefix(OTHER))]
    places = distinct.get_indexer(genes)
    for names in spellings:
        yield pd.Series(np.array(names, object)[places], rows)


def _rows_named(names: Sequence[str], namings: Sequence[pd.Series], rows: int) -> NDArray[np.bool_]:
    """The rows that have these names, in any case, since species share lists of steady genes."""
    wanted = {name.casefold() for name in (*names, *split_names(names)[0]) if name}
    named = np.zeros(rows, bool)
    for naming in namings:
        named[naming.index[naming.isin(wanted)]] = True
    return named


def _are_detected(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    """The rows that can show a shift: they vary, and never sit on a floor such as log(0 + 1)."""
    floor, varies = values == np.nanmin(values), varying(values)
    return varies & ~floor.any(axis=1) if floor.sum() > 1 else varies
