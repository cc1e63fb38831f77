"""A methods paragraph, written from the settings and the programs that ran."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import ssa
from ssa.analysis.enrichment import FEWEST_GENES
from ssa.checks.advice import in_enough
from ssa.errors import listing
from ssa.methods.procedures import Method
from ssa.models.decoys.decoy_model import DecoyModel
from ssa.models.design import Design
from ssa.models.log_ratio import LogRatio
from ssa.nulls.p_values import HALF_A_GENE
from ssa.paths import file_name
from ssa.plan.assay import Assay
from ssa.report.answer import starting_in
from ssa.report.design_words import and_list, designs_of, sizes_text, subjects_text
from ssa.report.findings import Findings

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
    described: dict[str, str] = {}
    for assay in plan.assays.values():
        sentences += [*_samples(assay, findings), *_reads(assay, findings)]
        sentences += _tests(assay, findings, described)
    checks = [*_nulls(findings), *_shuffles(findings)]
    if findings.doubts:
        checks.append(f"Checks of the samples raised a doubt: {findings.doubts}.")
    if withheld := [group for group, result in findings.results.items() if result.is_withheld]:
        checks.append(f"No gene was reported{findings.where(withheld)}, as the check failed.")
    sentences += [*_discovery(findings), *checks, *_gene_sets(findings), _REFERENCE]
    return " ".join(dict.fromkeys(sentences))


def _samples(assay: Assay, findings: Findings) -> Iterator[str]:
    """How many samples an assay had, and how those of one subject were treated."""
    sizes, subjects = defaultdict(list), defaultdict(list)
    for group, result in findings.results.items():
        if samples := result.scores[assay.name].samples:
            sizes[sizes_text(samples.design)].append(group.title)
            subjects[subjects_text(assay.name, samples.design)].append(group)
    if sizes:
        total = len(
            {name for design in designs_of(findings, assay.name) for name in design.samples}
        )
        parts = [f"{text} in {and_list(titles)}" for text, titles in sizes.items()]
        if len(sizes) == 1:
            ((text, titles),) = sizes.items()
            parts = [f"{text} in each group" if len(titles) > 1 else text]
        yield f"The {assay.name} assay had {total:,} samples ({', and '.join(parts)})."
    for text, groups in subjects.items():
        if text:
            yield starting_in(findings.where(groups), text)


def _model(name: str, details: str, assay: Assay, described: dict[str, str]) -> str:
    """Describe a model in full the first time. `described` has each one's first assay so far."""
    first = described.setdefault(name, assay.name)
    return f"a {name} {details}" if first == assay.name else f"the same model as for {first}"


def _reads(assay: Assay, findings: Findings) -> Iterator[str]:
    """How its reads were aligned and counted, by the rules that its kind names."""
    stages = {sample.stage for sample in findings.study.samples if sample.assay == assay.name}
    if stages == {"table"}:
        return
    reference, libraries = findings.plan.reference, list(findings.libraries(assay.name))
    versions = {name.lower(): version for name, version in findings.programs.items()}

    def program(name: str) -> str:
        return f"{name} {versions.get(name.lower().replace(' ', ''), '')}".strip()

    if "reads" in stages:
        reads = f"Untrimmed {assay.name} reads"
        if any(library.trimmed for library in libraries):
            cut = f"adapters and poly-G tails were trimmed with {program('fastp')}"
            reads = f"After {cut}, {assay.name} reads"
        genome = file_name(reference.genome) or f"the {reference.build} genome"
        if any(library.primary_only for library in libraries):
            genome += " without its alternate haplotypes and patches"
        aligner = program("HISAT2")
        if assay.kind.aligner == "align_with_bowtie2":
            aligner = f"{program('Bowtie 2')}, and duplicates marked with {program('samtools')}"
        yield f"{reads} were aligned to {genome} with {aligner}."

    genes = file_name(reference.annotation)
    if findings.simulated:
        genes = "the simulated annotation"
    genes = genes or f"UCSC's {reference.build} {findings.gene_set}"
    if assay.kind.counter == "count_exons":
        strands = sorted({library.strandedness for library in libraries} - {""})
        yield (
            f"For {assay.name}, reads were counted in the exons of {genes} with "
            f"{program('featureCounts')} (strandedness: {listing(strands)})."
        )
    else:
        where = f"{assay.windows} in {genes}" if assay.windows else "in the supplied peaks"
        yield (
            f"For {assay.name}, primary, non-duplicate reads with a mapping quality of at least "
            f"{assay.min_mapq} were counted {where}, each pair once."
        )
    if "table" in stages:
        yield f"Other {assay.name} samples were supplied as counts."


