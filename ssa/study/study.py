"""A config and its samples together: the groups to analyse, and the references that they need."""

import itertools
import logging
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from ssa.entrance import setting
from ssa.errors import listing, raise_all
from ssa.messages import collected
from ssa.methods.choice import Choice, choose
from ssa.methods.shuffled_counts import too_many
from ssa.nulls.assay_evidence import FINISHED, Offer, offer_of
from ssa.nulls.null import Shuffling
from ssa.nulls.permutations import has_enough
from ssa.nulls.shuffles import SHUFFLES
from ssa.stops import accepting, stop
from ssa.study.config import Config
from ssa.study.kinds import Assay
from ssa.study.namesakes import check_namesakes
from ssa.study.samples import Group, Sample, design_of
from ssa.study.schema import load_schema
from ssa.study.sheet import Row, samples_from, sheet_rows
from ssa.study.spare_columns import misspelt_columns, spare_columns
from ssa.study.task import Task

log = logging.getLogger(__name__)

_RATIO_KEYS = ("statistic", "pseudocount", "min_count", "normalize")


@dataclass(frozen=True)
class Study:
    config: Config
    listed: list[Sample]  # those of skipped groups too
    warnings: list[str]

    @cached_property
    def _by_sheet_group(self) -> dict[tuple[tuple[str, ...], str], list[Sample]]:
        cells = defaultdict(list)
        for sample in self.listed:
            cells[sample.group, sample.assay].append(sample)
        return dict(cells)

    def compared(self, group: Group, name: str) -> list[Sample]:
        """One assay's samples in a group, as a study with its contrast alone would have them."""
        config, assay = self.config, self.config.assays[name].in_contrast(group.contrast)
        own = self._by_sheet_group.get((group.values[: len(config.group_by)], name), [])
        treated = [sample for sample in own if sample.condition in assay.treated]
        if assay.is_finished:  # a table with no condition serves every contrast
            return treated or [s for s in own if not (s.condition and config.contrasts)]
        if assay.formula:
            return own
        if not treated and config.contrasts:
            return []
        return [s for s in own if s.condition in (*assay.treated, assay.control)]

    def assay(self, group: Group, name: str) -> Assay:
        """As this group has it."""
        assay = self.config.assays[name].in_contrast(group.contrast)
        return assay.with_samples(len(self.compared(group, name)))

    @cached_property
    def choices(self) -> dict[Group, Choice]:
        """For each analysed group, as far as is known before any table is read."""
        config = self.config
        return {
            group: choose(config.method, {name: self._offer(group, name) for name in config.assays})
            for group in self.analysed
        }

    def _offer(self, group: Group, name: str) -> Offer:
        assay = self.assay(group, name)
        if not assay.model:
            return FINISHED
        design = design_of(self.compared(group, name), assay.terms)
        return offer_of(assay.model, design, self.config.shuffling)

    def task(self, group: Group, name: str) -> Task:
        assay, samples = self.assay(group, name), self.compared(group, name)
        if assay.is_finished:
            return Task(assay, samples, {}, Shuffling())
        comparisons = {
            other.name: (self.compared(group, other.name), self.assay(group, other.name).terms)
            for other in self.config.assays.values()
            if not other.is_finished
        }
        files, others = [sample.file for sample in samples if sample.stage == "table"], []
        if any(files.count(file) == 1 for file in files):  # it might be given for the wrong sample
            others = [sample.header for sample in self.listed if sample.assay == name]
        method, null = self.choices[group]
        return Task(
            assay,
            samples,
            comparisons,
            self.config.shuffling,
            others,
            null.name,
            spare_columns(samples, self.config.ignored),
            recentres=not method.procedure.peer_reviewed,
        )

    def heading(self, group: Group) -> str:
        """Of a group's figures."""
        name = group.title if group.values else self.config.name
        return f"{name} (simulated data)" if self.config.simulated else name

    @cached_property
    def groups(self) -> list[Group]:
        """Each group's contrasts. Numbers sort by size, and others as the sheet gives them."""
        combinations = list(dict.fromkeys(sample.group for sample in self.listed))
        orders = [_ordered(values) for values in zip(*combinations, strict=True)]
        combinations.sort(key=lambda group: [o[v] for o, v in zip(orders, group, strict=True)])
        contrasts = range(len(self.config.contrasts) or 1)
        return [self._group(values, contrast) for values in combinations for contrast in contrasts]

    @cached_property
    def analysed(self) -> list[Group]:
        return [group for group in self.groups if not group.missing]

    @cached_property
    def samples(self) -> list[Sample]:
        """The samples of the groups that are analysed."""
        cells = itertools.product(self.analysed, self.config.assays)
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
        reference = self.config.settings["reference"]
        kinds = [assay.kind for assay in self.config.assays.values()]
        for_places = reference["build"] and any(k.links_peaks or k.has_values for k in kinds)
        return bool(self.needs_annotation or reference["annotation"] or for_places)

    def _group(self, values: tuple[str, ...], contrast: int) -> Group:
        units = [self.config.settings["group_units"].get(name, "") for name in self.config.group_by]
        headings = (f"{value} {unit}".strip() for value, unit in zip(values, units, strict=True))
        named = self.config.contrasts[contrast : contrast + 1]
        group = Group(
            (*values, *named), (*headings, *named), (), contrast, self.config.group_columns
        )
        missing = (name for name in self.config.assays if not self.compared(group, name))
        return group._replace(missing=tuple(missing))


