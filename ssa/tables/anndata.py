"""An AnnData as a table of features by samples. It is taken by its attributes alone."""

from typing import Any

import numpy as np
import pandas as pd

from ssa.errors import InputError
from ssa.tables.table import Readable, Table


def is_anndata(value: object) -> bool:
    return all(hasattr(value, name) for name in ("X", "obs_names", "var_names"))


def frame_of(data: Any, source: str) -> pd.DataFrame:
    """Its `X`, beside the columns of its `var`, which may name the genes or place the features."""
    if data.X is None:
        raise InputError(f"{source}: the AnnData has no X. Put the layer to test there.")
    matrix = data.X.toarray() if hasattr(data.X, "toarray") else np.asarray(data.X)
    features = pd.Index(list(map(str, data.var_names)), name="feature_id")
    frame = pd.DataFrame(matrix.T, features, list(map(str, data.obs_names)))
    described = getattr(data, "var", None)
    if not isinstance(described, pd.DataFrame):
        return frame
    names = described.select_dtypes(exclude=["float32", "float64", "bool"]).set_axis(features)
    names = names.drop(columns=[features.name, *frame.columns], errors="ignore")
    return pd.concat([names, frame], axis=1)


def as_table(path: Readable) -> Readable:
    """An .h5ad file's cells. Any other file is left to be read as text."""
    if isinstance(path, Table) or not str(path).lower().endswith(".h5ad"):
        return path
    try:
        import anndata
    except ImportError:
        raise InputError(
            f"{path}: reading .h5ad needs the anndata package. Install it beside ssa, or save the "
            "table as text, with data.to_df().T.to_csv(...)."
        ) from None
    try:
        data = anndata.read_h5ad(path)
    except (OSError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path}: anndata can't read it ({error}). Save it again.") from None
    return Table.from_frame(frame_of(data, str(path)), str(path))
