"""Twins: rows of one table that another table knows as one gene, as when a symbol has two IDs."""

from collections import Counter
from collections.abc import Mapping, Set
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.genes.namings import Rows, Side
from ssa.genes.pairing import Pairing
from ssa.genome.spellings import unprefixed

# By table, the rows of each gene that has several. The first row gives the gene its ID.
Twins = dict[str, list[Rows]]


def twins_in(
    tables: Mapping[str, pd.DataFrame],
    sides: Mapping[str, Side],
    sources: Mapping[str, str],
    named: Set[str],
    combinable: Set[str],
) -> Twins:
    """Those of the `combinable` tables. The other arguments are as for `join`."""
    found: Twins = {name: [] for name in tables}
    free = {name: table["statistic"].notna().to_numpy(copy=True) for name, table in tables.items()}
    for first, second in combinations(tables, 2):
        for name, rows in Pairing(sides[first], sides[second], sources, named).twins():
            if name in combinable and free[name][rows].all():
                found[name].append(rows)
                free[name][rows] = False
    if not any(found.values()):
        return found
    tested_in = Counter(
        unprefixed(gene) for table in tables.values() for gene in table["statistic"].dropna().index
    )

    def in_order(name: str, rows: Rows) -> Rows:
        """Tables with the same IDs must agree on the first, whatever their tests show."""
        ids = [unprefixed(gene) for gene in tables[name].index[rows]]
        return rows[sorted(range(len(ids)), key=lambda k: (-tested_in[ids[k]], ids[k]))]

    return {name: [in_order(name, rows) for rows in genes] for name, genes in found.items()}


def with_first_twins(sides: Mapping[str, Side], twins: Twins) -> dict[str, Side]:
    """The other twins lose their names, so that each gene is matched once."""
    return {
        name: side.unnamed([row for rows in twins[name] for row in rows[1:]])
        for name, side in sides.items()
    }


def numbered_alike(
    gene_of: Mapping[str, NDArray[np.intp]], twins: Twins
) -> dict[str, NDArray[np.intp]]:
    """As in `Joined`, with the first twin's number for them all."""
    numbers = {name: genes.copy() for name, genes in gene_of.items()}
    for name, genes in twins.items():
        for rows in genes:
            numbers[name][rows] = numbers[name][rows[0]]
    return numbers
