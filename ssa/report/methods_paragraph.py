"""A methods paragraph, written from the settings and the programs that ran."""

from collections.abc import Iterator
from functools import partial

import ssa
from ssa.analysis.enrichment import FEWEST_GENES
from ssa.analysis.result import Result
from ssa.checks.advice import in_enough
from ssa.errors import listing
from ssa.models.decoys.decoy_model import DecoyModel
from ssa.models.design import Design
from ssa.models.log_ratio import LogRatio
from ssa.nulls.p_values import HALF_A_GENE
from ssa.plan.assay import Assay
from ssa.report.correlation_words import correlation_sentences
from ssa.report.data_methods import making_of, reads_of, samples_of
from ssa.report.design_words import and_list, starting_in
from ssa.report.findings import Findings, grouped
from ssa.report.loci_words import LINKAGE_RULE
from ssa.report.pooling_words import pooling_methods

_YEAR = 2015
_REFERENCE = (
    f"Reference: Zhao SD and Nguyen YT ({_YEAR}). Nonparametric false discovery rate control for "
    "identifying simultaneous signals. arXiv:1512.04499."
)
_WAYS = {"up": "those that rose", "down": "those that fell"}
_NORMALIZED = {
    "median": "centred on its median",
    "library": "corrected for library size",
    "none": "not normalised for depth",
}
_TRANSFORMED = {
    "none": "taken as supplied",
    "log2": "log2-transformed, with zeros as missing",
    "logit": "converted to M-values (log2 odds)",
}


def methods_paragraph(findings: Findings) -> str:
    """Each assay's samples, counting and test, and then how the genes were chosen and checked."""
    plan = findings.plan
    sentences = ["All data are simulated."] if findings.simulated else []
    if plan.geo:
        sentences.append(f"Data came from GEO series {listing(plan.geo.series)}.")
    for assay in plan.before_splitting.assays.values():
        sentences += making_of(assay, findings)
    described: dict[str, str] = {}
    for assay in plan.assays.values():
        sentences += [*samples_of(assay.name, findings), *reads_of(assay, findings)]
        sentences += _tests(assay, findings, described)
    sentences += [*_discovery(findings), *_nulls(findings), *correlation_sentences(findings)]
    sentences += _shuffles(findings)
    sentences += pooling_methods(findings)
    if findings.doubts:
        sentences.append(f"Checks of the samples raised a doubt: {findings.doubts}.")
    if withheld := [group for group, result in findings.results.items() if result.is_withheld]:
        sentences.append(f"No gene was reported{findings.where(withheld)}, as the check failed.")
    return " ".join(dict.fromkeys([*sentences, *_gene_sets(findings), _REFERENCE]))


def _model(name: str, details: str, assay: Assay, described: dict[str, str]) -> str:
    """Describe a model in full the first time. `described` has each one's first assay so far."""
    first = described.setdefault(name, assay.name)
    return f"a {name} {details}" if first == assay.name else f"the same model as for {first}"


def _tests(assay: Assay, findings: Findings, described: dict[str, str]) -> Iterator[str]:
    """How an assay's genes were scored, with the groups named where they differ."""
    name, results = assay.name, findings.results
    scores = {group: result.scores[name] for group, result in results.items()}
    features = [scored.features for scored in scores.values() if scored.features]
    tests = grouped(((scores[group].model, results[group].label(name)), group) for group in results)
    for groups in tests.values():
        first, *others = _statistic(assay, [results[group] for group in groups], described)
        yield from [starting_in(findings.where(groups), first), *others]
    steps = grouped((step, group) for group in results for step in scores[group].labels.steps)
    for step, groups in steps.items():
        yield f"For {name}{findings.where(groups)}, {step}."
    unit = features[0].unit if features else "gene"
    if assay.steady_genes:
        steady = sorted({scored.steady for scored in scores.values()})
        span = f"{steady[0]:,} to {steady[-1]:,}" if len(steady) > 1 else f"{steady[0]:,}"
        yield (
            f"That normalisation of {name} used only the {span} {unit}s that were listed as "
            "unchanging and could be tested."
        )
    if rules := sorted({rows.links.rule for rows in features}):
        yield (
            f"A gene's {name} p-value was Simes' combination over {' or '.join(rules)}, and its "
            f"effect that of the most significant {unit}."
        )