def read_study(config: Config) -> Study:
    """The study as the config and its sheet give it."""
    with collected() as messages:
        study = build_study(config, sheet_rows(config) if config.sheet else [])
    return replace(study, warnings=messages.warnings)


def build_study(config: Config, rows: list[Row]) -> Study:
    config = config.given([row.cells for row in rows])
    with collected() as messages, accepting(config.accepted):
        samples = samples_from(rows, config)
        study = Study(config.with_levels(samples, config.sheet), samples, messages.warnings)
        _check_one_comparison(study)
        check_designs(study)
    raise_all(config.source, list(_reference_problems(study)))
    return study


def check_designs(study: Study) -> None:
    raise_all(study.config.sheet or study.config.source, list(_design_problems(study)))
    raise_all(study.config.source, [*_direction_problems(study), *_size_problems(study)])
    raise_all(study.config.source, list(misspelt_columns(study.listed, study.config.ignored)))
    check_namesakes(study.samples, study.config.assays, study.config.sheet)
    _warn_of_unused_ratios(study)
    _warn_of_skipped_groups(study)


def _warn_of_skipped_groups(study: Study) -> None:
    assays = len(study.config.assays)
    spare = assays - study.config.method.needed(assays)
    if titles := [group.title for group in study.groups if 0 < len(group.missing) <= spare]:
        log.warning(
            "%s lets a gene do without an assay, but not a group, so these are skipped: %s. "
            "Analyse them in a study of the assays that they have.",
            *(setting("at_least"), "; ".join(titles)),
        )


def _warn_of_unused_ratios(study: Study) -> None:
    windows = load_schema("config")["$defs"]["windows"]["properties"]
    for name, assay in study.config.assays.items():
        if not assay.windows:
            continue
        keys = [k for k in _RATIO_KEYS if assay.settings[k] != windows[k]["default"]]
        models = [
            study.assay(group, name).model_under(choice.null)
            for group, choice in study.choices.items()
        ]
        is_asked = assay.settings["statistic"] != "z"
        if keys and is_asked and not all(model and model.pools for model in models):
            log.warning(
                "Where %s has replicates, they are tested one by one, and not summed into a ratio, "
                "so these settings are not used: %s. Remove them%s.",
                name,
                listing(map(setting, keys)),
                "" if "statistic" in keys else f", or set {setting('statistic', 'log_ratio')}",
            )


def _size_problems(study: Study) -> Iterator[str]:
    """Before any reads are counted, or models fitted."""
    config = study.config
    sampled = [name for name, assay in config.assays.items() if assay.model]
    if not too_many(len(sampled)):
        return
    for group, choice in study.choices.items():
        if choice.null != SHUFFLES or choice.method.is_on_ranks:
            continue
        designs = [
            design_of(study.compared(group, n), study.assay(group, n).terms) for n in sampled
        ]
        if problem := too_many(sum(has_enough(design, config.shuffling) for design in designs)):
            yield problem
            return


def _direction_problems(study: Study) -> Iterator[str]:
    direction = study.config.method.direction
    for group, assay in itertools.product(study.analysed, study.config.assays.values()):
        if assay.formula and direction != "any":
            design = design_of(study.compared(group, assay.name), assay.formula)
            if not design.is_signed:
                yield (
                    f"the test of {design.term} covers {len(design.tested)} coefficients, so it "
                    f"has no sign for {setting('direction', direction)} to go by. Remove the "
                    "direction, or test two levels or a slope."
                )


def _check_one_comparison(study: Study) -> None:
    for name, assay in study.config.assays.items() if study.config.contrasts else []:
        if assay.is_finished and any(s.assay == name and not s.condition for s in study.listed):
            stop(
                "labels",
                f"{study.config.source}: assay {name} has one comparison, for every contrast.",
                "Give each table a row in the sheet, with its treated `condition`.",
            )
        elif not assay.treated[1:]:
            log.warning(
                "Assay %s has one comparison, which is used in every contrast. If it should have "
                "one for each, list its conditions under its own `treated`, or remove that key.",
                name,
            )


def _ordered(values: tuple[str, ...]) -> dict[str, int]:
    distinct = list(dict.fromkeys(values))
    if all(value.isascii() and value.replace(".", "", 1).isdigit() for value in distinct):
        distinct.sort(key=float)
    return {value: place for place, value in enumerate(distinct)}


def _design_problems(study: Study) -> Iterator[str]:
    config, null = study.config, study.config.settled_null
    if not study.analysed:
        lacks = listing(f"{group.title} lacks {listing(group.missing)}" for group in study.groups)
        yield f"no group has every assay ({lacks}). Spell each group alike in all assays."
    for group, name in itertools.product(study.analysed, config.assays):
        assay, samples = study.assay(group, name), study.compared(group, name)
        where = f"assay {assay.name}" + (f" in group {group.title}" if group.values else "")
        yield from (f"{where} {problem}" for problem in assay.design_problems(samples, null))
    required = config.geo.get("required_groups", {})
    analysed = [dict(zip(config.group_columns, g.values, strict=True)) for g in study.analysed]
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