def _tests(assay: Assay, findings: Findings, described: dict[str, str]) -> Iterator[str]:
    name, results = assay.name, findings.results.values()
    features = list(filter(None, (result.scores[name].features for result in results)))
    unit = features[0].unit if features else ""
    groups = findings.groups_by(lambda result: (result.scores[name].model, result.label(name)))
    for tested_alike in groups.values():
        alike = replace(findings, results={g: findings.results[g] for g in tested_alike})
        first, *others = _statistic(assay, alike, described)
        yield from [starting_in(findings.where(tested_alike), first), *others]
    steps = defaultdict(list)
    for group, result in findings.results.items():
        for step in result.scores[name].labels.steps:
            steps[step].append(group)
    for step, taking in steps.items():
        yield f"For {name}{findings.where(taking)}, {step}."
    if assay.steady_genes:
        steady = sorted({result.scores[name].steady for result in results})
        span = f"{steady[0]:,} to {steady[-1]:,}" if len(steady) > 1 else f"{steady[0]:,}"
        yield (
            f"That normalisation of {name} used only the {span} {unit or 'gene'}s that were listed "
            "as unchanging and could be tested."
        )
    if rules := sorted({rows.links.rule for rows in features}):
        yield (
            f"A gene's {name} p-value was Simes' combination over {' or '.join(rules)}, and its "
            f"effect that of the most significant {unit}."
        )


def _statistic(assay: Assay, findings: Findings, described: dict[str, str]) -> Iterator[str]:
    """How an assay was tested. It must be alike in all the groups of these `findings`."""
    name, result = assay.name, next(iter(findings.results.values()))
    model, features = result.scores[name].model, result.scores[name].features
    unit = features.unit if features else ""
    rows = unit if unit == name else f"{name} {unit}"
    if isinstance(model, LogRatio):
        yield _ratio(assay, model)
    elif model:
        design = designs_of(findings, name)[0]
        start = f"The {name} statistic was the{' absolute' if design.is_signed else ''}"
        if features:
            start = f"Each {rows} was tested by the"
        yield from _modelled(assay, design, start, findings, described)
    elif features:
        yield f"The p-values of the {rows}s came from a supplied table."
    else:
        yield f"The {name} statistic was {result.label(name)} from a supplied table."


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
    assay: Assay, design: Design, start: str, findings: Findings, described: dict[str, str]
) -> Iterator[str]:
    """The model and the test of an assay with replicates. `start` opens the main sentence."""
    result = next(iter(findings.results.values()))
    scores = result.scores[assay.name]
    moderated = f"moderated {'t' if design.is_signed else 'F'} of a"
    test, caveats = moderated, []
    if assay.kind.has_values:
        yield from _preparation(assay, findings)
        details = "that follows limma (empirical Bayes, with a trend in the variance)"
        model = _model("linear model", details, assay, described)
        caveats = [
            "Missing values were not imputed: each row was fitted to the samples that it had."
        ]
    elif isinstance(scores.model, DecoyModel) or design.is_between_subjects:
        details = "like limma-voom's, after edgeR's expression filter and TMM normalisation"
        model = _model("weighted linear model of log counts,", details, assay, described)
    elif scores.features or not result.method.is_on_ranks:
        test = f"{moderated} quasi-likelihood"
        model = _count_model(assay, "a Cox-Reid dispersion trend", described)
        caveats = ["Unlike edgeR, ssa limits how far the largest variances are shrunk."]
    else:
        test = f"{'z-score' if design.is_signed else 'chi-square'} of a likelihood-ratio"
        model = _count_model(assay, "Cox-Reid dispersions shrunk toward a trend", described)
    yield f"{start} {test} test of {_of_what(assay, design)} in {model}."
    yield from caveats


def _preparation(assay: Assay, findings: Findings) -> Iterator[str]:
    scales = (result.scores[assay.name].scale for result in findings.results.values())
    for scale in filter(None, scales):
        centring = "were not normalised further"
        if scale.centred:
            centring = "each sample was centred on its median difference from the rows' means"
        yield f"The {assay.name} values were {_TRANSFORMED[scale.transform]}, and {centring}."


def _count_model(assay: Assay, noise: str, described: dict[str, str]) -> str:
    details = f"that follows edgeR (expression filter, TMM normalisation, and {noise})"
    model = _model("negative binomial model", details, assay, described)
    is_other_noise = described.setdefault("its noise", noise) != noise and details not in model
    return f"{model}, but with {noise}" if is_other_noise else model


