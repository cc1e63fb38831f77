"""A formula's columns against the sheet: their levels, and whether numbers are meant as such."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence

from ssa.entrance import setting
from ssa.errors import listing, raise_all, suggestion
from ssa.models.column_names import could_be_labels, is_nuisance
from ssa.models.formula import Variable, columns_of
from ssa.models.formula_design import Formula
from ssa.models.levels import Categories, OrderedCategories, evident_baseline, in_order, number_in
from ssa.models.sheet_columns import is_numeric
from ssa.plan.plan import Plan
from ssa.stops import stop
from ssa.study.samples import Sample
from ssa.study.slips import comma_problems, without_zeros
from ssa.tables.table import fold

log = logging.getLogger(__name__)


def with_levels(plan: Plan, samples: Sequence[Sample]) -> Plan:
    """The plan, with the values that the columns of its designs have in these samples.

    What is tested has one baseline and one order of levels in all the assays.
    """
    formulas = {name: a.written_formula for name, a in plan.assays.items() if a.written_formula}
    values: dict[str, dict[str, list[str]]] = {}
    for name, formula in formulas.items():
        cells = [sample.cells for sample in samples if sample.assay == name]
        values[name] = {c: [row[k] for row in cells] for k, c in enumerate(formula.columns)}
    resolved, problems = {}, []
    for name, formula in formulas.items():
        known, baseline, tested = {}, {}, columns_of([formula.test])
        for column, column_cells in values[name].items():
            everywhere = [cell for assay in values.values() for cell in assay.get(column, ())]
            declared = plan.categories.get(fold(column))
            known[column] = _levels(everywhere if column in tested else column_cells, declared)
            if level := formula.baseline.get(column):
                spelt = {without_zeros(cell): cell for cell in everywhere}
                baseline[column] = level if level in everywhere else spelt.get(without_zeros(level))
                if not baseline[column]:
                    hint = suggestion(level, everywhere)
                    problems.append(f"no sample's {column} is '{level}', its baseline. {hint}")
        chosen = {column: level for column, level in baseline.items() if level}
        resolved[name] = formula._replace(baseline=chosen, known=known)
        for variable in dict.fromkeys(v for term in formula.terms for v in term):
            problems += _type_problems(variable, known[variable.column])
            problems += _number_problems(variable, values[name][variable.column], resolved[name])
    raise_all(plan.samples_source, problems)
    for name, formula in resolved.items():
        for variable in formula.test:
            if not is_numeric(variable, formula.known[variable.column]):
                _check_lone_level(
                    variable.column, values[name][variable.column], plan.samples_source
                )
                _note_baseline(variable.column, formula)
    return plan.with_assays(
        {
            name: plan.assays[name].model_copy(update={"written_formula": formula})
            for name, formula in resolved.items()
        }
    )


def _levels(cells: Sequence[str], declared: Categories | None) -> tuple[str, ...]:
    levels = tuple(dict.fromkeys(cells))
    if declared is None:
        return levels
    places = {without_zeros(level): place for place, level in enumerate(declared)}
    return type(declared)(sorted(levels, key=lambda level: places.get(without_zeros(level), -1)))


def _type_problems(variable: Variable, known: Sequence[str]) -> Iterator[str]:
    """One slip in a column of numbers would otherwise turn its slope into a factor."""
    column, words = variable.column, [text for text in known if number_in(text) is None]
    if variable.function:
        return
    if isinstance(known, Categories):
        if not words and not is_nuisance(column):
            log.warning(
                "The column %s is categorical, so its numbers are fitted as separate levels. For "
                "one slope, write numeric(%s) in the design.",
                column,
                column,
            )
        return
    if words and len(known) > 2 * len(words):
        yield (
            f"{column} has numbers, but also '{words[0]}'. Correct that, or write "
            f"factor({column}) in the design if they are categories."
        )
    for text in known:
        yield from comma_problems(column, text)


def _number_problems(variable: Variable, cells: Sequence[str], formula: Formula) -> Iterator[str]:
    """Two numbers give one fit, whether they are labels or not."""
    column, distinct = variable.column, in_order(set(cells))
    if variable.function or len(distinct) < 3 or not is_numeric(variable, formula.known[column]):
        return
    if could_be_labels(column, cells) or column in formula.baseline:
        yield (
            f"{column} has numbers ({listing(distinct, 6)}) that could be labels. In the design, "
            f"write factor({column}) if they are, or numeric({column}) for one slope over them."
        )


def _check_lone_level(column: str, cells: Sequence[str], source: str) -> None:
    """A third level takes every gene's direction away, so one that a slip could make must stop."""
    sizes = Counter(cells)
    lone = [level for level, size in sizes.items() if size == 1]
    if len(sizes) == 3 and len(lone) == 1:
        others = " or ".join(f"'{level}'" for level in sizes if level not in lone)
        stop(
            "labels",
            f"{source}: one sample alone has '{lone[0]}' as its {column}. That makes a third "
            "level, and a test of three gives genes no direction.",
            f"Correct it to {others}, or delete its row.",
        )


def _note_baseline(column: str, formula: Formula) -> None:
    levels = formula.known[column]
    if column not in formula.baseline and (baseline := evident_baseline(levels)):
        why = "is its first category" if isinstance(levels, OrderedCategories) else "reads as one"
        log.info(
            "The baseline of %s is '%s', which %s. To choose another, set %s.",
            column,
            baseline,
            why,
            setting("baseline"),
        )
