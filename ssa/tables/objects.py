"""Picking an assay's matrix from an AnnData, a MuData or an R object, by `modality` and `layer`."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.entrance import setting
from ssa.errors import InputError, listing, suggestion
from ssa.models.arrays import Bools
from ssa.paths import public_url
from ssa.tables.anndata import HDF5_SUFFIXES, datasets_in, read_hdf5
from ssa.tables.cells import refuse_cells
from ssa.tables.dataset import Dataset
from ssa.tables.layers import Numbers, chosen_layer, numbers_in
from ssa.tables.r_objects import R_SUFFIXES, read_r_file
from ssa.tables.table import Table, fold, once

# Cell Ranger's `feature_types`, which share one matrix, with their usual names as modalities.
_FEATURE_TYPES = {
    "Gene Expression": ("rna", "gex"),
    "Peaks": ("atac",),
    "Antibody Capture": ("adt", "prot", "protein"),
}
# As decoupler, scanpy and scuttle head the number of cells in a pseudobulk.
CELL_COUNTS = ("psbulk_cells", "psbulk_n_cells", "n_obs_aggregated", "ncells")
OF_SUMS = (*CELL_COUNTS, "psbulk_counts")  # these describe no sample
_SAMPLES_SEEN = 200


@dataclass(frozen=True, eq=False)
class Held:
    """An AnnData or a MuData that was given in Python."""

    source: str
    data: Any

    def __str__(self) -> str:
        return self.source


class Wanted(NamedTuple):
    """What an assay asks of an object."""

    name: str  # which stands for the `modality`, if that is empty
    modality: str = ""
    layer: str = ""
    is_counts: bool = True


class Matrix(NamedTuple):
    """The one that an assay takes."""

    source: str
    values: Any  # as a Layer has it
    features: pd.DataFrame
    kept: Bools  # the features that are of the assay's modality
    samples: pd.DataFrame
    layer: str

    def table(self, numbers: NDArray[Any], headers: Sequence[str]) -> Table:
        """A table of its features, with a column under each header for each row of `numbers`."""
        names = pd.Index(list(map(str, self.features.index)), name="feature_id")
        described = self.features.select_dtypes(exclude=["float32", "float64", "bool"]).set_axis(
            names
        )
        described = described.drop(columns=[names.name, *headers], errors="ignore")
        frame = pd.concat([described, pd.DataFrame(numbers.T, names, list(headers))], axis=1)
        return Table.from_frame(frame if self.kept.all() else frame[self.kept], self.source)

    def refuse_cells(self, *, is_counts: bool) -> None:
        """Stop if its samples are single cells, before anything is made of each."""
        if self.cell_counts is None:
            names, headers = (list(map(str, axis)) for axis in self.samples.axes)
            values = _dense(self.values[:_SAMPLES_SEEN])[:, self.kept].T
            refuse_cells(self.source, names, headers, values, are_counts=is_counts)

    @property
    def cell_counts(self) -> pd.Series | None:
        """The number of cells in each sample, if another tool has added them up."""
        header = next((header for header in CELL_COUNTS if header in self.samples), None)
        return None if header is None else self.samples[header]

    def refuse_logarithms(self) -> None:
        """Stop unless its numbers could be added up."""
        if numbers_in(self.values) is Numbers.LOGARITHMS:
            raise InputError(
                f"{self.source}: its matrix holds logarithms or scaled values, which can't be "
                f"added up. Save the raw counts in a layer, and name it as {setting('layer')}."
            )


def is_object(source: object) -> bool:
    """Whether it is an object from Python, or the file or URL of one."""
    name = public_url(str(source)).lower()
    return isinstance(source, Held) or name.endswith((*HDF5_SUFFIXES, *R_SUFFIXES))


def open_object(source: Any, wanted: Wanted) -> Matrix | Table:
    """The wanted matrix, or a table if that is all that there is of it."""
    parts: Mapping[str, Dataset | pd.DataFrame]
    if isinstance(source, Held):
        parts = datasets_in(source.data)
    elif str(source).lower().endswith(R_SUFFIXES):
        parts = once(read_r_file, source)
    else:
        parts = once(read_hdf5, source)
    name = "" if "" in parts else _modality(parts, wanted, str(source))
    shown = f"{source} ({name})" if len(parts) > 1 else str(source)
    if isinstance(dataset := parts[name], pd.DataFrame):
        if wanted.layer or wanted.modality not in ("", name):
            key = setting("layer" if wanted.layer else "modality")
            raise InputError(f"{shown}: is one table, with nothing for {key} to pick. Remove it.")
        return Table.from_frame(dataset, shown)
    layer = chosen_layer(dataset, wanted.layer, shown, is_counts=wanted.is_counts)
    values, features = dataset.layers[layer]
    kept = np.ones(len(features), bool)
    if not name and (wanted.modality or features.filter(["feature_types"]).nunique().gt(1).any()):
        types = features.get("feature_types", pd.Series(dtype=str))
        kept = (types == _modality(types.dropna().unique().tolist(), wanted, shown)).to_numpy(bool)
    return Matrix(shown, values, features, kept, dataset.samples, layer)


def object_table(source: Any, wanted: Wanted) -> Table:
    """An object's table of features by samples."""
    if isinstance(matrix := open_object(source, wanted), Table):
        return matrix
    matrix.refuse_cells(is_counts=wanted.is_counts)
    return matrix.table(_dense(matrix.values[:]), list(map(str, matrix.samples.index)))


def _modality(names: Collection[str], wanted: Wanted, source: str) -> str:
    asked = fold(wanted.modality or wanted.name)
    fitting = [name for name in names if asked in (fold(name), *_FEATURE_TYPES.get(name, ()))]
    if wanted.modality in names:
        return wanted.modality
    if len(fitting) == 1 or (len(names) == 1 and not wanted.modality):
        return next(iter(fitting or names))
    key = setting("modality")
    if not names:
        raise InputError(f"{source}: has only one modality, so remove {key}.")
    if wanted.modality:
        hint = suggestion(wanted.modality, names)
        raise InputError(f"{source}: {key} is '{wanted.modality}', which it doesn't have. {hint}")
    raise InputError(f"{source}: holds {listing(names, 20)}. Name the one to test as {key}.")


def _dense(block: Any) -> NDArray[Any]:
    return np.asarray(block.toarray() if hasattr(block, "toarray") else block)
