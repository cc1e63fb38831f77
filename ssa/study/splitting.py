"""One assay as several, by `split_by`."""

import logging
from collections.abc import Mapping, Sequence
from statistics import median

from ssa.entrance import setting
from ssa.errors import InputError, listing, raise_all, suggestion
from ssa.models.levels import evident_baseline, reads_as_control
from ssa.plan.assay import Assay
from ssa.plan.plan import Plan
from ssa.study.samples import Sample
from ssa.study.sheet import Row
from ssa.tables.table import fold

log = logging.getLogger(__name__)


def with_treatments(plan: Plan, rows: Sequence[Row]) -> Plan:
    """The plan, with the conditions that each `split_by: condition` sets against the control."""
    assays = {}
    for name, assay in plan.assays.items():
        if assay.splits_treatments and not assay.written_formula:
            used = [row.cells.get("condition") for row in rows if row.cells.get("assay") == name]
            others = [level for level in dict.fromkeys(used) if level and level != assay.control]
            treated = assay.split_into or ([] if _are_named(assay, plan) else others)
            assays[name] = assay.model_copy(update={"treated": treated or assay.treated})
    return plan.with_assays(assays)


def _are_named(assay: Assay, plan: Plan) -> bool:
    """Whether the config lists the treatments, under its own `treated` or the assay's."""
    settings = {str(name): keys for name, keys in plan.written["assays"].items()}[assay.origin]
    return bool(plan.written.get("treated") or settings.get("treated"))


def split(plan: Plan, samples: list[Sample]) -> tuple[Plan, list[Sample]]:
    """The plan and the samples, with an assay for each part of those that are split."""
    splitting = [name for name, assay in plan.assays.items() if assay.split_by]
    if not splitting:
        return plan, samples
    assays, split_samples = {}, []
    for name, assay in plan.assays.items():
        its_samples = [sample for sample in samples if sample.assay == name]
        if not assay.split_by:
            assays[name] = assay
            split_samples += its_samples
            continue
        parts = _parts(assay, its_samples, plan)
        is_ambiguous = len(splitting) > 1 or any(value in plan.assays for value in parts)
        for value, members in parts.items():
            part_name = f"{name} {value}" if is_ambiguous else value
            settings: dict[str, object] = {"name": part_name, "split_from": name}
            if assay.splits_treatments and not assay.written_formula:
                settings["treated"] = [value]
            assays[part_name] = assay.model_copy(update=settings)
            split_samples += [sample._replace(assay=part_name) for sample in members]
    return plan.model_copy(update={"assays": assays, "unsplit": plan.assays}), split_samples


def _parts(assay: Assay, samples: list[Sample], plan: Plan) -> dict[str, list[Sample]]:
    """By value of the column: its samples, and the controls if the values are treatments."""
    values = list(dict.fromkeys(sample.part for sample in samples))
    control = _control(assay, values, plan) if assay.splits_treatments else None
    values = [value for value in values if value != control]
    key = setting(f"assays.{assay.name}.split_into")
    problems = [
        f"{key} has '{value}', which no sample to be compared has as its {assay.split_by}. "
        + suggestion(value, values)
        for value in assay.split_into
        if value not in values
    ]
    if assay.splits_treatments and not assay.written_formula:
        values = assay.treated
    if control and not assay.split_into and not _are_named(assay, plan):
        problems += [
            f"'{value}' reads as a control, and would be taken for a treatment beside '{control}'. "
            f"List the treatments under {key}."
            for value in values
            if reads_as_control(value)
        ]
    values = assay.split_into or values
    problems += [
        f"the {assay.split_by} '{value}' can't name an assay, as it has a semicolon. Rename it."
        for value in values
        if ";" in value
    ]
    raise_all(plan.source, problems)
    return {
        value: [sample for sample in samples if sample.part in (value, control)] for value in values
    }


def _control(assay: Assay, values: list[str], plan: Plan) -> str:
    named = assay.formula.baseline.get(assay.split_by) if assay.written_formula else assay.control
    declared = plan.categories.get(fold(assay.split_by))
    levels = type(declared)(filter(values.__contains__, declared)) if declared else values
    if (control := named or evident_baseline(levels)) not in values:
        raise InputError(
            f"{plan.source}: each {assay.split_by} ({listing(values)}) is to be set against one "
            f"control. Name that, as in {setting('baseline', {assay.split_by: values[0]})}."
        )
    return control


def warn_of_shallow_part(plan: Plan, tested: Mapping[str, int]) -> None:
    """A gene must be tested in every part, so the one with the fewest reads limits the list."""
    parts = {name: genes for name, genes in tested.items() if plan.assays[name].split_by}
    if len(parts) < 3 or plan.method.needed(len(tested)) < len(tested):
        return
    shallowest = min(parts, key=parts.__getitem__)
    if 2 * parts[shallowest] < (usual := median(parts.values())):
        log.warning(
            f"{shallowest} has enough reads to test only {parts[shallowest]:,} genes, against "
            f"about {usual:,.0f} in the others, and no other gene can be found. Leave it out with "
            f"{setting('split_into')}, or set {setting('at_least')}."
        )
