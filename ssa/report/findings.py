"""A finished study's results, gathered for its tables and its report."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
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

K = TypeVar("K")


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
    def has_two_thresholds(self) -> bool:
        return any(not result.method.procedure.one_threshold for result in self.results.values())

    @property
    def failures(self) -> str:
        """Why the groups that failed their check did, if any did."""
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

    def groups_by(self, key: Callable[[Result], K]) -> dict[K, list[Group]]:
        """The analysed groups, gathered by something that their results share."""
        groups = defaultdict(list)
        for group, result in self.results.items():
            groups[key(result)].append(group)
        return groups

    def where(self, groups: Sequence[Group]) -> str:
        """Words that name them, or nothing if they are all that were analysed."""
        if len(groups) == len(self.results):
            return ""
        return f" in {'; '.join(group.title for group in groups)}"

    def libraries(self, assay: str = "") -> Iterator[Library]:
        """Those of one assay, or of all."""
        for result in self.results.values():
            for name, scores in result.scores.items():
                if scores.samples and assay in ("", name):
                    yield from scores.samples.libraries

    @property
    def study_warnings(self) -> list[str]:
        """Those that are about no group in particular."""
        warnings = [*self.study.warnings, *self.notices.warnings]
        return list(dict.fromkeys(map(self._with_sheet_named, warnings)))

    def _with_sheet_named(self, text: str) -> str:
        """The config and the sheet are read before any file has a name, and lookups are stored."""
        for path in filter(None, [self.plan.sheet, self.plan.source]):
            text = text.replace(path, file_name(path))
        return text

    @property
    def warnings(self) -> list[tuple[str, str]]:
        """Each once, after the groups that it is about, unless it is about all."""
        later = list(self._set_messages.warnings)
        if self.plan.source != ANALYSE:  # which draws nothing
            later += lettering_warnings(*self._names())
        return [
            *(("", text) for text in self.study_warnings),
            *_by_text(self._group_warnings()),
            *(("", text) for text in later),
        ]

    @property
    def _set_messages(self) -> Messages:
        return self.enrichment.messages if self.enrichment else Messages()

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

    def _group_warnings(self) -> dict[Group, list[str]]:
        """Where groups differ only in a warning's numbers, the first one's wording serves all."""
        wordings: dict[tuple[str, int], dict[Group, str]] = defaultdict(dict)
        for group, result in self.results.items():
            seen: Counter[str] = Counter()
            for text, topic in result.messages.topics.items():
                wordings[topic, seen[topic]][group] = text
                seen[topic] += 1
        standing: dict[tuple[Group, str], str] = {}
        for texts in wordings.values():
            if len(set(texts.values())) > 1:
                first, text = next(iter(texts.items()))
                once = f"{text} These figures are those of {first.title}."
                standing |= dict.fromkeys(texts.items(), once)
        return {
            group: [standing.get((group, text), text) for text in result.messages.warnings]
            for group, result in self.results.items()
        }

    @property
    def warning_lines(self) -> list[str]:
        return [f"{groups}: {text}" if groups else text for groups, text in self.warnings]

    @property
    def notes(self) -> list[tuple[str, str]]:
        by_group = {group: result.messages.notes for group, result in self.results.items()}
        skipped = [(group.title, skip_note(group)) for group in self.study.groups if group.missing]
        general = [*map(self._with_sheet_named, self.notices.notes), *self._set_messages.notes]
        return [("", text) for text in general] + skipped + _by_text(by_group)


def skip_note(group: Group) -> str:
    return f"Skipped: it has no {listing(group.missing)} data."


def _by_text(messages: dict[Group, list[str]]) -> list[tuple[str, str]]:
    """Each text once, after the titles of the groups that have it, unless all do."""
    titles = defaultdict(list)
    for group, texts in messages.items():
        for text in texts:
            titles[text].append(group.title)
    return [
        ("" if len(groups) == len(messages) else "; ".join(groups), text)
        for text, groups in titles.items()
    ]
