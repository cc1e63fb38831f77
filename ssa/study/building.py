"""Making a Study of a plan and its sheet, unless some group could not be analysed as asked."""

import itertools
import logging
from collections.abc import Iterator
from dataclasses import replace

from ssa.entrance import setting
from ssa.errors import listing, raise_all
from ssa.messages import collected
from ssa.methods.shuffled_counts import too_many
from ssa.nulls.permutations import has_enough
from ssa.nulls.shuffles import SHUFFLES
from ssa.plan.checking import problems_of_assays_together
from ssa.plan.keys import AssayKeys
from ssa.plan.plan import Plan
from ssa.stops import accepting, stop
from ssa.study.column_types import with_levels
from ssa.study.namesakes import check_namesakes
from ssa.study.rows import with_described_rows
from ssa.study.samples import Group
from ssa.study.sheet import Row, sheet_rows
from ssa.study.sheet_samples import samples_from
from ssa.study.spare_columns import misspelt_columns
from ssa.study.specimens import as_specimens
from ssa.study.splitting import split, with_treatments
from ssa.study.study import Study
from ssa.tables.table import read_once

log = logging.getLogger(__name__)

_RATIO_KEYS = ("statistic", "pseudocount", "min_count", "normalize")


def read_study(plan: Plan) -> Study:
    """The study as the config and its sheet give it."""
    with collected() as messages, accepting(plan.accept):
        study = build_study(plan, sheet_rows(plan) if plan.sheet else [])
    return replace(study, warnings=messages.warnings)


@read_once()
def build_study(plan: Plan, rows: list[Row]) -> Study:
    """The study of a plan and its sheet's rows. Objects and cells add rows of their own."""
    plan = plan.before_splitting.given([row.cells for row in rows])
    with collected() as messages, accepting(plan.accept):
        plan, rows = with_described_rows(plan, rows)
        plan = with_treatments(plan, rows)
        plan, samples = split(plan, samples_from(rows, plan))
        described = {row.cells["assay"] for row in rows if not row.is_typed}
        samples = as_specimens(samples, plan, described)
        study = Study(with_levels(plan, samples), samples, messages.warnings, messages.notes)
        if plan.unsplit:
            study = _without_scarce_parts(study)
            _check_parts(study.plan)
        _warn_of_few_cells(study)
        _check_one_comparison(study)
        raise_all(plan.samples_source, list(_design_problems(study)))
        problems = [*_direction_problems(study), *_size_problems(study)]
        problems += misspelt_columns(samples, plan.ignore_columns)
        raise_all(plan.source, [*problems, *_reference_problems(study)])
        check_namesakes(study.samples, study.plan.assays, plan.samples_source)
        _warn_of_unused_ratios(study)
        _warn_of_skipped_groups(study)
    return study


def _without_scarce_parts(study: Study) -> Study:
    """Leave out each cell type that has too few samples in every group, unless it was asked for."""
    plan = study.plan
    scarce = [
        name
        for name, assay in plan.assays.items()
        if assay.cell_counts and assay.split_by and not assay.split_into
        if all(name in group.missing for group in study.groups)
    ]
    if len(plan.assays) - len(scarce) < (plan.at_least or 2):
        return study
    for name in scarce:
        reason = study.shortage(study.groups[0], name) or f"{name} has no samples to compare"
        log.warning("%s, so it is left out of the assays.", reason)
    assays = {name: assay for name, assay in plan.assays.items() if name not in scarce}
    samples = [sample for sample in study.listed if sample.assay in assays]
    return replace(study, plan=plan.model_copy(update={"assays": assays}), listed=samples)


def _check_parts(plan: Plan) -> None:
    made = (
        f"{setting('split_by')} makes the assays {listing(plan.assays, 30)}, and "
        f"{setting('split_into')} can choose among its values."
    )
    raise_all(plan.source, [f"{problem} {made}" for problem in problems_of_assays_together(plan)])


def _warn_of_few_cells(study: Study) -> None:
    for name, assay in (study.plan.unsplit or study.plan.assays).items():
        headers = {s.header for s in study.listed if study.plan.assays[s.assay].origin == name}
        if few := sorted(header for header in headers if not assay.has_cells_enough(header)):
            log.warning(
                f"{name}: {len(few):,} of {len(headers):,} samples have under {assay.min_cells} "
                f"cells ({setting('min_cells')}), and are left out: {listing(few)}."
            )


def _warn_of_skipped_groups(study: Study) -> None:
    for group in (group for group in study.groups if group.shortage):
        log.warning("%s is skipped: %s.", group.title, group.shortage)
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
    if not study.analysed and any(group.shortage for group in study.groups):
        yield from _shortage_problems(study)
    elif not study.analysed:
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


def _shortage_problems(study: Study) -> Iterator[str]:
    """Why no group of cells can be analysed, as the one with the most samples shows it."""
    lacking = [(g, name) for g in study.groups for name in g.missing if study.shortage(g, name)]
    group, name = max(lacking, key=lambda pair: len(study.compared(*pair)))
    where = f"in group {group.title}, " if group.values else ""
    if any(not study.plan.assays[name].has_cells_enough(s.header) for s in study.listed):
        yield f"{where}{study.shortage(group, name)}. Lower {setting('min_cells')}, or add samples."
    if study.compared(group, name):
        yield from (f"{where}assay {name} {text}" for text in study.design_problems(group, name))


def _comparison_problems(study: Study, group: Group, name: str) -> Iterator[str]:
    """Why an assay's samples in a group give no statistic. Each reads on from the assay's name."""
    assay, samples = study.assay(group, name), study.compared(group, name)
    if not assay.model:
        if len(samples) > 1:
            yield f"has {len(samples)} tables. Keep one, or part them with `group_by`."
        return
    yield from study.design_problems(group, name)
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
