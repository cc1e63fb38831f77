"""The discoveries' loci in words, and as a table with each locus's best gene."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ssa.analysis.result import Result
from ssa.genome.chromosomes import short_name
from ssa.genome.loci import LINKAGE
from ssa.report.design_words import counted
from ssa.report.findings import Findings

LINKAGE_RULE = f"lie within {2 * LINKAGE / 1e6:g} Mb of one another, directly or in a chain"
_MOST_NAMED = 12


def count_of_loci(loci: int) -> str:
    return counted(loci, "locus", "loci")


def loci_table(result: Result) -> pd.DataFrame:
    """A row for each linked locus, the best first: its best gene's, with `place` and `row`."""
    genes = result.discoveries.assign(row=range(result.count))
    loci = genes.groupby("locus_number")
    best = genes.drop_duplicates("locus_number").set_index("locus_number")
    spans = zip(
        loci["gene_chromosome"].first(),
        loci["gene_start"].min(),
        loci["gene_end"].max(),
        strict=True,
    )
    places = [
        "no position"
        if pd.isna(start)
        else f"chr{short_name(name)}:{start / 1e6:.1f}-{end / 1e6:.1f} Mb"
        for name, start, end in spans
    ]
    return best.assign(place=places)


def locus_text(locus: Mapping[Any, Any]) -> str:
    """The place and size of a row of `loci_table`."""
    return f"{locus['place']}, {counted(locus['genes_in_locus'], 'gene')}"


def loci_text(result: Result) -> str:
    """How many separate loci the discoveries lie in, if some share one or might have."""
    if not result.loci or (result.loci == result.count and not result.has_linkage):
        return ""
    loci = counted(result.loci, "separate locus", "separate loci")
    genes = f"The {result.count:,} genes lie" if result.count > 1 else "The gene lies"
    return f"{genes} in {loci}. Those of one locus {_what_they_share(result)}."


def _what_they_share(result: Result) -> str:
    assays, ways = result.scores.values(), []
    if result.has_linkage:
        ways.append(LINKAGE_RULE)
    elif any(assay.positions is not None for assay in assays):
        ways.append("overlap")
    if units := dict.fromkeys(assay.features.unit for assay in assays if assay.features):
        ways.append(f"share their best {' or '.join(units)}")
    if any(assay.windows for assay in assays):
        ways.append("have windows that overlap")
    return ", or ".join(ways)


def best_genes_text(result: Result) -> str:
    """The best gene of each of the best linked loci, with the number of its genes."""
    if not (result.has_linkage and result.count):
        return ""
    loci = loci_table(result)
    named = loci.head(_MOST_NAMED).to_dict("records")
    parts = [f"{locus['symbol']} ({locus_text(locus)})" for locus in named]
    if left := len(loci) - len(parts):
        parts.append(f"and {left:,} more")
    return f"Each locus's best gene: {', '.join(parts)}."


def linkage_caveat(result: Result) -> str:
    """What a list of linked genes doesn't show."""
    if not (result.has_linkage and result.count):
        return ""
    shared = "A locus that two traits share need not have one causal variant for both"
    if not result.is_gwas:
        shared = "An association need not act through the gene that responds"
    return (
        "The FDR is a share of genes, not of loci. Neighbours share their variants, so one signal "
        "can make many discoveries, and the share of loci that are false may be higher. "
        f"{shared}, and a locus's best gene need not be the causal one."
    )


def linkage_text(findings: Findings) -> str:
    """The same for a study."""
    return next(filter(None, map(linkage_caveat, findings.results.values())), "")
