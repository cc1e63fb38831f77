"""A plan and its samples together: the groups to analyse, and the references that they need."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.methods.choice import Choice, choose
from ssa.models.design import Design
from ssa.nulls.assay_evidence import FINISHED, Offer, offer_of
from ssa.plan.assay import Assay
from ssa.plan.plan import Plan
from ssa.study.samples import Group, Sample
from ssa.study.spare_columns import spare_columns
from ssa.study.task import Task


@dataclass(frozen=True)
class Study:
    plan: Plan
    listed: list[Sample]  # those of skipped groups too
    warnings: list[str]
    notes: list[str]

    @cached_property
    def _by_sheet_group(self) -> dict[tuple[tuple[str, ...], str], list[Sample]]:
        cells = defaultdict(list)
        for sample in self.listed:
            if self.plan.assays[sample.assay].has_cells_enough(sample.header):
                cells[sample.group, sample.assay].append(sample)
        return dict(cells)

    def compared(self, group: Group, name: str) -> list[Sample]:
        """One assay's samples in a group, as a study with its contrast alone would have them."""
        plan, assay = self.plan, self.plan.assays[name].in_contrast(group.contrast)
        samples = self._by_sheet_group.get((group.values[: len(plan.group_by)], name), [])
        treated = [sample for sample in samples if sample.condition in assay.treated]
        if assay.is_finished:  # a table with no condition serves every contrast
            return treated or [s for s in samples if not (s.condition and plan.contrasts)]
        if assay.written_formula:
            return samples
        if not treated and plan.contrasts:
            return []
        return [s for s in samples if s.condition in (*assay.treated, assay.control)]

    def assay(self, group: Group, name: str) -> Assay:
        """As this group has it."""
        assay = self.plan.assays[name].in_contrast(group.contrast)
        return assay.with_samples(len(self.compared(group, name)))

    @cached_property
    def choices(self) -> dict[Group, Choice]:
        """For each analysed group, as far as is known before any table is read."""
        plan = self.plan
        return {
            group: choose(plan.method, {name: self._offer(group, name) for name in plan.assays})
            for group in self.analysed
        }

    @cached_property
    def _designs(self) -> dict[tuple[Group, str], Design]:
        return {}

    def design(self, group: Group, name: str) -> Design:
        """That of an assay with samples. An InputError reads on from the assay's name."""
        if (group, name) not in self._designs:
            cells = {sample.name: sample.cells for sample in self.compared(group, name)}
            self._designs[group, name] = self.assay(group, name).formula.design(cells)
        return self._designs[group, name]

    def design_problems(self, group: Group, name: str) -> Iterator[str]:
        """Why an assay's samples in a group give no statistic. Each reads on from its name."""
        assay = self.assay(group, name)
        assert assay.model
        try:
            design = self.design(group, name)
            model = self.plan.settled_null.model(assay.model, assay.hidden_factors, design)
            for problem in model.problems(design):
                if assay.kind.links_peaks and len(self.compared(group, name)) == 2:
                    problem += f" Or use {setting('kind', 'windows', name)}, which needs none."
                yield problem
        except InputError as error:
            yield str(error)

    def shortage(self, group: Group, name: str) -> str:
        """A clause that says so, if an assay of cells has too few samples in a group."""
        assay, samples = self.plan.assays[name], self.compared(group, name)
        if not assay.cell_counts or (samples and not any(self.design_problems(group, name))):
            return ""
        sizes = Counter(sample.condition for sample in samples)
        having = listing(f"{size} of {level}" for level, size in sizes.items()) or "none"
        enough = f"with {assay.min_cells} or more cells"
        return f"{name} has too few samples {enough} for the design ({having})"

    def _offer(self, group: Group, name: str) -> Offer:
        model = self.assay(group, name).model
        return offer_of(model, self.design(group, name), self.plan.shuffling) if model else FINISHED

    def task(self, group: Group, name: str) -> Task:
        samples, (method, null) = self.compared(group, name), self.choices[group]
        sampled = [assay.name for assay in self.plan.assays.values() if not assay.is_finished]
        # A file that serves one sample alone might be given for the wrong one.
        files = Counter(sample.file for sample in samples if sample.stage == "table")
        others = self._headers[name] if 1 in files.values() else []
        return Task(
            self.assay(group, name),
            samples,
            {other: self.design(group, other) for other in sampled},
            self.plan.shuffling,
            others,
            null,
            spare_columns(samples, self.plan.ignore_columns),
            recentres=not method.procedure.peer_reviewed,
        )

    @cached_property
    def _headers(self) -> dict[str, list[str]]:
        """By assay, those of its samples in every group."""
        return {
            name: [s.header for s in self.listed if s.assay == name] for name in self.plan.assays
        }

    def heading(self, group: Group) -> str:
        """Of a group's figures."""
        name = group.title if group.values else self.plan.name
        return f"{name} (simulated data)" if self.plan.simulated else name

    @cached_property
    def groups(self) -> list[Group]:
        """Each group's contrasts. Numbers sort by size, and others as the sheet gives them."""
        combinations = list(dict.fromkeys(sample.group for sample in self.listed))
        orders = [_ordered(values) for values in zip(*combinations, strict=True)]
        combinations.sort(key=lambda group: [o[v] for o, v in zip(orders, group, strict=True)])
        contrasts = range(len(self.plan.contrasts) or 1)
        return [self._group(values, contrast) for values in combinations for contrast in contrasts]

    @cached_property
    def analysed(self) -> list[Group]:
        return [group for group in self.groups if not group.missing]

    @cached_property
    def samples(self) -> list[Sample]:
        """The samples of the groups that are analysed."""
        cells = itertools.product(self.analysed, self.plan.assays)
        wanted = {sample for group, name in cells for sample in self.compared(group, name)}
        return [sample for sample in self.listed if sample in wanted]

    @property
    def needs_genome(self) -> bool:
        return any(sample.stage == "reads" for sample in self.samples)

    @property
    def needs_annotation(self) -> bool:
        return any(sample.stage != "table" for sample in self.samples)

    @property
    def has_annotation(self) -> bool:
        reference = self.plan.reference
        kinds = [assay.kind for assay in self.plan.assays.values()]
        for_places = reference.build and any(k.links_peaks or k.has_values for k in kinds)
        return bool(self.needs_annotation or reference.annotation or for_places)

    def _group(self, values: tuple[str, ...], contrast: int) -> Group:
        units = [self.plan.group_units.get(name, "") for name in self.plan.group_by]
        headings = (f"{value} {unit}".strip() for value, unit in zip(values, units, strict=True))
        named = self.plan.contrasts[contrast : contrast + 1]
        group = Group((*values, *named), (*headings, *named), (), contrast, self.plan.group_columns)
        shortages = {name: self.shortage(group, name) for name in self.plan.assays}
        missing = (name for name in shortages if shortages[name] or not self.compared(group, name))
        shortage = ", and ".join(filter(None, shortages.values()))
        return group._replace(missing=tuple(missing), shortage=shortage)


def _ordered(values: tuple[str, ...]) -> dict[str, int]:
    distinct = list(dict.fromkeys(values))
    if all(value.isascii() and value.replace(".", "", 1).isdigit() for value in distinct):
        distinct.sort(key=float)
    return {value: place for place, value in enumerate(distinct)}
