"""Giving an assay's rows their genes: by a list, or by their places."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ssa.entrance import setting
from ssa.errors import InputError
from ssa.genome.annotation import Annotation
from ssa.genome.spellings import unversioned
from ssa.genome.windows import GeneWindow, link_peaks
from ssa.models.measurements import Links
from ssa.tables.name_columns import by_gene
from ssa.tables.places import places_of


def by_list(
    rows: pd.Index, listed: pd.DataFrame, rule: str, unit: str
) -> tuple[Links, pd.DataFrame]:
    """The links, and their genes' other names. `listed` is as from `listed_genes`."""
    codes, spelt = listed["gene_id"].factorize()
    first_spellings = pd.Series(spelt).groupby(pd.Series(spelt).map(unversioned)).transform("first")
    genes = first_spellings.astype("category").array[codes]
    pairs = pd.DataFrame({"gene_id": genes, "peak": rows.get_indexer(pd.Index(listed["peak"]))})
    pairs = pairs[pairs["peak"] >= 0].drop_duplicates()
    pairs["gene_id"] = pairs["gene_id"].cat.remove_unused_categories()
    names = by_gene(listed.drop(columns="peak").drop_duplicates(keep="last").set_index("gene_id"))
    return Links(pairs.assign(distance=np.nan), rule, unit), names


def by_place(
    places: Sequence[str], annotation: Annotation | None, reach: GeneWindow, source: str, unit: str
) -> Links:
    """The links to the genes near `places`, which are like chr1:100-200, or empty if unknown."""
    if annotation is None or not annotation.has_positions:
        raise InputError(
            f"{source}: its {unit}s have places, and need genes. Give an annotation with positions "
            f"in the same genome build ({setting('reference.annotation')}), or a table of each "
            f"one's gene ({setting('features')})."
        )
    rows = np.flatnonzero(list(map(bool, places)))
    pairs = link_peaks(places_of(filter(None, places)), annotation, reach, source, unit)
    return Links(pairs.assign(peak=rows[pairs["peak"]]), f"the {unit}s {reach}", unit)
