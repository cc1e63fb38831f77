"""Making a Study of a plan and its sheet, unless some group could not be analysed as asked."""

import itertools
import logging
from collections.abc import Iterator
from dataclasses import replace

from ssa.entrance import setting
from ssa.errors import InputError, listing, raise_all
from ssa.messages import collected
from ssa.methods.shuffled_counts import too_many
from ssa.nulls.permutations import has_enough
from ssa.nulls.shuffles import SHUFFLES
from ssa.plan.keys import AssayKeys
from ssa.plan.plan import Plan
from ssa.stops import accepting, stop
from ssa.study.column_types import with_levels
from ssa.study.namesakes import check_namesakes
from ssa.study.samples import Group
from ssa.study.sheet import Row, sheet_rows
from ssa.study.sheet_samples import samples_from
from ssa.study.spare_columns import misspelt_columns
from ssa.study.study import Study

log = logging.getLogger(__name__)

_RATIO_KEYS = ("statistic", "pseudocount", "min_count", "normalize")


def read_study(plan: Plan) -> Study:
    """The study as the config and its sheet give it."""
    with collected() as messages:
        study = build_study(plan, sheet_rows(plan) if plan.sheet else [])
    return replace(study, warnings=messages.warnings)


def build_study(plan: Plan, rows: list[Row]) -> Study:
    plan = plan.given([row.cells for row in rows])
    with collected() as messages, accepting(plan.accept):
        samples = samples_from(rows, plan)
        study = Study(with_levels(plan, samples), samples, messages.warnings)
        _check_one_comparison(study)
        raise_all(plan.sheet or plan.source, list(_design_problems(study)))
        problems = [*_direction_problems(study), *_size_problems(study)]
        problems += misspelt_columns(samples, plan.ignore_columns)
        raise_all(plan.source, [*problems, *_reference_problems(study)])
        check_namesakes(study.samples, study.plan.assays, plan.sheet)
        _warn_of_unused_ratios(study)
        _warn_of_skipped_groups(study)
    return study


def _warn_of_skipped_groups(study: Study) -> None:
    assays = len(study.plan.assays)
    spare = assays - study.plan.method.needed(assays)
    if titles := [group.title for group in study.groups if 0 < len(group.missing) <= spare]:
        log.warning(
            "%s lets a gene do without an assay, but not a group, so these are skipped: %s. "
            "Analyse them in a study of the assays that they have.",
            setting("at_least"),
            "; ".join(titles),
        )


def _warn_of_unused_ratios(study: Study) -> None:
    defaults = {key: AssayKeys.model_fields[key].default for key in _RATIO_KEYS}
    for name, assay in study.plan.assays.items():
        if not assay.windows:
            continue
        keys = [key for key in defaults if getattr(assay, key) not in (defaults[key], "median")]
        models = [
            study.assay(group, name).model_under(choice.null)
            for group, choice in study.choices.items()
        ]
        is_asked = assay.statistic != "z"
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
    plan = study.plan
    sampled = [name for name, assay in plan.assays.items() if assay.model]
    if not too_many(len(sampled)):
        return
    for group, choice in study.choices.items():
        if choice.null != SHUFFLES or choice.method.is_on_ranks:
            continue
        designs = [study.design(group, name) for name in sampled]
        if problem := too_many(sum(has_enough(design, plan.shuffling) for design in designs)):
            yield problem
            return


def _direction_problems(study: Study) -> Iterator[str]:
    direction = study.plan.method.direction
    for group, assay in itertools.product(study.analysed, study.plan.assays.values()):
        if not assay.is_finished and direction != "any":
            design = study.design(group, assay.name)
            if not design.is_signed:
                yield (
                    f"the test of {design.term} covers {len(design.tested)} coefficients, so it "
                    f"has no sign for {setting('direction', direction)} to go by. Remove the "
                    "direction, or test two levels or a slope."
                )


def _check_one_comparison(study: Study) -> None:
    for name, assay in study.plan.assays.items() if study.plan.contrasts else []:
        if assay.is_finished and any(s.assay == name and not s.condition for s in study.listed):
            stop(
                "labels",
                f"{study.plan.source}: assay {name} has one comparison, for every contrast.",
                "Give each table a row in the sheet, with its treated `condition`.",
            )
        elif len(assay.treated) == 1:
            log.warning(
                "Assay %s has one comparison, which is used in every contrast. If it should have "
                "one for each, list its conditions under its own `treated`, or remove that key.",
                name,
            )


def _design_problems(study: Study) -> Iterator[str]:
    plan = study.plan
    if not study.analysed:
        lacks = listing(f"{group.title} lacks {listing(group.missing)}" for group in study.groups)
        yield f"no group has every assay ({lacks}). Spell each group alike in all assays."
    for group, name in itertools.product(study.analysed, plan.assays):
        where = f"assay {name}" + (f" in group {group.title}" if group.values else "")
        yield from (f"{where} {problem}" for problem in _comparison_problems(study, group, name))
    required = plan.geo.required_groups
    analysed = [group.labels for group in study.analysed]
    for values in itertools.product(*required.values()) if required else []:
        if not any(dict(zip(required, values, strict=True)).items() <= g.items() for g in analysed):
            yield (
                f"group {', '.join(values)} doesn't have every assay. Add its samples, "
                f"or take it out of `geo.required_groups` in {plan.source}."
            )


def _comparison_problems(study: Study, group: Group, name: str) -> Iterator[str]:
    """Why an assay's samples in a group give no statistic. Each reads on from the assay's name."""
    assay, samples = study.assay(group, name), study.compared(group, name)
    if not assay.model:
        if len(samples) > 1:
            yield f"has {len(samples)} tables. Keep one, or part them with `group_by`."
        return
    try:
        design = study.design(group, name)
        model = study.plan.settled_null.model(assay.model, assay.hidden_factors, design)
        for problem in model.problems(design):
            if assay.kind.links_peaks and len(samples) == 2:
                problem += f" Or use {setting('kind', 'windows', name)}, which needs none."
            yield problem
    except InputError as error:
        yield str(error)
    if assay.kind.links_peaks and not assay.regions and any(s.stage != "table" for s in samples):
        yield (
            "has reads, but no peaks to count them in. Give it `regions`: one BED, narrowPeak "
            "or broadPeak file for all of its samples."
        )


def _reference_problems(study: Study) -> Iterator[str]:
    reference = study.plan.reference
    if study.plan.example or reference.build:
        return
    if study.needs_annotation and not reference.annotation:
        yield "counting reads needs genes. Set `reference.annotation`, or a UCSC `reference.build`."
    if study.needs_genome and not reference.genome:
        yield "aligning reads needs a genome. Set `reference.genome`, or a UCSC `reference.build`."
