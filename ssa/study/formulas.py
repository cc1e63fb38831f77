"""A study's `design`, `test` and `baseline`: checked in the config, and then against the sheet."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ssa.entrance import setting
from ssa.errors import InputError, listing, raise_all, suggestion
from ssa.formats.table import fold
from ssa.models.formula import Term, Variable, columns_of, name_of, term_to_test, terms_of
from ssa.models.formula_design import Formula
from ssa.models.sheet_columns import default_baseline, in_order, is_numeric, number_in
from ssa.study.samples import Sample
from ssa.study.slips import comma_problems, without_zeros

log = logging.getLogger(__name__)

# What a formula takes the place of, with the remedy.
_REPLACED = {
    "treated": "Remove it, and leave out of the sheet any samples that aren't to be compared.",
    "control": "Remove it, and name the reference level under {baseline}.",
    "covariates": "Remove it, and add its columns to the formula.",
    "numeric_covariates": "Remove it, and add its columns to the formula.",
}
_BATCH = re.compile(
    r"batch|plex|donor|subject|patient|pair|lane|litter|plate|block|cage|animal|mouse|replicate"
    r"|(?<![a-z])(id|rep|run|rat)(?![a-z])",
    re.IGNORECASE,
)
_LABEL = re.compile(
    rf"{_BATCH.pattern}|group|genotype|strain|(?<![a-z])(set|line|site)(?![a-z])", re.IGNORECASE
)
_QUANTITY = re.compile(
    r"time|week|day|hour|month|year|minute|dose|conc|weight|rank|trend|slope|score|temp|bmi"
    r"|(?<![a-z])(age|rin|h|hr|hrs|min|t|[hd]pi|ph)(?![a-z])",
    re.IGNORECASE,
)


def formulas_of(
    settings: Mapping[str, Any], given: Mapping[str, Any], source: str
) -> dict[str, Formula]:
    """Those of the assays that could have samples. `given` is `settings` before its defaults."""
    assays = {name: own for name, own in settings["assays"].items() if "design" in own}
    texts = {"design": settings["design"]}
    texts |= {f"assays.{name}.design": own["design"] for name, own in assays.items()}
    texts = {key: text for key, text in texts.items() if text}
    if not texts:
        strays = [setting(key) for key in ("test", "baseline") if settings[key]]
        lack = f"goes with a {setting('design')}, such as ~ sex + timepoint. Add one, or remove it."
        raise_all(source, [f"{key} {lack}" for key in strays])
        return {}
    keys = {n: f"assays.{n}.design" if own["design"] else "design" for n, own in assays.items()}
    keys = {name: key for name, key in keys.items() if key in texts}
    problems = list(replaced_settings(given))
    for name in keys:
        problems += replaced_settings(given["assays"].get(name, {}), f"assays.{name}.")
    raise_all(source, problems)
    formulas = parsed(texts, settings["test"], settings["baseline"], source)
    return {name: formulas[key] for name, key in keys.items()}


def replaced_settings(given: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key, remedy in _REPLACED.items():
        if given.get(key):
            yield (
                f"{setting(prefix + key)} can't be used with {setting('design')}. "
                + remedy.format(baseline=setting("baseline"))
            )


def parsed(
    texts: Mapping[str, str], test: str, baseline: Mapping[str, str], source: str
) -> dict[str, Formula]:
    """By their keys, with the study's first. With no `test`, the study's last term is tested."""
    terms: dict[str, list[Term]] = {}
    tests: dict[str, Term] = {}
    problems = []
    for key, text in texts.items():
        try:
            terms[key] = terms_of(text)
        except InputError as error:
            problems.append(f"{setting(key)} {error}")
    raise_all(source, problems)
    last = [terms["design"][-1]] if "design" in terms else [own[-1] for own in terms.values()]
    if not test and len(set(last)) > 1:
        raise InputError(f"{source}: the designs end in different terms. Set {setting('test')}.")
    if not test:
        _refuse_unlikely(last[0], terms.get("design") or next(iter(terms.values())), source)
    for key, own in terms.items():
        try:
            tests[key] = term_to_test(test, own) if test else _same_term(last[0], own)
            _refuse_entangled(tests[key], own)
        except InputError as error:
            where = "" if key == "design" else f"in {setting(key)}, "
            problems.append(f"{where}{setting('test', test or name_of(last[0]))} {error}")
    raise_all(source, problems)
    spelt = {fold(column): column for own in terms.values() for column in columns_of(own)}
    baseline = {spelt.get(fold(column), column): level for column, level in baseline.items()}
    return {
        key: Formula(f"~ {texts[key].strip().lstrip('~ ')}", tuple(own), tests[key], baseline, {})
        for key, own in terms.items()
    }


def _refuse_unlikely(last: Term, terms: Sequence[Term], source: str) -> None:
    name = last[0].column
    beside_condition = name != "condition" and "condition" in columns_of(terms)
    if terms[1:] and not last[1:] and (beside_condition or _BATCH.search(name)):
        raise InputError(
            f"{source}: the design's last term, {name}, would be tested, and it may be one to "
            f"adjust for. Name the term to test as {setting('test')}."
        )


def _same_term(wanted: Term, terms: Sequence[Term]) -> Term:
    for term in terms:
        if set(term) == set(wanted):
            return term
    raise InputError("isn't one of the terms. Add it.")


def _refuse_entangled(test: Term, terms: Sequence[Term]) -> None:
    """Beside its own interaction, a term would be tested at the other column's baseline alone."""
    own = set(columns_of([test]))
    for term in (term for term in terms if term != test):
        columns = set(columns_of([term]))
        if own < columns:
            raise InputError(
                f"is part of the interaction {name_of(term)}, so it has no one effect. Test that "
                "interaction, or drop it from the design to test the common effect, or analyse "
                f"each {listing(sorted(columns - own))} apart with {setting('group_by')}."
            )
        if own == columns:
            raise InputError(f"has the same columns as {name_of(term)}. Keep one of the two.")


