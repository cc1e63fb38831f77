"""Which discoveries the groups and contrasts share."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.genome.spellings import unversioned

_UNFOUND = ("not found", "not tested")


def shared_genes(groups: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each gene that any group discovered, the most widely found first."""
    keyed = {
        name: genes.set_index(pd.Index([unversioned(gene) for gene in genes["gene_id"]], dtype=str))
        for name, genes in groups.items()
    }
    found = pd.concat([genes[genes["discovered"].astype(bool)] for genes in keyed.values()])
    found = found.sort_values("q_value", kind="stable")
    table = found.loc[~found.index.duplicated(), ["gene_id", "symbol"]]
    columns = {"times_found": found.index.value_counts()}
    for name, genes in keyed.items():
        results = genes["direction"].where(genes["discovered"].astype(bool), _UNFOUND[0])
        columns[f"{name}_result"] = results.reindex(table.index, fill_value=_UNFOUND[1])
        columns[f"{name}_q_value"] = genes["q_value"]
    table = table.assign(**{name: each.reindex(table.index) for name, each in columns.items()})
    return table.sort_values("times_found", ascending=False, kind="stable")


def found_in(shared: pd.DataFrame, groups: list[str]) -> NDArray[np.bool_]:
    """Genes by groups."""
    return ~shared[[f"{name}_result" for name in groups]].isin(_UNFOUND).to_numpy()
