"""What the answer, the methods and the workbook say of pooled effects."""

from collections.abc import Iterator

from ssa.report import citations
from ssa.report.design_words import and_list
from ssa.report.findings import Findings, grouped

BIAS = (
    "Among discoveries, pooled effects are biased upward in size, since genes are more often "
    "discovered when chance has enlarged their effects."
)


def pooling_text(findings: Findings) -> str:
    """The answer's caveat on the pooled effects, if there are any to quote."""
    return BIAS if findings.plan.pool and findings.has_discoveries else ""


def pooling_methods(findings: Findings) -> Iterator[str]:
    if not findings.plan.pool:
        return
    yield (
        "Each gene's effects in the assays that tested it were pooled by the random-effects "
        f"method of {citations.DERSIMONIAN_LAIRD.in_prose}, and their heterogeneity was measured "
        f"by I² ({citations.I_SQUARED})."
    )
    for name in findings.plan.assays:
        origins = grouped((r.scores[name].error_origin, g) for g, r in findings.results.items())
        for origin in filter(None, origins):
            yield f"The standard error in {name}{findings.where(origins[origin])} was {origin}."
    results = findings.results.values()
    pairs = [pair for result in results for pair in result.error_correlations]
    if names := dict.fromkeys(name for pair in pairs for name in pair):
        most = max(size for result in results for size in result.error_correlations.values())
        yield (
            f"As {and_list(names)} share specimens, the pooling allowed for the correlation of "
            f"their errors, which was estimated for each gene from the residuals (on average "
            f"{'up to ' if len(pairs) > 1 else ''}{most:.2f})."
        )
    yield BIAS


def pooled_meanings(findings: Findings) -> dict[str, str]:
    """The workbook's legend for the pooled columns."""
    scores = [assay for result in findings.results.values() for assay in result.scores.values()]
    unit = " or ".join(dict.fromkeys(assay.labels.unit for assay in scores))
    return {
        "pooled_effect": f"The random-effects mean of the assays' effects: {unit}. {BIAS}",
        "pooled_se": "Its standard error, which allows for any specimens that the assays share.",
        "heterogeneity": "I², from 0 to 1: the share of the effects' spread that is beyond chance.",
    }
