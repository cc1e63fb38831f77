"""A methods paragraph, written from the settings and the programs that ran."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import PurePosixPath

import ssa
from ssa.errors import listing
from ssa.models.log_ratio import LogRatio
from ssa.report.findings import Findings
from ssa.study.kinds import Assay

_YEAR = 2015
_REFERENCE = (
    f"Reference: Zhao SD and Nguyen YT ({_YEAR}). Nonparametric false discovery rate control for "
    "identifying simultaneous signals. arXiv:1512.04499."
)
_NULLS = {
    "shuffles": "{} permutations of the condition labels",
    "p_values": "its p-values, which were taken as valid",
    "ranks": "its ranks among the genes that ranked low in another assay",
}
_NORMALIZED = {
    "median": "centred on its median",
    "library": "corrected for library size",
    "none": "not normalised for depth",
}


def methods_paragraph(findings: Findings) -> str:
    config = findings.config
    sentences = ["All data are simulated."] if findings.simulated else []
    if config.geo:
        sentences.append(f"Data came from GEO series {listing(config.geo['series'])}.")
    for assay in config.assays.values():
        sentences += [*_reads(assay, findings), *_tests(assay, findings)]
    checks = _nulls(findings) if config.method.procedure.uses_nulls else _shuffles(findings)
    return " ".join(dict.fromkeys([*sentences, *_discovery(findings), *checks, _REFERENCE]))


def _reads(assay: Assay, findings: Findings) -> Iterator[str]:
    """How its reads were aligned and counted, by the rules that its kind names."""
    stages = {sample.stage for sample in findings.study.samples if sample.assay == assay.name}
    if stages == {"table"}:
        return
    settings, libraries = findings.config.settings, list(findings.libraries(assay.name))
    reference = settings["reference"]
    versions = {name.lower(): version for name, version in findings.programs.items()}

    def program(name: str) -> str:
        return f"{name} {versions.get(name.lower().replace(' ', ''), '')}".strip()

    if "reads" in stages:
        reads = f"Untrimmed {assay.name} reads"
        if settings["trim"]:
            reads = f"After adapters were trimmed with {program('fastp')}, {assay.name} reads"
        genome = PurePosixPath(reference["genome"]).name or f"the {reference['build']} genome"
        if any(library.primary_only for library in libraries):
            genome += " without its alternate haplotypes and patches"
        aligner = program("HISAT2")
        if assay.kind.aligner == "align_with_bowtie2":
            aligner = f"{program('Bowtie 2')}, and duplicates marked with {program('samtools')}"
        yield f"{reads} were aligned to {genome} with {aligner}."

    genes = PurePosixPath(reference["annotation"]).name
    if findings.simulated:
        genes = "the simulated annotation"
    genes = genes or f"UCSC's {reference['build']} {findings.gene_set}"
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
            f"{assay.settings['min_mapq']} were counted {where}, each pair once."
        )
    if "table" in stages:
        yield f"Other {assay.name} samples were supplied as counts."


def _tests(assay: Assay, findings: Findings) -> Iterator[str]:
    name, model, results = assay.name, assay.model, findings.results.values()
    features = [each for result in results if (each := result.scores[name].features)]
    if isinstance(model, LogRatio):
        yield _ratio(assay, model)
    elif model and features:
        yield from _count_model(assay, f"Each {name} peak was tested by the", moderated=True)
    elif model:
        moderated = findings.config.method.procedure.uses_nulls
        yield from _count_model(
            assay, f"The {name} statistic was the absolute", moderated=moderated
        )
    elif features:
        yield f"The p-values of the {name} peaks came from a supplied table."
    else:
        labels = sorted({result.label(name) for result in results})
        yield f"The {name} statistic was {' or '.join(labels)} from a supplied table."
    if rules := sorted({each.links.rule for each in features}):
        yield (
            f"A gene's {name} p-value was Simes' combination over {' or '.join(rules)}, and its "
            "effect that of the most significant peak."
        )


def _ratio(assay: Assay, model: LogRatio) -> str:
    scaling = f"with a pseudocount of {model.pseudocount:g}"
    if model.scaled:
        scaling = "divided by its counting error (the root of the binomial deviance)"
    return (
        f"The {assay.name} statistic was the absolute log ratio of pooled "
        f"{' or '.join(assay.treated)} to pooled {assay.terms.control} counts, "
        f"{_NORMALIZED[model.normalize]}, {scaling}, for genes with at least "
        f"{model.min_count:g} reads."
    )


def _count_model(assay: Assay, start: str, *, moderated: bool) -> Iterator[str]:
    terms = assay.terms
    covariates = listing([*terms.covariates, *terms.numeric_covariates], 99)
    test, noise = "z-score of a likelihood-ratio", "Cox-Reid dispersions shrunk toward a trend"
    if moderated:
        test, noise = "moderated t of a quasi-likelihood", "a Cox-Reid dispersion trend"
    yield (
        f"{start} {test} test of {' or '.join(assay.treated)} against {terms.control}"
        f"{f', adjusted for {covariates},' if covariates else ''} in a negative binomial model "
        f"that follows edgeR (expression filter, TMM normalisation, and {noise})."
    )
    if moderated:
        yield "Unlike edgeR, ssa limits how far the largest variances are shrunk."


def _discovery(findings: Findings) -> list[str]:
    config = findings.config
    method, procedure = config.method, config.method.procedure
    scope = " and ".join(config.group_columns)
    scope = scope and f", separately for each {scope}"
    form = "procedure" if procedure.one_threshold else "two-threshold procedure"
    way = (
        f"the nonparametric {form} of Zhao and Nguyen ({_YEAR}), applied to "
        f"{'rank-transformed' if method.rank else 'untransformed'} statistics with "
        f"rho = {method.rho:g}"
    )
    if procedure.uses_nulls:
        way = (
            f"its {procedure.name} bound. That takes one threshold for all assays, as Zhao and "
            f"Nguyen ({_YEAR}) do, but its estimate of the false discovery rate is ssa's own, "
            "and is not peer reviewed"
        )
    sentences = [
        f"Genes responding in every assay were identified with ssa {ssa.__version__}{scope}, at a "
        f"nominal false discovery rate of {method.alpha:g}, by {way}."
    ]
    if config.contrasts:
        sentences.append(
            f"The contrasts were {listing(config.contrasts, 99)}, each fitted to its own samples."
        )
    if method.direction != "any":
        signs = "the same direction" if method.direction == "same" else "opposite directions"
        sentences.append(
            f"Only genes that changed in {signs} were counted, both as discoveries and in the "
            "rate's denominator. This restriction is ssa's own, and is not peer reviewed."
        )
    if not procedure.one_threshold:
        sentences.append("That procedure can exceed the nominal rate when shared signals are few.")
    if not (procedure.peer_reviewed or procedure.uses_nulls):
        sentences.append(
            f"Their bound was replaced by ssa's {procedure.name} one, which is not peer reviewed."
        )
    if method.looseness:
        pairs = zip(config.assays, method.looseness, strict=True)
        factors = ", ".join(f"{factor:g} for {name}" for name, factor in pairs)
        sentences.append(f"The rank threshold was multiplied by {factors}.")
    if skipped := [group.title for group in findings.study.groups if group.missing]:
        sentences.append(f"Groups that lacked an assay were not analysed ({'; '.join(skipped)}).")
    return sentences


def _nulls(findings: Findings) -> list[str]:
    sentences = []
    for assay in findings.config.assays:
        groups = defaultdict(list)
        for group, result in findings.results.items():
            groups[_NULLS[result.nulls[assay]].format(result.check.shuffles)].append(group.title)
        sources = [
            f"{source} ({'; '.join(titles)})" if len(groups) > 1 else source
            for source, titles in groups.items()
        ]
        sentences.append(f"The null distribution of {assay} came from {', or '.join(sources)}.")
    return sentences


def _shuffles(findings: Findings) -> list[str]:
    checks = {group.title: result.check for group, result in findings.results.items()}
    found = [count for check in checks.values() for count in check.found]
    if not found:
        return ["The independence of the assays' null statistics was not checked."]
    failed = [title for title, check in checks.items() if check.failed]
    sentences = [
        f"With condition labels shuffled where replicates allowed, {sum(map(bool, found))} of "
        f"{len(found)} reruns gave any discovery."
    ]
    if failed:
        where = f" in {'; '.join(failed)}" if findings.config.group_columns else ""
        sentences.append(f"The shuffles suggest that the nominal rate does not hold{where}.")
    return sentences