def _way(method: Method) -> str:
    """The procedure that chose the genes, in words that follow `Genes were identified by`."""
    procedure = method.procedure
    if not procedure.has_cutoffs:
        return (
            f"its {procedure.name} bound. That ranks genes by a mixture model of which assays they "
            "respond in, and estimates the false discoveries from each assay's null. It is ssa's "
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
    if not procedure.peer_reviewed:
        way += (
            f". Their bound was replaced by ssa's {procedure.name} one, which is not peer reviewed"
        )
    return way


def _discovery(findings: Findings) -> list[str]:
    plan, method = findings.plan, findings.plan.method
    scope = " and ".join(plan.group_columns)
    scope = scope and f", separately for each {scope}"
    groups = findings.groups_by(lambda result: _way(result.method))
    start = (
        f"Genes responding in {in_enough(method, len(plan.assays))} were identified with ssa "
        f"{ssa.__version__}{scope}, at a nominal false discovery rate of {method.alpha:g}"
    )
    if len(groups) == 1:
        sentences = [f"{start}, by {next(iter(groups))}."]
    else:
        sentences = [f"{start}, by a method that depended on the group's design."]
        sentences += [
            f"The method{findings.where(using)} was {way}." for way, using in groups.items()
        ]
    if method.needed(len(plan.assays)) < len(plan.assays):
        sentences.append(
            "The assays named for each gene are its most probable set, to which that rate does not "
            "extend."
        )
    if plan.contrasts:
        sentences.append(
            f"The contrasts were {listing(plan.contrasts, 99)}, each fitted to its own samples."
        )
    if method.direction != "any":
        signs = "the same direction" if method.direction == "same" else "opposite directions"
        sentences.append(
            f"Only genes that changed in {signs} were counted, both as discoveries and in the "
            "rate's denominator. This restriction is ssa's own, and is not peer reviewed."
        )
    if findings.has_two_thresholds:
        sentences.append("That procedure can exceed the nominal rate when shared signals are few.")
    if method.looseness:
        pairs = zip(plan.assays, method.looseness, strict=True)
        factors = ", ".join(f"{factor:g} for {name}" for name, factor in pairs)
        sentences.append(f"The rank threshold was multiplied by {factors}.")
    if skipped := [group.title for group in findings.study.groups if group.missing]:
        sentences.append(f"Groups that lacked an assay were not analysed ({'; '.join(skipped)}).")
    return sentences


def _nulls(findings: Findings) -> list[str]:
    sentences = []
    for assay in findings.plan.assays:
        groups = defaultdict(list)
        for group, result in findings.results.items():
            samples = result.scores[assay].samples
            design = samples.design if samples else None
            if not result.method.is_on_ranks:
                groups[result.nulls[assay].source(result.check.shuffles, design)].append(group)
        sources = [f"{source}{findings.where(using)}" for source, using in groups.items()]
        if sources:
            sentences.append(f"The null distribution of {assay} came from {', or '.join(sources)}.")
    return sentences


def _shuffles(findings: Findings) -> list[str]:
    """The check of the groups whose method goes by ranks."""
    results = findings.results.items()
    checks = {group.title: result.check for group, result in results if result.method.is_on_ranks}
    if not checks:
        return []
    found = [count for check in checks.values() for count in check.found]
    if not found:
        return ["The independence of the assays' null statistics was not checked."]
    failed = [title for title, check in checks.items() if check.saw_excess]
    sentences = [
        f"With condition labels shuffled where replicates allowed, {sum(map(bool, found))} of "
        f"{len(found)} reruns gave any discovery."
    ]
    if failed:
        where = f" in {'; '.join(failed)}" if findings.plan.group_columns else ""
        sentences.append(f"The shuffles suggest that the nominal rate does not hold{where}.")
    return sentences


def _gene_sets(findings: Findings) -> Iterator[str]:
    enrichment = findings.enrichment
    if not (enrichment and enrichment.lists):
        return
    ways = [word for name, word in _WAYS.items() if name in enrichment.lists]
    apart = f", and separately among {and_list(ways)}," if ways else ""
    yield (
        f"Gene sets from {and_list(enrichment.sets['source'].unique())} with {FEWEST_GENES} or "
        "more tested genes were tested for over-representation among all discoveries"
        f"{apart} by one-sided Fisher's exact tests against the tested genes, "
        "with Benjamini-Hochberg adjustment within each list."
    )
    if any(result.loci not in (None, result.count) for result in findings.results.values()):
        yield "A set's discoveries that shared a locus were counted as one."
    if enrichment.ignores_case:
        yield "The sets' gene symbols were matched without regard to case."
