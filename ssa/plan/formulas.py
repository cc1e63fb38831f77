"""A study's `design`, `test` and `baseline`: as far as the config alone can be checked."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ssa.entrance import setting
from ssa.errors import InputError, listing, raise_all
from ssa.models.column_names import is_nuisance
from ssa.models.formula import (
    Term,
    columns_of,
    is_random,
    name_of,
    term_to_test,
    terms_of,
)
from ssa.models.formula_design import Formula
from ssa.tables.table import fold

# What a formula takes the place of, with the remedy.
_REPLACED = {
    "treated": "Remove it, and leave out of the sheet any samples that aren't to be compared.",
    "control": "Remove it, and name the reference level under {baseline}.",
    "covariates": "Remove it, and add its columns to the formula.",
    "numeric_covariates": "Remove it, and add its columns to the formula.",
}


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
    name, terms = last[0].column, [term for term in terms if not is_random(term)]
    beside_condition = name != "condition" and "condition" in columns_of(terms)
    if terms[1:] and not last[1:] and (beside_condition or is_nuisance(name)):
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
        if own < columns and not is_random(term):
            raise InputError(
                f"is part of the interaction {name_of(term)}, so it has no one effect. Test that "
                "interaction, or drop it from the design to test the common effect, or analyse "
                f"each {listing(sorted(columns - own))} apart with {setting('group_by')}."
            )
        if own == columns:
            raise InputError(f"has the same columns as {name_of(term)}. Keep one of the two.")
