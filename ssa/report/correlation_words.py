"""The methods' words on the correlations between the assays' nulls that the FDR allowed for."""

import math
from collections.abc import Iterator
from itertools import combinations

from ssa.report.design_words import and_list
from ssa.report.findings import Findings, grouped


def correlation_sentences(findings: Findings) -> Iterator[str]:
    """One for the pairs of GWAS, and one for the assays that share samples, over all groups."""
    allowed = grouped(
        (first.evidence.is_gwas, (name, other, result.decision.correlation(j, k)))
        for result in findings.results.values()
        for (j, (name, first)), (k, (other, _)) in combinations(enumerate(result.scores.items()), 2)
        if not math.isnan(result.decision.correlation(j, k))
    )
    for are_gwas, pairs in allowed.items():
        names = and_list(list(dict.fromkeys(name for pair in pairs for name in pair[:2])))
        values = sorted(correlation for *_, correlation in pairs)
        span = " to ".join(dict.fromkeys(f"{value:z.2f}" for value in (values[0], values[-1])))
        shared, source = "the samples that they share", "their designs and residuals"
        if are_gwas:
            shared, source = (
                "any people that they share",
                "their weakly associated genes (in which polygenic signals also count)",
            )
        yield (
            f"The null z-scores of {names} were taken to have a correlation of {span}, estimated "
            f"from {source}, to allow for {shared}."
        )
