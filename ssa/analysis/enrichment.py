"""Which gene sets a list has more of than the tested genes do, as in docs/enrichment.md."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.special import bdtrc, gammaln

from ssa.methods.calibrated import benjamini_hochberg

FEWEST_GENES = 3  # tested ones, for a set to be tested
FEWEST_LOCI = 2  # linked ones, for a set to be enriched
_ALIKE = 2 / 3  # the share of two sets' listed genes that are in both (Jaccard's index)

Ints = NDArray[np.intp]


def over_representation(
    members: csr_array,
    listed: NDArray[np.bool_],
    loci: Ints,
    alpha: float,
    along_genome: Ints | None = None,
) -> pd.DataFrame:
    """A row for each set with enough tested genes, the best first, under the set's number.

    Args:
        members: Sets by tested genes, with 1 where a gene is in a set.
        listed: Which of those genes are on the list.
        loci: Each gene's locus, as a number. A set's listed genes in one locus count as one.
        alpha: The q-value up to which a set is enriched, and so may be `folded_into` a better
            one. That column has the better set's number, or -1.
        along_genome: The genes in the genome's order, if neighbours are linked. Loci then take the
            place of genes, on the list and in the background.
    """
    numbers = np.flatnonzero(members.sum(axis=1) >= FEWEST_GENES)
    members = members[numbers]
    hits = members[:, np.flatnonzero(listed)]
    tested, count = len(listed), int(listed.sum())
    hit_loci = np.unique(loci[listed], return_inverse=True)[1]
    in_locus = csr_array((np.ones(count), (np.arange(count), hit_loci)), shape=(count, count))
    sizes, overlap, separate = members.sum(axis=1), hits.sum(axis=1), (hits @ in_locus > 0).sum(1)

    if along_genome is None:
        # Only the set's own neighbours are merged. If every locus were one gene, it would fall in
        # more sets than the single genes of the background do, and large sets would look enriched.
        spare = overlap - separate
        p_values = _fisher(separate, sizes - spare, count - spare, tested - spare)
        expected = (sizes - spare) * (count - spare) / (tested - spare)
    else:
        all_loci, in_order = hit_loci.max() + 1, np.where(listed, loci, -1)[along_genome]
        expected = np.minimum(_loci_by_chance(members[:, along_genome], in_order), all_loci)
        # Loci differ in their chances, and a binomial at their mean has the heavier tail.
        p_values = bdtrc(separate - 1, all_loci, expected / all_loci)
        p_values[separate < np.maximum(FEWEST_LOCI, expected + 1)] = 1
    table = pd.DataFrame(
        {
            "genes_in_set": sizes,
            "overlap": overlap,
            "overlap_loci": separate,
            "list_size": count,
            "genes_tested": tested,
            "fold_enrichment": separate / np.where(expected > 0, expected, np.nan),
            "p_value": p_values,
            "q_value": benjamini_hochberg(p_values),
        },
        index=numbers,
    )
    order = np.lexsort([-table["fold_enrichment"].to_numpy(), p_values])
    table = table.iloc[order]
    table["enriched"] = table["q_value"] <= alpha
    leaders = np.full(len(table), -1)
    enriched = int(table["enriched"].sum())
    leaders[:enriched] = _leaders(hits[order[:enriched]])
    return table.assign(folded_into=np.where(leaders < 0, -1, table.index.to_numpy()[leaders]))


def _loci_by_chance(members: csr_array, loci: Ints) -> NDArray[np.float64]:
    """At most how many loci would hold a gene of each set, if each were moved to a random place.

    `members` has the genes in the genome's order, whose ends are joined. `loci` has the locus of
    each that is on the list, and -1 for the others.
    """
    genes = len(loci)
    pairs = np.zeros(genes + 1)  # of one locus's listed genes, by how many places apart they are
    listed = np.flatnonzero(loci >= 0)
    for _, places in pd.Series(listed).groupby(loci[listed]):
        pattern = np.bincount(places - places.min()).astype(float)
        pairs[: len(pattern)] += np.correlate(pattern, pattern, "full")[len(pattern) - 1 :]
    members = members.sorted_indices()
    sizes, positions = np.diff(members.indptr), members.indices.astype(np.intp)
    gaps = np.diff(positions, prepend=0)
    gaps[members.indptr[:-1]] = genes  # a set's first gene follows none
    # Each gene of a set adds the moves that cover it, less those that cover the one before it too.
    moves = len(listed) - pairs[gaps]
    return np.bincount(np.repeat(np.arange(len(sizes)), sizes), moves, len(sizes)) / genes


def _fisher(both: Ints, in_set: Ints, listed: Ints, tested: Ints) -> NDArray[np.float64]:
    """The one-sided p-value: the chance that a random list has as many of the set's genes."""
    log_factorials = gammaln(1 + np.arange(tested.max(initial=0) + 1))

    def log_choose(n: int, k: Ints | int) -> NDArray[np.float64]:
        return log_factorials[n] - log_factorials[k] - log_factorials[n - k]

    # SciPy's hypergeom takes about a millisecond for each, and there may be 100,000.
    tables, which = np.unique(np.c_[both, in_set, listed, tested], axis=0, return_inverse=True)
    p_values = np.ones(len(tables))
    for row, (least, size, drawn, total) in enumerate(tables.tolist()):
        if least > max(0, size + drawn - total):
            k = np.arange(least, min(size, drawn) + 1)
            ways = log_choose(size, k) + log_choose(total - size, drawn - k)
            p_values[row] = np.exp(ways - log_choose(total, drawn)).sum()
    return np.minimum(p_values, 1)[which.ravel()]


def _leaders(hits: csr_array) -> Ints:
    """For each set, the first one before it that it nearly repeats and that isn't folded, or -1."""
    sizes, by_gene = hits.sum(axis=1), hits.T.tocsr()
    leaders = np.full(len(sizes), -1)
    for k in range(len(sizes)):
        if leaders[k] < 0:
            shared = (hits[[k]] @ by_gene).toarray()[0]
            alike = shared >= _ALIKE * (sizes + sizes[k] - shared)
            alike[: k + 1] = False
            leaders[alike & (leaders < 0)] = k
    return leaders
