"""The gene sets, packed for the report's script."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ssa.analysis.enrichment import FEWEST_GENES
from ssa.analysis.result import Result
from ssa.report.blobs import Blobs
from ssa.report.gene_sets import Enrichment
from ssa.study.samples import Group

_MOST_SETS = 2000  # of each list


def set_data(
    enrichment: Enrichment, results: Mapping[Group, Result], blobs: Blobs
) -> dict[str, Any]:
    """The best sets of each list, with those of their members that some group discovered."""
    tests = [enrichment.tests[group] for group in results]
    kept = [{name: _best(table) for name, table in lists.items()} for lists in tests]
    sets = pd.Index(sorted({k for lists in kept for table in lists.values() for k in table.index}))
    is_discovered = np.zeros(enrichment.members.shape[1], bool)
    for group, numbers in enrichment.numbers.items():
        is_discovered[numbers[: results[group].count]] = True
    members = enrichment.members[sets.to_numpy(np.intp)][:, np.flatnonzero(is_discovered)]
    members.sort_indices()
    # Each member is kept as its step from the one before in its set, which compresses better.
    listed = np.flatnonzero(is_discovered)[members.indices]
    steps = np.diff(listed, prepend=0)
    firsts = members.indptr[:-1][np.diff(members.indptr) > 0]
    steps[firsts] = listed[firsts]
    return {
        "fewest": FEWEST_GENES,
        "columns": {
            "name": blobs.texts([enrichment.labels[k] for k in sets]),
            "id": blobs.texts(enrichment.sets["gene_set"].iloc[sets].tolist()),  # as in its file
            "starts": blobs.numbers(members.indptr, "uint32"),
            "steps": blobs.numbers(steps, "uint32"),
        },
        "groups": [
            [_packed(name, best[name], whole[name], sets, blobs) for name in best]
            for best, whole in zip(kept, tests, strict=True)
        ],
    }


def _best(table: pd.DataFrame) -> pd.DataFrame:
    """The sets to keep. Those that stand for others go first, so that none of those is lost."""
    table = table[table["overlap"] > 0]
    is_leader = (table["enriched"] & (table["folded_into"] < 0)).to_numpy()
    return table.iloc[np.sort(np.argsort(~is_leader, kind="stable")[:_MOST_SETS])]


def _packed(
    name: str, table: pd.DataFrame, whole: pd.DataFrame, sets: pd.Index, blobs: Blobs
) -> dict[str, Any]:
    """One list's tests. `table` has those that are kept of the `whole`."""
    leaders = table.index.get_indexer(pd.Index(table["folded_into"]))
    return {
        "direction": name,
        "tested": len(whole),
        "enriched": int(whole["enriched"].sum()),
        "enrichedHere": int(table["enriched"].sum()),  # which come first
        "isCut": len(table) < int(np.sum(whole["overlap"] > 0)),
        "columns": {
            "set": blobs.numbers(sets.get_indexer(table.index), "uint32"),
            "leader": blobs.numbers(leaders, "int16"),
            "size": blobs.numbers(table["genes_in_set"], "uint32"),
            "overlap": blobs.numbers(table["overlap"], "uint32"),
            "loci": blobs.numbers(table["overlap_loci"], "uint32"),
            "fold": blobs.numbers(table["fold_enrichment"], "float32"),
            "q": blobs.numbers(table["q_value"], "float64"),
        },
    }
