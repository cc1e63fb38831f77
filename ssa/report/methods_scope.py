"""Saying once what several assays or groups have in common, for the methods."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from ssa.analysis.result import Result
from ssa.analysis.score import Scores
from ssa.models.design import Design
from ssa.plan.assay import Assay
from ssa.report.design_words import and_list
from ssa.report.findings import Findings, grouped
from ssa.study.samples import Group


class Analysis(NamedTuple):
    """One assay in one group."""

    assay: Assay
    group: Group
    result: Result

    @property
    def scores(self) -> Scores:
        return self.result.scores[self.assay.name]

    @property
    def design(self) -> Design | None:
        """That of its samples, unless it is a finished table."""
        return self.scores.samples.design if self.scores.samples else None

    @property
    def unit(self) -> str:
        """What a row of its data is, such as `gene` or `peak`."""
        return self.scores.features.unit if self.scores.features else "gene"


# Sentences that start in lower case, and the analyses that they are true of.
Statement = tuple[str, Sequence[Analysis]]


def analyses_of(findings: Findings) -> list[Analysis]:
    return [
        Analysis(assay, group, result)
        for assay in findings.plan.assays.values()
        for group, result in findings.results.items()
    ]


def statements(
    analyses: Iterable[Analysis], describe: Callable[[Analysis], str]
) -> list[Statement]:
    """Each text that `describe` gives, unless it is empty, with the analyses that it is for."""
    alike: dict[str, list[Analysis]] = {}
    for analysis in analyses:
        if text := describe(analysis):
            alike.setdefault(text, []).append(analysis)
    return list(alike.items())


def with_scopes(said: Iterable[Statement], findings: Findings) -> Iterator[str]:
    """Open each statement with what it is for, unless it and the last are for the whole study."""
    whole_study = len(findings.plan.assays) * len(findings.results)
    last_was_whole = False
    for text, analyses in said:
        is_whole = len(analyses) == whole_study
        if is_whole and last_was_whole:
            yield text[0].upper() + text[1:]
        elif is_whole:
            yield f"For {'both' if len(findings.plan.assays) == 2 else 'all'} assays, {text}"
        else:
            yield f"For {_scope(analyses, findings)}, {text}"
        last_was_whole = is_whole


def _scope(analyses: Sequence[Analysis], findings: Findings) -> str:
    """Words such as `rna and atac`, or `rna, and for atac in day 1`."""
    groups_by_assay = grouped((analysis.assay.name, analysis.group) for analysis in analyses)
    assays = grouped((findings.where(groups), name) for name, groups in groups_by_assay.items())
    return ", and for ".join(and_list(names) + where for where, names in assays.items())


def span(numbers: Iterable[int]) -> str:
    """A number, or the range of several, such as `4 to 6`."""
    ordered = sorted(set(numbers))
    return f"{ordered[0]:,} to {ordered[-1]:,}" if len(ordered) > 1 else f"{ordered[0]:,}"
