"""A finished study's results, gathered for its tables and its report."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd

from ssa.analysis.result import Result
from ssa.errors import listing
from ssa.messages import Messages
from ssa.models.measurements import Library
from ssa.paths import file_name
from ssa.plan.checking import ANALYSE
from ssa.plan.plan import Plan
from ssa.report.gene_sets import Enrichment
from ssa.report.lettering import lettering_warnings
from ssa.study.samples import Group
from ssa.study.study import Study

MOST_GROUPS = 3  # that are named, or get lines of their own in the answer

K = TypeVar("K")
V = TypeVar("V")


@dataclass(frozen=True)
class Findings:
    study: Study
    results: dict[Group, Result]  # of the analysed groups
    notices: Messages  # about the annotation and the archives
    gene_set: str = ""  # which of UCSC's, if the annotation came from there
    enrichment: Enrichment | None = None  # if the study has `gene_sets`
    published: pd.DataFrame | None = None  # published.tsv, if the study has `published`

    @property
    def plan(self) -> Plan:
        return self.study.plan

    @property
    def simulated(self) -> bool:
        return bool(self.plan.simulated)

    @property
    def has_discoveries(self) -> bool:
        return any(result.count for result in self.results.values())

    @property
    def has_withheld(self) -> bool:
        return any(result.is_withheld for result in self.results.values())

    @property
    def is_gwas(self) -> bool:
        return all(result.is_gwas for result in self.results.values())

    @property
    def has_linkage(self) -> bool:
        return any(result.has_linkage for result in self.results.values())

    @property
    def has_two_thresholds(self) -> bool:
        return any(not result.method.procedure.one_threshold for result in self.results.values())

    @property
    def failures(self) -> str:
        """Why any groups failed their check."""
        checks = [result.check for result in self.results.values()]
        return ", or ".join(dict.fromkeys(check.failure for check in checks if check.failed))

    @property
    def doubts(self) -> str:
        """What the checks of the samples hold against any group's list."""
        doubts = [doubt for result in self.results.values() for doubt in result.check.doubts]
        return ", and ".join(dict.fromkeys(doubt.reason for doubt in doubts))

    @property
    def programs(self) -> dict[str, str]:
        """The versions of the outside programs that ran."""
        versions = (pair for library in self.libraries() for pair in library.versions.items())
        return dict(sorted(versions))

    def where(self, groups: Sequence[Group], most: float = math.inf) -> str:
        """Words such as ` in liver; lung`, or none for all groups. Over `most` are only counted."""
        if len(groups) == len(self.results):
            return ""
        if len(groups) > most:
            return f" in {len(groups)} groups"
        return f" in {'; '.join(group.title for group in groups)}"

    def descriptions(
        self, describe: Callable[[Result], str], most: float = math.inf
    ) -> dict[str, str]:
        """Each text that `describe` gives for any group, and `where` it holds. None is empty."""
        groups = grouped((describe(result), group) for group, result in self.results.items())
        return {text: self.where(alike, most) for text, alike in groups.items() if text}

    def libraries(self, assay: str = "") -> Iterator[Library]:
        """The libraries of one assay, or of all."""
        for result in self.results.values():
            for name, scores in result.scores.items():
                if scores.samples and assay in ("", name):
                    yield from scores.samples.libraries

    @property
    def study_warnings(self) -> list[str]:
        """The warnings that are about no group in particular."""
        warnings = [*self.study.warnings, *self.notices.warnings]
        return list(dict.fromkeys(map(self._with_sheet_named, warnings)))

    def _with_sheet_named(self, text: str) -> str:
        """Shorten the config's and sheet's paths, which were read before files had names."""
        for path in filter(None, [self.plan.sheet, self.plan.source]):
            text = text.replace(path, file_name(path))
        return text

    @property
    def warnings(self) -> list[tuple[str, str]]:
        """Each warning once, after the titles of its groups, unless it is about all."""
        later = list(self.enrichment.messages.warnings) if self.enrichment else []
        if self.plan.source != ANALYSE:  # which draws nothing
            later += lettering_warnings(*self._names())
        return [
            *(("", text) for text in self.study_warnings),
            *self._with_titles(self._group_warnings()),
            *(("", text) for text in later),
        ]

    def _names(self) -> tuple[list[str], list[str]]:
        """The user's own words: those in the gene table, and those in other figures."""
        in_table, others = list(self.plan.assays), [self.plan.name]
        for group, result in self.results.items():
            in_table += [group.title, *result.discoveries["symbol"].tolist()]
            for samples in filter(None, (scores.samples for scores in result.scores.values())):
                others += [*samples.design.samples, *samples.design.levels, samples.design.term]
            if self.enrichment:
                labels = self.enrichment.labels
                for sets in self.enrichment.leaders(group).values():
                    others += [labels[k] for k in sets.index]
        return in_table, others

    def _group_warnings(self) -> Iterator[tuple[str, Group]]:
        """Each group's warnings. Of those that differ only in numbers, the first serves for all."""
        wordings: dict[tuple[str, int], dict[Group, str]] = defaultdict(dict)
        for group, result in self.results.items():
            seen: Counter[str] = Counter()
            for text, topic in result.messages.topics.items():
                wordings[topic, seen[topic]][group] = text
                seen[topic] += 1
        replacements: dict[tuple[Group, str], str] = {}
        for texts in wordings.values():
            if len(set(texts.values())) > 1:
                first, text = next(iter(texts.items()))
                once = f"{text} These figures are those of {first.title}."
                replacements |= dict.fromkeys(texts.items(), once)
        for group, result in self.results.items():
            for text in result.messages.warnings:
                yield replacements.get((group, text), text), group

    def _with_titles(self, messages: Iterable[tuple[str, Group]]) -> Iterator[tuple[str, str]]:
        """Each text once, after the titles of the groups that have it, unless all do."""
        for text, groups in grouped(messages).items():
            yield self.where(groups).removeprefix(" in "), text

    @property
    def warning_lines(self) -> list[str]:
        return [f"{groups}: {text}" if groups else text for groups, text in self.warnings]

    @property
    def notes(self) -> list[tuple[str, str]]:
        results = self.results.items()
        by_group = ((text, group) for group, result in results for text in result.messages.notes)
        skipped = [(group.title, skip_note(group)) for group in self.study.groups if group.missing]
        general = list(map(self._with_sheet_named, [*self.study.notes, *self.notices.notes]))
        general += self.enrichment.messages.notes if self.enrichment else []
        return [*(("", text) for text in general), *skipped, *self._with_titles(by_group)]


def skip_note(group: Group) -> str:
    return f"Skipped: {group.shortage or f'it has no {listing(group.missing)} data'}."


def grouped(pairs: Iterable[tuple[K, V]]) -> dict[K, list[V]]:
    """The distinct values that come with each key. Both are in their order of first appearance."""
    values = defaultdict(list)
    for key, value in dict.fromkeys(pairs):
        values[key].append(value)
    return values
