"""Whether to trust a study's list, in words that need no manual."""

from typing import NamedTuple

from ssa.nulls.p_values import P_VALUES
from ssa.report.design_words import and_list
from ssa.report.findings import MOST_GROUPS, Findings
from ssa.study.samples import Group


class Trust(NamedTuple):
    verdict: str  # passed, unchecked or failed
    heading: str
    details: str

    @property
    def text(self) -> str:
        return f"{self.heading} {self.details}"


def trust(findings: Findings) -> Trust:
    """The worst of the groups' verdicts, and what it means for the reader."""
    verdict, heading, details = _worst(findings)
    procedures = {result.method.procedure for result in findings.results.values()}
    if not all(procedure.peer_reviewed for procedure in procedures):
        details += " The method is ssa's own, and is not peer reviewed."
    if not (findings.has_discoveries or findings.has_withheld):
        verb = "is shared" if findings.is_gwas else "responds"
        details += f" An empty list doesn't show that no gene {verb}."
    return Trust(verdict, heading, details)


def _worst(findings: Findings) -> Trust:
    checks = {group: result.check for group, result in findings.results.items()}
    if failed := [group for group, check in checks.items() if check.failed]:
        heading = "Don't quote the FDR"
        if findings.results[failed[0]].method.reason:  # ssa chose it, and so withholds the list
            heading = "No gene is reported"
        where = findings.where(failed, MOST_GROUPS)
        return Trust("failed", f"{heading}{where}.", f"The check failed: {findings.failures}.")
    if findings.has_two_thresholds:
        return Trust("failed", "Don't quote the FDR.", "With two thresholds, it is often exceeded.")
    if not any(result.tested for result in findings.results.values()):
        return Trust("unchecked", "There is no list to check.", "The warnings say why.")
    if in_doubt := [group for group, check in checks.items() if check.doubts]:
        heading = f"The list is in doubt{findings.where(in_doubt, MOST_GROUPS)}."
        return Trust("unchecked", heading, f"The reason is that {findings.doubts}.")
    if unchecked := [group for group, check in checks.items() if check.verdict != "passed"]:
        is_partly = all(checks[group].verdict == "partial" for group in unchecked)
        where = findings.where(unchecked, MOST_GROUPS)
        heading = f"The FDR was {'only partly' if is_partly else 'not'} checked{where}."
        return Trust("unchecked", heading, _assumptions(findings, unchecked))
    return Trust("passed", "The result passed ssa's checks.", _how_checked(findings))


def _assumptions(findings: Findings, groups: list[Group]) -> str:
    """What an FDR rests on, where the samples couldn't check it."""
    taken_as_given = dict.fromkeys(
        assay
        for group in groups
        for assay, null in findings.results[group].nulls.items()
        if null == P_VALUES
    )
    if taken_as_given:
        return f"It holds only if the p-values of {and_list(taken_as_given)} are right."
    return "It rests on assumptions that the warnings give."


def _how_checked(findings: Findings) -> str:
    if all(result.method.is_on_ranks for result in findings.results.values()):
        return "The FDR was checked by repeating the analysis with the samples' labels shuffled."
    text = "The FDR was measured against the noise among the replicates."
    if findings.has_discoveries:
        which = "each list" if len(findings.results) > 1 else "the list"
        text += f" Expect up to about {100 * findings.plan.method.alpha:g}% of {which} to be false."
    return text
