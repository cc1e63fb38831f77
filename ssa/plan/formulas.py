"""A study's `design`, `test` and `baseline`: as far as the config alone can be checked."""

from collections.abc import Iterator, Mapping, Sequence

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
from ssa.plan.keys import AssayKeys, StudyKeys
from ssa.plan.kinds import KINDS
from ssa.tables.table import fold

# What a formula takes the place of, with the remedy.
_REPLACED = {
    "treated": "Remove it, and leave out of the sheet any samples that aren't to be compared.",
    "control": "Remove it, and name the reference level under {baseline}.",
    "covariates": "Remove it, and add its columns to the formula.",
    "numeric_covariates": "Remove it, and add its columns to the formula.",
}


def formulas_of(study: StudyKeys, source: str) -> dict[str, Formula]:
    """By assay, for those that could have samples, and have a `design` or share the study's."""
    texts, key_of = {"design": study.design} if study.design else {}, {}
    for name, assay in study.assays.items():
        if assay.design:
            key_of[name] = f"assays.{name}.design"
            texts[key_of[name]] = assay.design
        elif study.design and KINDS[assay.kind_name].reader:
            key_of[name] = "design"
    if not texts:
        strays = [setting(key) for key in ("test", "baseline") if getattr(study, key)]
        lack = f"goes with a {setting('design')}, such as ~ sex + timepoint. Add one, or remove it."
        raise_all(source, [f"{key} {lack}" for key in strays])
        return {}
    problems = list(_replaced_settings(study, ""))
    for name in key_of:
        problems += _replaced_settings(study.assays[name], f"assays.{name}.")
    raise_all(source, problems)
    formulas = parsed(texts, study.test, study.baseline, source)
    return {name: formulas[key] for name, key in key_of.items()}


def _replaced_settings(section: StudyKeys | AssayKeys, prefix: str) -> Iterator[str]:
    for key, remedy in _REPLACED.items():
        if key in section.model_fields_set and getattr(section, key):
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
    leading = [terms["design"]] if "design" in terms else list(terms.values())
    last = leading[0][-1]
    if not test and any(design[-1] != last for design in leading):
        raise InputError(f"{source}: the designs end in different terms. Set {setting('test')}.")
    if not test:
        _refuse_unlikely(last, leading[0], source)
    for key, design in terms.items():
        try:
            tests[key] = term_to_test(test, design) if test else _same_term(last, design)
            _refuse_entangled(tests[key], design)
        except InputError as error:
            where = "" if key == "design" else f"in {setting(key)}, "
            problems.append(f"{where}{setting('test', test or name_of(last))} {error}")
    raise_all(source, problems)
    spelt = {fold(column): column for design in terms.values() for column in columns_of(design)}
    baseline = {spelt.get(fold(column), column): level for column, level in baseline.items()}
    return {
        key: Formula(f"~ {text.strip().lstrip('~ ')}", tuple(terms[key]), tests[key], baseline, {})
        for key, text in texts.items()
    }


def _refuse_unlikely(last: Term, terms: Sequence[Term], source: str) -> None:
    name, terms = last[0].column, [term for term in terms if not is_random(term)]
    beside_condition = name != "condition" and "condition" in columns_of(terms)
    if len(terms) > 1 and len(last) == 1 and (beside_condition or is_nuisance(name)):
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
    tested = set(columns_of([test]))
    for term in (term for term in terms if term != test):
        columns = set(columns_of([term]))
        if tested < columns and not is_random(term):
            raise InputError(
                f"is part of the interaction {name_of(term)}, so it has no one effect. Test that "
                "interaction, or drop it from the design to test the common effect, or analyse "
                f"each {listing(sorted(columns - tested))} apart with {setting('group_by')}."
            )
        if tested == columns:
            raise InputError(f"has the same columns as {name_of(term)}. Keep one of the two.")