def _statistic(assay: Assay, results: list[Result], described: dict[str, str]) -> Iterator[str]:
    """How an assay was tested, in some groups that have the same model and statistic."""
    name, scores = assay.name, results[0].scores[assay.name]
    unit = scores.features.unit if scores.features else ""
    rows = unit if unit == name else f"{name} {unit}"
    if isinstance(scores.model, LogRatio):
        yield _ratio(assay, scores.model)
    elif scores.samples:
        for scale in filter(None, (result.scores[name].scale for result in results)):
            centring = "were not normalised further"
            if scale.centred:
                centring = "each sample was centred on its median difference from the rows' means"
            yield f"The {name} values were {_TRANSFORMED[scale.transform]}, and {centring}."
        design = scores.samples.design
        start = f"The {name} statistic was the{' absolute' if design.is_signed else ''}"
        if scores.features:
            start = f"Each {rows} was tested by the"
        yield from _modelled(assay, design, start, results[0], described)
    elif scores.features:
        yield f"The p-values of the {rows}s came from a supplied table."
    else:
        table = "table of genes' tests of association" if scores.evidence.is_gwas else "table"
        yield f"The {name} statistic was {results[0].label(name)} from a supplied {table}."


def _ratio(assay: Assay, model: LogRatio) -> str:
    scaling = f"with a pseudocount of {model.pseudocount:g}"
    if model.scaled:
        scaling = "divided by its counting error (the root of the binomial deviance)"
    return (
        f"The {assay.name} statistic was the absolute log ratio of pooled "
        f"{' or '.join(assay.treated)} to pooled {assay.control} counts, "
        f"{_NORMALIZED[model.normalize]}, {scaling}, for genes with at least "
        f"{model.min_count:g} reads."
    )


def _of_what(assay: Assay, design: Design) -> str:
    """What a design tests, in words that follow `a test of`."""
    if not design.formula:
        covariates = listing(design.adjusted_for, 99)
        adjusted = f", adjusted for {covariates}," if covariates else ""
        return f"{' or '.join(assay.treated)} against {assay.control}{adjusted}"
    along = design.along
    what = {
        "contrast": f"{along.labels[-1]} against {along.labels[0]}",
        "levels": f"any difference among {and_list(along.labels)}",
        "trend": "a slope" if design.is_signed else "a polynomial",
        "interaction": "an interaction",
    }
    return f"{design.term} ({what[design.shape]}), with the design {design.formula},"


def _modelled(
    assay: Assay, design: Design, start: str, result: Result, described: dict[str, str]
) -> list[str]:
    """The model and the test of an assay with replicates. `start` opens the main sentence."""
    scores, caveat = result.scores[assay.name], ""
    test = f"moderated {'t' if design.is_signed else 'F'} of a"
    if assay.kind.has_values:
        details = "that follows limma (empirical Bayes, with a trend in the variance)"
        model = _model("linear model", details, assay, described)
        caveat = "Missing values were not imputed: each row was fitted to the samples that it had."
    elif isinstance(scores.model, DecoyModel) or design.is_between_subjects:
        details = "like limma-voom's, after edgeR's expression filter and TMM normalisation"
        model = _model("weighted linear model of log counts,", details, assay, described)
    elif scores.features or not result.method.is_on_ranks:
        test += " quasi-likelihood"
        model = _count_model(assay, "a Cox-Reid dispersion trend", described)
        caveat = "Unlike edgeR, ssa limits how far the largest variances are shrunk."
    else:
        test = f"{'z-score' if design.is_signed else 'chi-square'} of a likelihood-ratio"
        model = _count_model(assay, "Cox-Reid dispersions shrunk toward a trend", described)
    sentence = f"{start} {test} test of {_of_what(assay, design)} in {model}."
    return [sentence, caveat] if caveat else [sentence]


def _count_model(assay: Assay, noise: str, described: dict[str, str]) -> str:
    details = f"that follows edgeR (expression filter, TMM normalisation, and {noise})"
    model = _model("negative binomial model", details, assay, described)
    is_other_noise = described.setdefault("its noise", noise) != noise and details not in model
    return f"{model}, but with {noise}" if is_other_noise else model


def _procedure(result: Result) -> str:
    """The procedure that chose the genes, in words that follow `Genes were identified by`."""
    method, procedure = result.method, result.method.procedure
    if not procedure.has_cutoffs:
        verb = "are associated with" if result.is_gwas else "respond in"
        return (
            f"its {procedure.name} bound. That ranks genes by a mixture model of which assays they "
            f"{verb}, and estimates the false discoveries from each assay's null. It is ssa's "
            f"own, and is not peer reviewed; the problem is that of Zhao and Nguyen ({_YEAR})"
        )
    if not method.is_on_ranks:
        return (
            f"its {procedure.name} bound. That takes one threshold for all assays, as Zhao and "
            f"Nguyen ({_YEAR}) do, but its estimate of the false discovery rate is ssa's own, "
            "and is not peer reviewed"
        )
    form = "procedure" if procedure.one_threshold else "two-threshold procedure"
    rho = f"{HALF_A_GENE:g} over the number of genes" if method.has_margin else f"{method.rho:g}"
    way = (
        f"the nonparametric {form} of Zhao and Nguyen ({_YEAR}), applied to "
        f"{'rank-transformed' if method.rank else 'untransformed'} statistics with rho = {rho}"
    )
    replaced = f"Their bound was replaced by ssa's {procedure.name} one, which is not peer reviewed"
    return way if procedure.peer_reviewed else f"{way}. {replaced}"


