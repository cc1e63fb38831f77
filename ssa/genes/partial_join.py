"""Lining up genes that some of the assays lack, by joining each pair of tables."""

import logging
from collections.abc import Mapping, Set
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.errors import InputError
from ssa.genes.joining import FEW, TOO_FEW, Joined, few_text, identities, side_by_side
from ssa.genes.namings import Side
from ssa.genes.pairing import Pairing
from ssa.genes.twins import twins_in, with_first_twins
from ssa.genome.annotation import Annotation

log = logging.getLogger(__name__)

Pairs = dict[tuple[str, str], Side]


def join_partly(
    tables: Mapping[str, pd.DataFrame],
    sources: Mapping[str, str],
    annotation: Annotation | None,
    named: Set[str],
    needed: int,
    combinable: Set[str] = frozenset(),
) -> Joined:
    """As `join`, for the genes that have a statistic in at least `needed` of the tables."""
    sides = {n: Side.of_table(n, table, annotation, n in named) for n, table in tables.items()}
    twins = twins_in(tables, sides, sources, named, combinable)
    pairs = _matched_pairs(tables, with_first_twins(sides, twins), sources, annotation, named)
    gene_of = _linked(tables, pairs)
    count = 1 + max(int(genes.max()) for genes in gene_of.values())
    rows, is_ambiguous = {}, np.zeros(count, bool)
    for name, table in tables.items():
        tested = np.flatnonzero(table["statistic"].notna())
        rows[name] = np.full(count, -1)
        rows[name][gene_of[name][tested]] = tested
        is_ambiguous |= np.bincount(gene_of[name][tested], minlength=count) > 1
    ids, symbols = _names(tables, pairs, gene_of, annotation, count)
    enough = np.sum([found >= 0 for found in rows.values()], axis=0) >= needed
    is_ambiguous[enough] |= pd.Index(ids[enough]).duplicated(keep=False)
    if (enough & is_ambiguous).any():
        log.warning(
            "%s genes are left out, since the tables' names disagree on which rows belong "
            "together, as for %s. Use one kind of gene name in all.",
            f"{np.sum(enough & is_ambiguous):,}",
            min(ids[enough & is_ambiguous]),
        )
    kept = np.flatnonzero(enough & ~is_ambiguous)
    order = kept[np.argsort(ids[kept], kind="stable")]
    rows = {name: found[order] for name, found in rows.items()}
    index = pd.Index(ids[order], name="gene_id")
    return side_by_side(tables, sources, rows, gene_of, index, symbols[order], twins)


def _matched_pairs(
    tables: Mapping[str, pd.DataFrame],
    sides: Mapping[str, Side],
    sources: Mapping[str, str],
    annotation: Annotation | None,
    named: Set[str],
) -> Pairs:
    """Two tables may have no names in common, so long as others link them."""
    pairings = {
        (first, second): Pairing(sides[first], sides[second], sources, named)
        for first, second in combinations(tables, 2)
    }

    def share(pair: tuple[str, str]) -> float:
        return pairings[pair].shared / min(len(tables[name]) for name in pair)

    reached = {next(iter(tables))}
    while len(reached) < len(tables):
        best = max((pair for pair in pairings if len(reached.intersection(pair)) == 1), key=share)
        if share(best) < FEW:
            both = {name: tables[name] for name in best}
            few = few_text(pairings[best].shared, both, sources, annotation, named, "both")
            if share(best) < TOO_FEW:
                raise InputError(f"{pairings[best].clash} {few}".lstrip())
            log.warning("%s", few)
        reached.update(best)
    # Two panels may share only a few genes, and those count too if their names are sure.
    return {
        pair: pairing.matched()
        for pair, pairing in pairings.items()
        if share(pair) >= TOO_FEW or (pairing.shared and not pairing.is_guessed)
    }


def _linked(tables: Mapping[str, pd.DataFrame], pairs: Pairs) -> dict[str, NDArray[np.intp]]:
    """For each table's rows, the number of the gene that they are."""
    from scipy.sparse import coo_array  # slow to load, and only `at_least` needs them
    from scipy.sparse.csgraph import connected_components

    ends = np.cumsum([len(table) for table in tables.values()])
    firsts = dict(zip(tables, [0, *ends], strict=False))
    edges = np.hstack(
        [[side.rows[name] + firsts[name] for name in pair] for pair, side in pairs.items()]
    )
    graph = coo_array((np.ones(edges.shape[1]), tuple(edges)), shape=(ends[-1], ends[-1]))
    genes = connected_components(graph, directed=False)[1]
    return dict(zip(tables, np.split(genes, ends[:-1]), strict=True))


def _names(
    tables: Mapping[str, pd.DataFrame],
    pairs: Pairs,
    gene_of: Mapping[str, NDArray[np.intp]],
    annotation: Annotation | None,
    count: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Each gene's ID, with no version, and its symbol. A pair that knows both is preferred."""
    ids, symbols = np.full(count, "", object), np.full(count, "", object)
    for pair, side in pairs.items():
        pair_ids, pair_symbols = identities({name: tables[name] for name in pair}, side, annotation)
        genes = gene_of[pair[0]][side.rows[pair[0]]]
        better = (ids[genes] == "") | ((pair_ids != pair_symbols) & (ids[genes] == symbols[genes]))
        ids[genes[better]], symbols[genes[better]] = pair_ids[better], pair_symbols[better]
    return ids, symbols
