"""The methods' paragraph on how each assay was filtered, normalised and tested."""

from collections.abc import Iterator, Sequence

from ssa.errors import listing
from ssa.models.design import Design
from ssa.models.linear.transform import LEAST_PROPORTION
from ssa.models.log_ratio import LogRatio
from ssa.models.negative_binomial.comparison import MIN_COUNT, MIN_TOTAL_COUNT, samples_needed
from ssa.models.negative_binomial.count_model import NegativeBinomial
from ssa.report import citations
from ssa.report.design_words import and_list
from ssa.report.findings import Findings, grouped
from ssa.report.methods_scope import (
    Analysis,
    Statement,
    analyses_of,
    span,
    statements,
    with_scopes,
)

_RATIOS_NORMALISED = {
    "median": "centred on the median gene",
    "library": "corrected for library size",
    "none": "not normalised for depth",
}
_TRANSFORMED = {
    "none": "values were analysed on the scale on which they were supplied",
    "log2": "values were log2-transformed, with zeros treated as missing",
    "logit": (
        f"proportions were kept between {LEAST_PROPORTION:g} and {1 - LEAST_PROPORTION:g} and "
        f"converted to M-values (log2 odds; {citations.M_VALUES})"
    ),
}
# The methods that the models' `steps` may name.
_NAMED_IN_STEPS = {"Simes' method": citations.SIMES, "RUV-inv": citations.RUV}


def assay_methods(findings: Findings) -> Iterator[str]:
    analyses = analyses_of(findings)
    counted = [analysis for analysis in analyses if _models_counts(analysis)]
    said: list[Statement] = [(_count_filter(counted), counted)] if counted else []
    for describe in (_count_model, _continuous_model, _ratio, _steady_rows, _moderation, _test):
        said += statements(analyses, describe)
    steps = dict.fromkeys(step for analysis in analyses for step in analysis.scores.labels.steps)
    for step in steps:
        having = [analysis for analysis in analyses if step in analysis.scores.labels.steps]
        said.append((f"{_with_citations(step)}.", having))
    said += statements(analyses, _combination)
    yield from with_scopes(said, findings)
    yield _numbers_tested(analyses)
    yield from _reimplemented(analyses)


def _models_counts(analysis: Analysis) -> bool:
    model = analysis.scores.model
    return bool(model and not model.pools and not analysis.scores.scale)


def _is_linear(analysis: Analysis) -> bool:
    model = analysis.scores.model
    return bool(model and not isinstance(model, LogRatio | NegativeBinomial))


def _is_quasi_likelihood(analysis: Analysis) -> bool:
    """Whether a negative binomial model's genes were chosen by its moderated test."""
    return bool(analysis.scores.features) or not analysis.result.method.is_on_ranks


def _count_filter(analyses: Sequence[Analysis]) -> str:
    units = " or ".join(dict.fromkeys(analysis.unit for analysis in analyses))
    needed = grouped((a.assay.name, samples_needed(a.design.matrix)) for a in analyses if a.design)
    assays = grouped((span(numbers), name) for name, numbers in needed.items())
    samples = f"{next(iter(assays))} samples ({citations.COUNT_FILTER})"
    if len({number for numbers in needed.values() for number in numbers}) > 1:
        values = and_list(f"{number} for {and_list(names)}" for number, names in assays.items())
        samples = (
            f"k samples ({citations.COUNT_FILTER}), where k followed from the design of each "
            f"comparison and was {values}"
        )
    return (
        f"each {units} was kept if it had at least {MIN_TOTAL_COUNT} reads in total, and reached "
        f"the counts per million of {MIN_COUNT} reads in a library of median size in at least "
        f"{samples}. Libraries were normalised by the trimmed mean of M-values (TMM; "
        f"{citations.TMM})."
    )


def _count_model(analysis: Analysis) -> str:
    if not _models_counts(analysis):
        return ""
    if _is_linear(analysis):
        return (
            "a linear model was fitted to log2(normalised count + 0.5), with precision weights "
            f"that resemble those of voom ({citations.VOOM}) but are computed from the expected "
            "count and a common dispersion."
        )
    start = "a negative binomial generalised linear model was fitted, with Cox-Reid dispersions"
    if not _is_quasi_likelihood(analysis):
        return f"{start} shrunk toward a trend in abundance ({citations.COUNT_MODEL})."
    return (
        f"{start} that followed a trend in abundance ({citations.COUNT_MODEL}). Quasi-likelihood "
        f"dispersions were moderated by empirical Bayes ({citations.QUASI_LIKELIHOOD}), with a "
        "limit, which is ssa's own, on how far the largest were shrunk."
    )


def _continuous_model(analysis: Analysis) -> str:
    if not (scale := analysis.scores.scale):
        return ""
    centring = "were not normalised further"
    if scale.centred:
        centring = (
            f"each sample was centred on its median difference from the {analysis.unit} means"
        )
    return (
        f"{_TRANSFORMED[scale.transform]}, and {centring}. Missing values were not imputed: a "
        f"linear model was fitted to each {analysis.unit}'s observed values, if these varied, "
        "allowed the tested effect to be estimated, and left at least one residual degree of "
        "freedom."
    )


