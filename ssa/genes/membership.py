"""Which of a study's genes are in each gene set."""

import logging
from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from ssa.entrance import setting
from ssa.errors import listing
from ssa.genome.annotation import Annotation
from ssa.genome.spellings import are_ids, split_names, unprefixed
from ssa.tables.gene_sets import GeneSet

log = logging.getLogger(__name__)

# Of the file's names or of the tested genes, whichever are fewer.
_FEW = 0.25

Matches = dict[str, list[int]]  # the rows of the tested genes that have each name


def members_of(
    sets: Sequence[GeneSet], source: str, genes: pd.DataFrame, annotation: Annotation | None
) -> tuple[list[list[int]], bool]:
    """Each set's rows of `genes`, and whether case had to be ignored to find them.

    `genes` has the `gene_id` and `symbol` of each tested gene. A set may name one by either.
    """
    names = list(dict.fromkeys(name for gene_set in sets for name in gene_set.genes))
    rows = _rows_by_name(genes)
    matches = _matches(names, rows, annotation)
    enough = _FEW * min(len(names), len(genes))
    folded = {name.casefold(): numbers for name, numbers in rows.items()}
    any_case = {name: folded[name.casefold()] for name in names if name.casefold() in folded}
    any_case |= matches
    ignores_case = len(any_case) > 2 * len(matches)
    counts = f"{len(matches):,} of its {len(names):,} gene names are among the tested genes"
    if ignores_case:
        log.warning(
            f"{source}: only {counts}, but {len(any_case):,} match if case is ignored, so they may "
            "be another species' symbols. They are matched in that way, which misses or mistakes "
            "some orthologs. Use this species' own sets if you can."
        )
        matches = any_case
    elif len(matches) < enough:
        unknown, symbols = [name for name in names if name not in matches], genes["symbol"].tolist()
        remedy = "Give sets of this species, with the same kind of name"
        if annotation is None and are_ids(symbols) != are_ids(names):
            remedy += f", or an annotation with both ({setting('reference.annotation')})"
        log.warning(
            f"{source}: only {counts}. It has names like {listing(unknown[:3])}, and the study "
            f"like {listing(symbols[:3])}. {remedy}."
        )
    else:
        log.info(f"{source}: {counts}.")
    described = [gene_set for gene_set in sets if gene_set.description in rows]
    if 2 * len(described) > len(sets):
        log.warning(
            f"{source}: its second column has genes, such as {described[0].description}, but is "
            "read as the sets' descriptions. If they are members, put a column before them."
        )
    members = [
        {row for name in gene_set.genes for row in matches.get(name, ())} for gene_set in sets
    ]
    return list(map(sorted, members)), ignores_case


def _rows_by_name(genes: pd.DataFrame) -> Matches:
    ids = genes["gene_id"].tolist()
    rows = defaultdict(list)
    for row, names in enumerate(zip(ids, split_names(ids)[0], genes["symbol"], strict=True)):
        for name in set(names):
            rows[name].append(row)
    return dict(rows)


def _matches(names: Sequence[str], rows: Matches, annotation: Annotation | None) -> Matches:
    """The rows of each name that is a tested gene's, as it stands or as the annotation has it."""
    matches = {}
    for name in names:
        bare = unprefixed(name)
        spellings = [name, bare]
        if annotation and (gene := annotation.genes.get(bare) or annotation.aliases.get(bare)):
            spellings += [unprefixed(gene), annotation.symbols.get(gene, "")]
        if known := [spelling for spelling in spellings if spelling in rows]:
            matches[name] = rows[known[0]]
    return matches
