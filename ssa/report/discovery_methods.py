"""The methods' paragraph on how the genes were chosen from the assays' tests, and checked."""

from collections.abc import Iterator

import ssa
from ssa.analysis.result import Result
from ssa.nulls.p_values import HALF_A_GENE, P_VALUES
from ssa.report import citations
from ssa.report.assay_sets import claim_for_paper
from ssa.report.correlation_words import correlation_sentences
from ssa.report.design_words import and_list, starting_in
from ssa.report.findings import Findings
from ssa.report.loci_words import LINKAGE_RULE
from ssa.report.methods_scope import Analysis, analyses_of, span, statements, with_scopes


def discovery_methods(findings: Findings) -> Iterator[str]:
    yield from _question(findings)
    for text, where in findings.descriptions(_procedure).items():
        yield starting_in(where, text)
    yield from with_scopes(statements(analyses_of(findings), _null), findings)
    for text, where in findings.descriptions(_use_of_p_values).items():
        yield starting_in(where, text)
    yield from correlation_sentences(findings)
    yield from _settings(findings)
    yield from _shuffle_check(findings)
    if findings.doubts:
        yield f"Checks of the samples raised a doubt: {findings.doubts}."
    if withheld := [group for group, result in findings.results.items() if result.is_withheld]:
        yield f"No gene was reported{findings.where(withheld)}, as the list failed its check."


def _question(findings: Findings) -> Iterator[str]:
    plan, assays = findings.plan, len(findings.plan.assays)
    enough = "both assays" if assays == 2 else f"all {assays} assays"
    if plan.method.needed(assays) < assays:
        enough = f"at least {plan.method.at_least} of the {assays} assays"
    apart = f", separately for each {and_list(plan.group_columns)}" if plan.group_columns else ""
    yield (
        f"Genes {'with an association' if findings.is_gwas else 'that responded'} in {enough} "
        f"were identified with ssa {ssa.__version__} (the Python package simultaneous-signals), "
        f"at a nominal false discovery rate (FDR) of {plan.method.alpha:g}{apart}."
    )
    tested = {result.tested for result in findings.results.values()}
    by_group = ", depending on the group" if len(tested) > 1 else ""
    covered = f"The analysis covered the {span(tested)} genes that were tested"
    yield f"{covered if any(tested) else 'No gene was tested'} in {enough}{by_group}."
    if plan.contrasts:
        yield f"The contrasts were {and_list(plan.contrasts)}, each fitted to its own samples."
    if skipped := [group.title for group in findings.study.groups if group.missing]:
        yield f"Groups that lacked an assay were not analysed ({'; '.join(skipped)})."


def _procedure(result: Result) -> str:
    method, procedure = result.method, result.method.procedure
    unpublished = (
        f"has not been peer reviewed, and is described in {procedure.manual}, in the "
        "source code of that version"
    )
    if not procedure.has_cutoffs:
        signal = "an association" if result.is_gwas else "a response"
        return (
            f"The genes were selected by ssa's {procedure.name} method, which {unpublished}. "
            "It fits a mixture model to the assays' p-values by expectation-maximisation, and "
            f"ranks the genes by their posterior odds of {signal} in the required number of "
            "assays. The FDR at each cut-off is estimated by substituting null statistics for a "
            "gene's statistics in the assays where it may have no signal, and counting how often "
            "it would still pass, weighted by the posterior probability of that case."
        )
    if not method.is_on_ranks:
        return (
            f"The genes were selected by ssa's {procedure.name} method, which {unpublished}. "
            f"It builds on the procedure of {citations.ZHAO_NGUYEN.in_prose}, in that a gene must "
            "pass one common threshold in every assay. The FDR at each threshold is estimated "
            "differently, by substituting each assay's null distribution for its statistics in "
            "turn, and counting the genes that would still pass."
        )
    form = "procedure" if procedure.one_threshold else "two-threshold procedure"
    rho = f"{HALF_A_GENE:g} over the number of genes" if method.has_margin else f"{method.rho:g}"
    text = (
        f"The genes were selected by the nonparametric {form} of {citations.ZHAO_NGUYEN.in_prose}, "
        f"applied to {'rank-transformed' if method.rank else 'untransformed'} statistics with the "
        f"regularisation constant rho = {rho}."
    )
    if not procedure.one_threshold:
        return f"{text} That procedure can exceed the nominal FDR when shared signals are few."
    if procedure.peer_reviewed:
        return text
    return (
        f"{text} Their estimate of the FDR was replaced by ssa's {procedure.name} estimate, which "
        f"takes each assay's null from the genes that rank low in another. It {unpublished}."
    )