def with_levels(
    formulas: Mapping[str, Formula], samples: Sequence[Sample], source: str
) -> dict[str, Formula]:
    """By assay. What is tested has one baseline and one order of levels in all of them."""
    values: dict[str, dict[str, list[str]]] = {}
    for name, formula in formulas.items():
        cells = [sample.categories for sample in samples if sample.assay == name]
        values[name] = {c: [row[k] for row in cells] for k, c in enumerate(formula.columns)}
    resolved, problems = {}, []
    for name, formula in formulas.items():
        everywhere = {
            column: tuple(dict.fromkeys(v for own in values.values() for v in own.get(column, ())))
            for column in formula.columns
        }
        known = {column: tuple(dict.fromkeys(own)) for column, own in values[name].items()}
        known |= {column: everywhere[column] for column in columns_of([formula.test])}
        baseline = {}
        for column in (column for column in formula.columns if column in formula.baseline):
            spelt = {without_zeros(level): level for level in everywhere[column]}
            level = formula.baseline[column]
            if level not in everywhere[column] and without_zeros(level) not in spelt:
                hint = suggestion(level, everywhere[column])
                problems.append(f"no sample's {column} is '{level}', its baseline. {hint}")
            baseline[column] = level if level in known[column] else spelt.get(without_zeros(level))
        chosen = {column: level for column, level in baseline.items() if level}
        resolved[name] = formula._replace(baseline=chosen, known=known)
        for variable in dict.fromkeys(v for term in formula.terms for v in term):
            problems += _type_problems(variable, known[variable.column])
            _warn_of_numbers(variable, values[name][variable.column], resolved[name])
    raise_all(source, problems)
    for formula in resolved.values():
        _warn_of_baselines(formula)
    return resolved


def _type_problems(variable: Variable, known: Sequence[str]) -> Iterator[str]:
    """One slip in a column of numbers would otherwise turn its slope into a factor."""
    column, words = variable.column, [text for text in known if number_in(text) is None]
    if variable.function == "factor":
        return
    if words and variable.function:
        yield f"{variable} needs numbers, and {column} has '{words[0]}'. Correct it."
    elif words and len(known) > 2 * len(words):
        yield (
            f"{column} has numbers, but also '{words[0]}'. Correct that, or write "
            f"factor({column}) in the design if they are categories."
        )
    for text in known:
        yield from comma_problems(column, text)


def _warn_of_numbers(variable: Variable, cells: Sequence[str], formula: Formula) -> None:
    column, distinct = variable.column, in_order(set(cells))
    if variable.function or len(distinct) < 3 or not is_numeric(variable, formula.known[column]):
        return
    whole = all((number_in(text) or 0.0).is_integer() for text in distinct)
    repeated = len(cells) >= 2 * len(distinct)
    looks_so = whole and (_LABEL.search(column) or (repeated and not _QUANTITY.search(column)))
    if looks_so or column in formula.baseline:
        log.warning(
            "The column %s has numbers (%s), so it is fitted as one slope%s. If they label "
            "categories, write factor(%s) in the design.",
            *(column, listing(distinct, 6), "" if looks_so else ", with no baseline", column),
        )


def _warn_of_baselines(formula: Formula) -> None:
    """The sign of every effect rests on these."""
    factors = [v.column for v in formula.test if not is_numeric(v, formula.known[v.column])]
    if any(len(formula.known[column]) != 2 for column in factors):
        return
    for column in (column for column in factors if column not in formula.baseline):
        first = default_baseline(formula.known[column])
        (other,) = set(formula.known[column]) - {first}
        if first != "control" and number_in(first) is None:
            log.warning(
                "No baseline is set for %s, so its effects are '%s' over '%s', by the alphabet. "
                "Name the reference level under %s.",
                *(column, other, first, setting("baseline")),
            )
