"""A study's gene sets, tested in each of its groups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.analysis.enrichment import FEWEST_GENES, over_representation
from ssa.analysis.gene_lists import lists_of, numbered_genes
from ssa.analysis.result import Result
from ssa.genes.membership import members_of
from ssa.genome.annotation import Annotation
from ssa.messages import Messages, collected
from ssa.output import rounded
from ssa.paths import short_names
from ssa.plan.checking import ENRICHMENT_COLUMNS
from ssa.report.set_names import set_labels
from ssa.study.samples import Group
from ssa.tables.gene_sets import read_gene_sets
from ssa.tables.table import Readable

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class Enrichment:
    sets: pd.DataFrame  # `gene_set`, `description`, and the `source` that it is from
    members: "csr_array"  # sets by the genes that `numbered_genes` gives
    numbers: dict[Group, NDArray[np.intp]]  # of each group's own genes, among those
    # By group, and then by each of `LISTS` that has genes, as `over_representation` gives them.
    tests: dict[Group, dict[str, pd.DataFrame]]
    ignores_case: bool
    messages: Messages

    @cached_property
    def labels(self) -> list[str]:
        """What to call each set, wherever a person reads it. The tables keep its own name."""
        columns = ["gene_set", "description", "source"]
        return set_labels(*(self.sets[column].tolist() for column in columns))

    @property
    def lists(self) -> set[str]:
        """Which of `LISTS` had a set tested, in any group."""
        groups = self.tests.values()
        return {name for lists in groups for name, table in lists.items() if len(table)}

    def leaders(self, group: Group) -> dict[str, pd.DataFrame]:
        """Each list's enriched sets that aren't folded into others, for the lists that have any.

        The column `folded` counts those that each stands for.
        """
        leaders = {}
        for name, table in self.tests[group].items():
            leading = table[table["enriched"] & (table["folded_into"] < 0)]
            if len(leading):
                folded = table["folded_into"].value_counts().reindex(leading.index).fillna(0)
                leaders[name] = leading.assign(folded=folded)
        return leaders

    def best_labels(self, group: Group) -> dict[str, list[str]]:
        """The leaders' labels for the genes that rise and that fall, or else for all of them."""
        leaders = self.leaders(group)
        names = [name for name in leaders if name != "all"] or list(leaders)
        return {name: [self.labels[k] for k in leaders[name].index] for name in names}


def enrich(
    files: Mapping[str, Readable], results: Mapping[Group, Result], annotation: Annotation | None
) -> Enrichment:
    """Test the sets of these files in each group. `files` are by their names in the config."""
    from scipy.sparse import csr_array

    genes, numbers = numbered_genes(results.values())
    rows, members, ignores_case = [], [], False
    with collected() as messages:
        for location, name in short_names(files).items():
            sets = read_gene_sets(files[location])
            in_sets, in_any_case = members_of(sets, name, genes, annotation)
            rows += [(gene_set.name, gene_set.description, name) for gene_set in sets]
            members += in_sets
            ignores_case |= in_any_case
    columns = np.fromiter(chain.from_iterable(members), np.int32)
    ends = np.cumsum([0, *map(len, members)])
    matrix = csr_array((np.ones(len(columns), np.int32), columns, ends), (len(rows), len(genes)))
    if len(genes) and matrix.sum(axis=1).max() < FEWEST_GENES:
        messages.warnings.append(
            f"No gene set has {FEWEST_GENES} or more tested genes, so none was tested. Check the "
            "files under `gene_sets`."
        )
    by_group = dict(zip(results, numbers, strict=True))
    tests = {group: _tests(matrix[:, tested], results[group]) for group, tested in by_group.items()}
    table = pd.DataFrame(rows, columns=["gene_set", "description", "source"])
    return Enrichment(table, matrix, by_group, tests, ignores_case, messages)


def _tests(members: "csr_array", result: Result) -> dict[str, pd.DataFrame]:
    loci = np.arange(result.tested)
    if result.loci is not None:
        loci = result.genes["locus_number"].to_numpy(np.intp, na_value=0)
    order, alpha = None, result.method.alpha
    if result.has_linkage:
        places = result.genes.reset_index(drop=True)
        order = places.sort_values(["gene_chromosome", "gene_start", "gene_id"]).index.to_numpy()
    return {
        direction: rounded(over_representation(members, listed, loci, alpha, order))
        for direction, listed in lists_of(result).items()
        if listed.any()
    }


def enrichment_table(enrichment: Enrichment, results: Mapping[Group, Result]) -> pd.DataFrame:
    """enrichment.tsv."""
    names = np.append(enrichment.sets["gene_set"].to_numpy(object), "")  # the last is for -1
    parts = []
    for group, numbers in enrichment.numbers.items():
        symbols, lists = results[group].genes["symbol"], lists_of(results[group])
        for direction, tests in enrichment.tests[group].items():
            hits = enrichment.members[tests.index.to_numpy()][:, numbers[lists[direction]]]
            part = tests.join(enrichment.sets).assign(
                direction=direction,
                folded_into=names[tests["folded_into"]],
                genes=_joined(hits, symbols[lists[direction]].tolist()),
            )
            parts.append(part.assign(**group.labels))
    columns = [*next(iter(results)).columns, *ENRICHMENT_COLUMNS]
    return pd.concat(parts, ignore_index=True)[columns] if parts else pd.DataFrame(columns=columns)


def _joined(hits: "csr_array", symbols: Sequence[str]) -> list[str]:
    hits.sort_indices()
    names, ends = np.array(symbols, object)[hits.indices].tolist(), hits.indptr.tolist()
    return [";".join(names[start:end]) for start, end in pairwise(ends)]