def _discovery(findings: Findings) -> Iterator[str]:
    """How the genes were chosen from the assays' scores."""
    plan, method = findings.plan, findings.plan.method
    scope = " and ".join(plan.group_columns)
    scope = scope and f", separately for each {scope}"
    procedures = findings.descriptions(_procedure)
    start = (
        f"Genes {'with an association' if findings.is_gwas else 'responding'} in "
        f"{in_enough(method, len(plan.assays))} were identified with ssa "
        f"{ssa.__version__}{scope}, at a nominal false discovery rate of {method.alpha:g}"
    )
    if len(procedures) == 1:
        yield f"{start}, by {next(iter(procedures))}."
    else:
        yield f"{start}, by a method that depended on the group's design."
        yield from (f"The method{where} was {words}." for words, where in procedures.items())
    if method.needed(len(plan.assays)) < len(plan.assays):
        yield (
            "The assays named for each gene are its most probable set, to which that rate does not "
            "extend."
        )
    if findings.has_linkage:
        yield (
            f"Discoveries were counted as one locus if they {LINKAGE_RULE.replace('lie', 'lay')}, "
            "or in the human MHC. The rate applies to genes, and not to loci."
        )
    if plan.contrasts:
        yield f"The contrasts were {listing(plan.contrasts, 99)}, each fitted to its own samples."
    if method.direction != "any":
        signs = "the same direction" if method.direction == "same" else "opposite directions"
        yield (
            f"Only genes that changed in {signs} were counted, both as discoveries and in the "
            "rate's denominator. This restriction is ssa's own, and is not peer reviewed."
        )
    if findings.has_two_thresholds:
        yield "That procedure can exceed the nominal rate when shared signals are few."
    if method.looseness:
        pairs = zip(plan.assays, method.looseness, strict=True)
        factors = ", ".join(f"{factor:g} for {name}" for name, factor in pairs)
        yield f"The rank threshold was multiplied by {factors}."
    if skipped := [group.title for group in findings.study.groups if group.missing]:
        yield f"Groups that lacked an assay were not analysed ({'; '.join(skipped)})."


def _nulls(findings: Findings) -> Iterator[str]:
    for assay in findings.plan.assays:
        if sources := findings.descriptions(partial(_null_source, assay)):
            listed = ", or ".join(source + where for source, where in sources.items())
            yield f"The null distribution of {assay} came from {listed}."


def _null_source(assay: str, result: Result) -> str:
    if result.method.is_on_ranks:
        return ""
    samples = result.scores[assay].samples
    return result.nulls[assay].source(result.check.shuffles, samples.design if samples else None)


def _shuffles(findings: Findings) -> Iterator[str]:
    """The check of the groups whose method goes by ranks."""
    results = findings.results.items()
    checks = {group.title: result.check for group, result in results if result.method.is_on_ranks}
    if reruns := [count for check in checks.values() for count in check.found]:
        yield (
            f"With condition labels shuffled where replicates allowed, {sum(map(bool, reruns))} of "
            f"{len(reruns)} reruns gave any discovery."
        )
        if failed := [title for title, check in checks.items() if check.saw_excess]:
            where = f" in {'; '.join(failed)}" if findings.plan.group_columns else ""
            yield f"The shuffles suggest that the nominal rate does not hold{where}."
    elif checks:
        yield "The independence of the assays' null statistics was not checked."


def _gene_sets(findings: Findings) -> Iterator[str]:
    enrichment = findings.enrichment
    if not (enrichment and enrichment.lists):
        return
    ways = [word for name, word in _WAYS.items() if name in enrichment.lists]
    apart = f", and separately among {and_list(ways)}," if ways else ""
    test = "Fisher's exact tests against the tested genes"
    if findings.has_linkage:
        test = (
            "binomial tests of the number of loci that held a gene of the set, against the same "
            "loci moved anywhere along the tested genes"
        )
    yield (
        f"Gene sets from {and_list(enrichment.sets['source'].unique())} with {FEWEST_GENES} or "
        "more tested genes were tested for over-representation among all discoveries"
        f"{apart} by one-sided {test}, with Benjamini-Hochberg adjustment within each list."
    )
    if not findings.has_linkage and any(
        result.loci not in (None, result.count) for result in findings.results.values()
    ):
        yield "A set's discoveries that shared a locus were counted as one."
    if enrichment.ignores_case:
        yield "The sets' gene symbols were matched without regard to case."
