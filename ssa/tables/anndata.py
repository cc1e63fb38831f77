"""AnnData and MuData, in memory or in .h5ad and .h5mu files. A file's matrices stay in it."""

import os
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ssa.errors import InputError
from ssa.models.levels import alphabetical
from ssa.paths import File
from ssa.tables.dataset import Dataset, Layer

HDF5_SUFFIXES = (".h5ad", ".h5mu")


def is_anndata(value: object) -> bool:
    """Whether it is an AnnData or a MuData, which takes no import to tell."""
    return any(kind.__name__ in ("AnnData", "MuData") for kind in type(value).__mro__)


def datasets_in(data: Any) -> dict[str, Dataset]:
    """By modality, which for an AnnData is the empty name."""
    if hasattr(data, "mod"):
        modalities = {name: datasets_in(part)[""] for name, part in data.mod.items()}
        return _with_shared_columns(modalities, data.obs)
    matrices = {"X": data.X, **{name: data.layers[name] for name in data.layers if name}}
    layers = {
        name: Layer(matrix, data.var) for name, matrix in matrices.items() if matrix is not None
    }
    if data.raw is not None:
        layers["raw"] = Layer(data.raw.X, data.raw.var)
    return {"": Dataset(layers, _with_plain_categories(data.obs), "X" in layers)}


def read_hdf5(path: File) -> dict[str, Dataset]:
    """As `datasets_in`. The file is closed once nothing holds its matrices."""
    try:
        import h5py
        from anndata.io import read_elem, sparse_dataset
    except ImportError:
        raise InputError(
            f"{path}: reading it needs the anndata package. In ssa's folder, run "
            '`pip install ".[cells]"`.'
        ) from None

    def layer_of(element: Any, features: pd.DataFrame) -> Layer:
        is_sparse = isinstance(element, h5py.Group)
        return Layer(sparse_dataset(element) if is_sparse else element, features)

    def dataset_of(group: Any) -> Dataset:
        features = pd.DataFrame(read_elem(group["var"]))
        elements = {"X": group.get("X"), **group.get("layers", {})}
        layers = {
            name: layer_of(element, features)
            for name, element in elements.items()
            if element is not None
        }
        if "raw/X" in group:
            layers["raw"] = layer_of(group["raw/X"], pd.DataFrame(read_elem(group["raw/var"])))
        cells = _with_plain_categories(pd.DataFrame(read_elem(group["obs"])))
        return Dataset(layers, cells, "X" in layers)

    try:
        file = h5py.File(os.fspath(path), locking=False)  # shared file systems may refuse locks
        if "mod" not in file:
            return {"": dataset_of(file)}
        modalities = {name: dataset_of(group) for name, group in file["mod"].items()}
        return _with_shared_columns(modalities, read_elem(file["obs"]))
    except MemoryError:
        raise
    except Exception as error:  # anndata's own errors have no common base
        raise InputError(
            f"{path}: can't be read as an AnnData or a MuData ({error}). Check that the file is "
            "whole, or save it again with anndata or mudata."
        ) from None


def _with_plain_categories(cells: pd.DataFrame) -> pd.DataFrame:
    """anndata makes categories of any text, so their order says nothing unless they are ordered."""
    cells = cells.copy(deep=False)
    for header, column in cells.items():
        if isinstance(column.dtype, pd.CategoricalDtype) and not column.cat.ordered:
            levels = sorted(column.cat.categories, key=lambda level: alphabetical(str(level)))
            cells[header] = column.cat.reorder_categories(levels)
    return cells


def _with_shared_columns(
    modalities: Mapping[str, Dataset], shared: pd.DataFrame
) -> dict[str, Dataset]:
    """Give each modality the others' columns too, since cell types are often found in one alone.

    Of columns with one name, it gets the MuData's, or else its own. `rna:leiden` names any.
    """
    tables = {name: part.samples for name, part in modalities.items()}
    prefixed = [table.add_prefix(f"{name}:") for name, table in tables.items()]
    completed = {}
    for name, dataset in modalities.items():
        cells = dataset.samples[[]]
        for table in [_with_plain_categories(shared), dataset.samples, *tables.values(), *prefixed]:
            lacking = table[table.columns.difference(cells.columns, sort=False)]
            if table.index.equals(cells.index):
                cells = pd.concat([cells, lacking], axis=1)
            elif table.index.is_unique and table.index.isin(cells.index).any():
                cells = pd.concat([cells, lacking.reindex(cells.index)], axis=1)
        completed[name] = dataset._replace(samples=cells)
    return completed
