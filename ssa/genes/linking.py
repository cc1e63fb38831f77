"""Giving an assay's rows their genes: by a list, or by their places."""

import numpy as np
import pandas as pd

from ssa.entrance import setting
from ssa.errors import InputError
from ssa.genome.annotation import Annotation
from ssa.genome.spellings import unversioned
from ssa.genome.windows import Reach, link_peaks
from ssa.models.measurements import Links
from ssa.tables.name_columns import by_gene
from ssa.tables.sites import placed_rows


def by_list(
    rows: pd.Index, listed: pd.DataFrame, rule: str, unit: str
) -> tuple[Links, pd.DataFrame]:
    """The links, and their genes' other names. `listed` is as in `Peaks.genes`."""
    genes = listed["gene_id"].groupby(listed["gene_id"].map(unversioned)).transform("first")
    pairs = pd.DataFrame({"gene_id": genes, "peak": rows.get_indexer(pd.Index(listed["peak"]))})
    pairs = pairs[pairs["peak"] >= 0].drop_duplicates().astype({"gene_id": "category"})
    names = by_gene(listed.drop(columns="peak").set_index("gene_id"))
    return Links(pairs.assign(distance=np.nan), rule, unit), names


def by_place(
    places: pd.Series, annotation: Annotation | None, reach: Reach, source: str, unit: str
) -> Links:
    """`places` has each row's, like chr1:100-200, or nothing where it has none."""
    if annotation is None or not annotation.has_positions:
        raise InputError(
            f"{source}: its {unit}s have places, and need genes. Give an annotation with positions "
            f"in the same genome build ({setting('reference.annotation')}), or a table of each "
            f"one's gene ({setting('features')})."
        )
    placed = placed_rows(places)
    pairs = link_peaks(placed.reset_index(drop=True), annotation, reach, source, unit)
    rows = placed.index.to_numpy()[pairs["peak"]]
    return Links(pairs.assign(peak=rows), f"the {unit}s {reach}", unit)