def _null(analysis: Analysis) -> str:
    result = analysis.result
    if result.method.is_on_ranks or not result.tested:
        return ""
    source = result.nulls[analysis.assay.name].source(result.check.shuffles, analysis.design)
    return f"the null distribution came from {source}."


def _use_of_p_values(result: Result) -> str:
    """What the procedure does where an assay has nothing but p-values for its null."""
    by_p_values = [null == P_VALUES for null in result.nulls.values()]
    if not any(by_p_values):
        return ""
    if not result.method.procedure.has_cutoffs:
        return (
            "Where an assay gave only p-values, its null p-values were simulated to be smaller "
            "than uniform ones, to allow for tests that are somewhat liberal."
        )
    text = f"The estimate from p-values was adapted from {citations.BOGOMOLOV_HELLER.in_prose}"
    if all(by_p_values):
        text += (
            ", and no gene's q-value was allowed to fall below its adjusted p-value "
            f"({citations.BENJAMINI_HOCHBERG}) in any assay"
        )
    return f"{text}."


def _settings(findings: Findings) -> Iterator[str]:
    plan, method = findings.plan, findings.plan.method
    if any(result.check.shuffles for result in findings.results.values()):
        yield f"The random seed was {plan.shuffling.seed}."
    if method.looseness:
        pairs = zip(plan.assays, method.looseness, strict=True)
        factors = and_list(f"{factor:g} for {name}" for name, factor in pairs)
        yield f"The threshold on ranks was multiplied by {factors}."
    if method.direction != "any":
        signs = "the same direction" if method.direction == "same" else "opposite directions"
        yield (
            f"Only genes that changed in {signs} were counted, both as discoveries and in the "
            "FDR's denominator. This restriction is ssa's own, and has not been peer reviewed."
        )
    if not findings.has_two_thresholds:
        yield "A gene's q-value is the lowest nominal FDR at which it would be selected."
    if (needed := method.needed(len(plan.assays))) < len(plan.assays):
        yield claim_for_paper(needed, "FDR")
    if findings.has_linkage:
        yield (
            f"Discoveries were counted as one locus if they {LINKAGE_RULE.replace('lie', 'lay')}, "
            "or in the human MHC. The FDR applies to genes, and not to loci."
        )


def _shuffle_check(findings: Findings) -> Iterator[str]:
    """The check of the groups whose method goes by ranks."""
    results = findings.results.items()
    checks = {group: result.check for group, result in results if result.method.is_on_ranks}
    if reruns := [count for check in checks.values() for count in check.found]:
        yield (
            "As a check, the analysis was repeated with permuted sample labels where the "
            f"replicates allowed, and {sum(map(bool, reruns))} of {len(reruns)} repeats gave any "
            "discovery."
        )
    if failed := [group for group, check in checks.items() if check.saw_excess]:
        where = findings.where(failed)
        yield f"The permutations suggest that the nominal FDR does not hold{where}."
    if unchecked := [group for group, check in checks.items() if not check.found]:
        yield (
            "The procedure assumes that the assays' null statistics are independent, which was not "
            f"checked{findings.where(unchecked)}."
        )