def _ratio(analysis: Analysis) -> str:
    assay, model = analysis.assay, analysis.scores.model
    if not isinstance(model, LogRatio):
        return ""
    scaling = f"with a pseudocount of {model.pseudocount:g}"
    normalised = _RATIOS_NORMALISED[model.normalize]
    if model.scaled:
        normalised = normalised.replace("median", "depth-weighted median")
        scaling = "and scaled by its counting error (as the root of the binomial deviance)"
    return (
        f"the statistic was the absolute log ratio of the summed {' or '.join(assay.treated)} "
        f"counts to the summed {assay.control} counts, {normalised}, {scaling}. "
        f"Genes with fewer than {model.min_count:g} reads in total were left out."
    )


def _steady_rows(analysis: Analysis) -> str:
    if not analysis.assay.steady_genes:
        return ""
    return (
        f"the normalisation used only the {analysis.scores.steady:,} {analysis.unit}s that were "
        "specified as unchanging and could be tested."
    )


def _moderation(analysis: Analysis) -> str:
    if not _is_linear(analysis):
        return ""
    return (
        f"residual variances were moderated by empirical Bayes ({citations.MODERATION}), toward a "
        f"trend in the mean ({citations.VOOM})."
    )


def _test(analysis: Analysis) -> str:
    design = analysis.design
    if not design or isinstance(analysis.scores.model, LogRatio):
        return ""
    letter = "t" if design.is_signed else "F"
    if _is_linear(analysis):
        test = f"moderated {letter}-test"
    elif _is_quasi_likelihood(analysis):
        test = f"moderated quasi-likelihood {letter}-test"
    else:
        test = "likelihood-ratio test"
    sides = "two-sided " if design.is_signed else ""
    return f"the test was a {sides}{test} of {_what_was_tested(analysis, design)}."


def _what_was_tested(analysis: Analysis, design: Design) -> str:
    if not design.formula:
        covariates = listing(design.adjusted_for, 99)
        adjusted = f", adjusted for {covariates}" if covariates else ""
        return f"{' or '.join(analysis.assay.treated)} against {analysis.assay.control}{adjusted}"
    labels = design.along.labels
    what = {
        "contrast": f"{labels[-1]} against {labels[0]}",
        "levels": f"any difference among {and_list(labels)}",
        "trend": "a slope" if design.is_signed else "a polynomial",
        "interaction": "an interaction",
    }
    return f"{design.term} ({what[design.shape]}), with the design {design.formula}"


def _with_citations(step: str) -> str:
    for name, work in _NAMED_IN_STEPS.items():
        step = step.replace(name, f"{name} ({work})")
    return step


def _combination(analysis: Analysis) -> str:
    if not (features := analysis.scores.features):
        return ""
    effect = f", and its effect was that of the most significant {features.unit}"
    members = features.links.rule.replace("each gene's", "its")
    return (
        f"a gene's p-value was obtained by Simes' method ({citations.SIMES}) from those of "
        f"{members}{effect if analysis.scores.labels.unit else ''}."
    )


def _numbers_tested(analyses: Sequence[Analysis]) -> str:
    parts, differ = [], False
    for name in dict.fromkeys(analysis.assay.name for analysis in analyses):
        of_assay = [analysis for analysis in analyses if analysis.assay.name == name]
        tested, rows, genes = zip(*map(_rows_tested, of_assay), strict=True)
        share = f"all {span(rows)}" if tested == rows else f"{span(tested)} of {span(rows)}"
        represented = f", representing {span(genes)} genes" if of_assay[0].scores.features else ""
        parts.append(f"for {name}, {share} {of_assay[0].unit}s{represented}")
        differ |= len(set(tested)) > 1
    by_group = ", with ranges over the groups" if differ else ""
    return f"The numbers tested were as follows{by_group}: {'; '.join(parts)}."


def _rows_tested(analysis: Analysis) -> tuple[int, int, int]:
    """The rows that were tested, all the rows, and the genes that have a test."""
    scores = analysis.scores
    if scores.features:
        return int(scores.features.tested.sum()), len(scores.features.names), scores.with_statistic
    return scores.with_statistic, len(scores.table), scores.with_statistic


def _reimplemented(analyses: Sequence[Analysis]) -> Iterator[str]:
    packages = []
    if any(map(_models_counts, analyses)):
        packages.append(f"edgeR ({citations.EDGER})")
    if any(map(_is_linear, analyses)):
        packages.append(f"limma ({citations.LIMMA})")
    if packages:
        not_run = "neither package was run" if len(packages) > 1 else "that package was not run"
        yield f"The methods of {and_list(packages)} were reimplemented in ssa, and {not_run}."
