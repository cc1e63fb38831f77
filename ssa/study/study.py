"""A config and its samples together: the groups to analyse, and the references that they need."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ssa.analysis.design import Group, Sample
from ssa.errors import listing, raise_all
from ssa.messages import collected
from ssa.study.config import Config
from ssa.study.sheet import Row, samples_from


@dataclass(frozen=True)
class Study:
    config: Config
    listed: list[Sample]  # those of skipped groups too
    warnings: list[str]

    @cached_property
    def cells(self) -> dict[tuple[tuple[str, ...], str], list[Sample]]:
        """The samples of each group and assay."""
        cells = defaultdict(list)
        for sample in self.listed:
            cells[sample.group, sample.assay].append(sample)
        return dict(cells)

    @cached_property
    def groups(self) -> list[Group]:
        """Every group. Numbers sort by size, and other values as the sheet first gives them."""
        combinations = list(dict.fromkeys(sample.group for sample in self.listed))
        orders = [_ordered(values) for values in zip(*combinations, strict=True)]
        combinations.sort(key=lambda group: [o[v] for o, v in zip(orders, group, strict=True)])
        return [self._group(values) for values in combinations]

    @cached_property
    def analysed(self) -> list[Group]:
        return [group for group in self.groups if not group.missing]

    @cached_property
    def samples(self) -> list[Sample]:
        """The samples of the groups that are analysed."""
        wanted = {group.values for group in self.analysed}
        return [sample for sample in self.listed if sample.group in wanted]

    @property
    def needs_genome(self) -> bool:
        return any(sample.stage == "reads" for sample in self.samples)

    @property
    def needs_annotation(self) -> bool:
        return any(sample.stage != "table" for sample in self.samples)

    def _group(self, values: tuple[str, ...]) -> Group:
        units = [self.config.settings["group_units"].get(name, "") for name in self.config.group_by]
        headings = (f"{value} {unit}".strip() for value, unit in zip(values, units, strict=True))
        missing = (name for name in self.config.assays if (values, name) not in self.cells)
        return Group(values, tuple(headings), tuple(missing))


def build_study(config: Config, rows: list[Row]) -> Study:
    with collected() as messages:
        study = Study(config, samples_from(rows, config), messages.warnings)
    raise_all(config.sheet or config.source, list(_design_problems(study)))
    raise_all(config.source, list(_reference_problems(study)))
    return study


def _ordered(values: tuple[str, ...]) -> dict[str, int]:
    distinct = list(dict.fromkeys(values))
    if all(value.isascii() and value.replace(".", "", 1).isdigit() for value in distinct):
        distinct.sort(key=float)
    return {value: place for place, value in enumerate(distinct)}


def _design_problems(study: Study) -> Iterator[str]:
    config = study.config
    if not study.analysed:
        lacks = listing(f"{group.title} lacks {listing(group.missing)}" for group in study.groups)
        yield f"no group has every assay ({lacks}). Spell each group alike in all assays."
    for group, assay in itertools.product(study.analysed, config.assays.values()):
        samples = study.cells[group.values, assay.name]
        where = f"assay {assay.name}" + (f" in group {group.title}" if group.values else "")
        yield from (f"{where} {problem}" for problem in assay.design_problems(samples))
    required = config.geo.get("required_groups", {})
    analysed = [dict(zip(config.group_by, g.values, strict=True)) for g in study.analysed]
    for values in itertools.product(*required.values()) if required else []:
        if not any(dict(zip(required, values, strict=True)).items() <= g.items() for g in analysed):
            yield (
                f"group {', '.join(values)} doesn't have every assay. Add its samples, "
                f"or take it out of `geo.required_groups` in {config.source}."
            )


def _reference_problems(study: Study) -> Iterator[str]:
    reference = study.config.settings["reference"]
    if study.config.settings["example"] or reference["build"]:
        return
    if study.needs_annotation and not reference["annotation"]:
        yield "counting reads needs genes. Set `reference.annotation`, or a UCSC `reference.build`."
    if study.needs_genome and not reference["genome"]:
        yield "aligning reads needs a genome. Set `reference.genome`, or a UCSC `reference.build`."
