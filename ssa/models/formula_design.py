"""From a formula and one assay's samples to their Design, or to the reason why there is none."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.models.arrays import Floats
from ssa.models.design import Axis, Design, Shape
from ssa.models.formula import Term, Variable, columns_of, is_random, name_of
from ssa.models.levels import Categories
from ssa.models.sheet_columns import SheetColumn
from ssa.models.subjects import membership, shares_between

# A column is taken to follow from the others if they leave less than this share of its length.
_DEPENDENT = 1e-4
_MOST_SERIES = 4
_FEWEST_SUBJECTS = 3
_HALF_WASTED = 10  # degrees of freedom, at which t squared must be twice z squared for p = 0.001


class Formula(NamedTuple):
    """An assay's `design` with the study's `test` and `baseline`, or its two conditions as one."""

    text: str  # as the user wrote it; if empty, messages speak of conditions and covariates
    terms: tuple[Term, ...]
    test: Term
    baseline: Mapping[str, str]
    known: Mapping[str, tuple[str, ...]]  # each column's values, once the sheet has been read

    @classmethod
    def of_conditions(
        cls,
        treated: str,
        control: str,
        covariates: Sequence[str] = (),
        numeric_covariates: Sequence[str] = (),
    ) -> "Formula":
        """`~ factor(covariate) + numeric(numeric_covariate) + condition`, against the control."""
        variables = [Variable(column, "factor") for column in covariates]
        variables += [Variable(column, "numeric") for column in numeric_covariates]
        test = (Variable("condition"),)
        terms = (*((variable,) for variable in dict.fromkeys(variables)), test)
        levels = {"condition": Categories([control, treated])}
        return cls("", terms, test, {"condition": control}, levels)

    def name(self, term: Term) -> str:
        """The term as the user wrote it. A covariate is just its column."""
        return name_of(term) if self.text else term[0].column

    @property
    def columns(self) -> tuple[str, ...]:
        return columns_of(self.terms)

    @property
    def others(self) -> list[Term]:
        return [term for term in self.terms if term != self.test and not is_random(term)]

    @property
    def random(self) -> Term:
        """Its term like `(1|donor)`, or nothing."""
        return next(filter(is_random, self.terms), ())

    def design(self, samples: Mapping[str, Sequence[str]]) -> Design:
        """The Design of these samples, each given with its cells in the `columns`.

        Raises:
            InputError: With a message that reads on from the assay's name.
        """
        cells = dict(zip(self.columns, zip(*samples.values(), strict=True), strict=True))
        if not self.text and (absent := set(self.known["condition"]) - set(cells["condition"])):
            raise InputError(
                f"has no '{absent.pop()}' sample among {listing(samples)}. Add one, or correct "
                "their conditions."
            )
        columns = {}
        for variable in (variable for term in self.terms for variable in term):
            name, baseline = variable.column, self.baseline.get(variable.column, "")
            known = self.known.get(name) or tuple(dict.fromkeys(cells[name]))
            columns[variable] = SheetColumn(variable, cells[name], known, baseline)
        in_test = [columns[variable] for variable in self.test]
        tested = _contrasts(in_test)
        _check_levels(in_test, is_signed=len(tested) == 1)
        _check_margins(self.others, columns)
        adjusted = self._adjusted(columns, list(tested.values()), len(samples))
        along = max(in_test, key=lambda column: len(column.levels))
        across = [column for column in in_test if column is not along]
        levels = _joined([*across, along])
        beside = [columns[term[0]] for term in self.others if len(term) == 1]
        fixed = [column for key, column in columns.items() if key not in self.test + self.random]
        design = Design(
            samples=tuple(samples),
            levels=levels,
            codes=tuple(_cell_codes(in_test)),
            matrix=np.column_stack([*adjusted, *tested.values()]),
            tested=tuple(tested),
            strata=_strata(fixed, levels),
            adjusted_for=tuple(map(self.name, self.others)),
            along=along.axis,
            series=_series(across or list(filter(_suits_a_legend, beside))[:1]),
            shape=_shape(in_test),
            term=name_of(self.test),
            per=tuple(column.unit for column in in_test if column.is_numeric),
            positive=_positive(in_test) if len(tested) == 1 else "",
            formula=self.text,
            main_effects=tuple(column.variable for column in beside),
        )
        if not self.random:
            return design
        subjects = _joined([columns[variable] for variable in self.random])
        return with_subjects(design, subjects, ":".join(map(str, self.random)))

    def _adjusted(
        self, columns: Mapping[Variable, SheetColumn], tested: list[Floats], samples: int
    ) -> list[Floats]:
        """The intercept and the other terms, without the columns that follow from the rest."""
        spans = {term: _products(columns[v].spanning() for v in term) for term in self.others}
        # A batch that has one value in this assay or group needs no adjusting for.
        spans = {term: span for term, span in spans.items() if np.ptp(span, axis=1).any()}
        if samples == 2:  # any model that could adjust will ask for replicates
            spans = {}

        def basis(terms: Iterable[Term], more: Sequence[Floats] = ()) -> list[Floats]:
            fitted = [column for term in terms for column in spans[term]]
            return independent([np.ones(samples), *fitted, *more])

        def follows_from(term: Term, others: Sequence[Term]) -> bool:
            return len(basis([*others, term])) == len(basis(others))

        def hides_test(terms: Sequence[Term]) -> bool:
            return len(basis(terms, tested)) < len(basis(terms)) + len(tested)

        adjusted, test = basis(spans), name_of(self.test)
        for size in range(1, len(self.test)):
            for margin in combinations([columns[v] for v in self.test], size):
                if len(basis(spans, list(_contrasts(margin).values()))) > len(adjusted):
                    raise InputError(
                        f"lacks the main effects of {test}, so they would pass for the "
                        f"interaction. Write {' * '.join(map(str, self.test))} in the design."
                    )
        if hides_test([]):
            raise InputError(
                f"has too few values of {listing(columns_of([self.test]))} to fit {test}. "
                "Add samples, or test a simpler term."
            )
        place = setting("design") if self.text else "the covariates"
        if hides_test(list(spans)):
            culprits = [term for term in spans if hides_test([term])] or spans
            raise InputError(
                f"can't tell {test} and {listing(map(self.name, culprits))} apart: they are "
                f"confounded. Drop a term from {place}, or add samples that separate them."
                + "".join(self._other_remedy(term, columns) for term in culprits)
            )
        for term in spans:
            rest = [other for other in spans if not set(term) <= set(other)]
            if follows_from(term, rest):
                culprits = [other for other in rest if follows_from(term, [other])] or rest
                raise InputError(
                    f"can't tell {self.name(term)} and {listing(map(self.name, culprits))} apart: "
                    f"they are confounded. Drop {self.name(term)} from {place}, which loses "
                    "nothing."
                )
        return adjusted

    def _other_remedy(self, term: Term, columns: Mapping[Variable, SheetColumn]) -> str:
        """A sentence for a confounded factor that could be of subjects, or of a quantity."""
        column = columns[term[0]]
        if len(term) > 1 or column.is_numeric or len(column.levels) < _FEWEST_SUBJECTS:
            return ""
        name = column.variable.column
        if self.text:
            return f" If each {name} gave several samples, write (1|{name}) in its place."
        return f" If {name} is a measured quantity, move it to {setting('numeric_covariates')}."


def with_subjects(design: Design, subjects: Sequence[str], column: str) -> Design:
    """The design with `(1|column)`, whose cells are `subjects`.

    Raises:
        InputError: With a message that reads on from the assay's name.
    """
    design = replace(design, subjects=tuple(subjects), subject=column)
    members = membership(subjects)
    shares = shares_between(design.adjusted, design.tested_columns, members)
    adjusted = independent([design.matrix[:, 0], *members.T, *design.covariates.T])
    within = replace(
        design,
        matrix=np.column_stack([*adjusted, design.tested_columns]),
        strata=tuple(zip(subjects, *zip(*design.strata, strict=True), strict=True)),
    )
    between = replace(design, is_between_subjects=True)
    # With a correlation of a half, a difference within a subject has half the variance.
    powers = _power(within, 2 * (1 - shares.mean())), _power(between, shares.mean())
    if max(powers) > 0:
        return within if powers[0] >= powers[1] else between
    if shares.min() < _DEPENDENT and shares.max() > 1 - _DEPENDENT:
        raise InputError(
            f"has levels of {design.term} that differ within a {column}, and others that differ "
            "only between them, so no one test suits all. Give each factor a column, as in "
            f"~ group * time + (1|{column})."
        )
    raise InputError(
        f"has too few of {column} ({members.shape[1]}) to test {design.term} in {design.formula}: "
        f"none is left to show how one {column} differs from another. Add some, or drop a term."
    )


def _power(design: Design, information: float) -> float:
    """Roughly what a test is worth, since few degrees of freedom waste its information."""
    tested = design.replicates
    df = len(tested.samples) - tested.matrix.shape[1]
    return information * df / (df + _HALF_WASTED) if df > 0 and tested.is_estimable else 0


def _check_levels(in_test: Sequence[SheetColumn], *, is_signed: bool) -> None:
    for column in in_test:
        name, first = column.variable.column, column.levels[0]
        if len(column.levels) == 1:
            raise InputError(
                f"has only '{first}' as its {name}, so there is nothing to compare. Add samples, "
                "or test another term."
            )
        if not (column.is_numeric or column.baseline) and is_signed:
            raise InputError(
                f"compares '{first}' and '{column.levels[1]}' in {name}, and nothing says which "
                "way is up. Name the level that the other is set against, as in "
                f"{setting('baseline', {name: first})}."
            )
        if not column.is_numeric and column.baseline not in ("", first):
            raise InputError(
                f"has no sample whose {name} is '{column.baseline}', the baseline. Add some, or "
                f"name another level under {setting('baseline')}."
            )
    factors = [column for column in in_test if not column.is_numeric]
    present = set(zip(*(column.cells for column in factors), strict=True))
    for cell in product(*(column.levels for column in factors)) if factors else ():
        if cell not in present:
            pairs = zip(factors, cell, strict=True)
            words = " and ".join(f"{column.variable.column} '{level}'" for column, level in pairs)
            raise InputError(
                f"has no sample with {words}, and the interaction needs every combination. Add "
                "some, or leave that level's samples out of the sheet."
            )


def _check_margins(terms: Sequence[Term], columns: Mapping[Variable, SheetColumn]) -> None:
    """Refuse the likes of `a:age + a:b`, where R takes the first term to supply a's own effect."""
    for k, term in enumerate(terms):
        for factor in (v for v in term if len(term) > 1 and not columns[v].is_numeric):
            margin = tuple(variable for variable in term if variable != factor)
            extras = [set(other) - set(margin) for other in terms[:k] if set(margin) <= set(other)]
            if extras and all(any(columns[v].is_numeric for v in extra) for extra in extras):
                raise InputError(
                    f"has {name_of(term)} without {name_of(margin)}, which programs read in "
                    f"different ways. Add {name_of(margin)} to {setting('design')}."
                )


def _contrasts(in_test: Sequence[SheetColumn]) -> dict[str, Floats]:
    by_column = [column.contrasts() for column in in_test]
    names = map(":".join, product(*by_column))
    values = _products(list(contrasts.values()) for contrasts in by_column)
    return dict(zip(names, values, strict=True))


def _products(factors: Iterable[Sequence[Floats]]) -> list[Floats]:
    return [np.prod(columns, axis=0) for columns in product(*factors)]


def independent(columns: Sequence[Floats]) -> list[Floats]:
    """The intercept, which comes first, and each column that adds a direction (Gram-Schmidt)."""
    kept, room = [columns[0]], np.empty((len(columns), len(columns[0])))
    for column in columns[1:]:
        centred, directions = column - column.mean(), room[: len(kept) - 1]
        rest = centred - directions.T @ (directions @ centred)
        if np.ptp(column) > 0 and np.linalg.norm(rest) > _DEPENDENT * np.linalg.norm(centred):
            room[len(directions)] = rest / np.linalg.norm(rest)
            is_indicator = np.isin(column, (0, 1)).all()
            kept.append(column if is_indicator else centred / centred.std())
    return kept


def _joined(columns: Sequence[SheetColumn]) -> tuple[str, ...]:
    return tuple(map(", ".join, zip(*(column.cells for column in columns), strict=True)))


def _cell_codes(in_test: Sequence[SheetColumn]) -> list[int]:
    sizes = [len(column.known) for column in in_test]
    return np.ravel_multi_index([column.codes for column in in_test], sizes).tolist()


def _strata(others: Sequence[SheetColumn], levels: Sequence[str]) -> tuple[tuple[str, ...], ...]:
    """Each sample's cells in the factors, and any number with labels to trade at each value."""
    fixed = []
    for column in others:
        levels_at = Counter(value for value, _ in set(zip(column.cells, levels, strict=True)))
        if not column.is_numeric or min(levels_at.values()) > 1:
            fixed.append(column.cells)
    return tuple(tuple(cells[k] for cells in fixed) for k in range(len(levels)))


def _suits_a_legend(column: SheetColumn) -> bool:
    few = 1 < len(column.levels) <= _MOST_SERIES
    return few and not column.is_numeric and len(column.cells) > 2 * len(column.levels)


def _series(columns: Sequence[SheetColumn]) -> Axis | None:
    if len(columns) < 2:
        return columns[0].axis if columns else None
    cells = _joined(columns)
    labels = tuple(dict.fromkeys(cells[k] for k in np.argsort(_cell_codes(columns))))
    name = ", ".join(column.variable.column for column in columns)
    return Axis(name, labels, tuple(map(labels.index, cells)))


def _shape(in_test: Sequence[SheetColumn]) -> Shape:
    if len(in_test) > 1:
        return "interaction"
    if in_test[0].is_numeric:
        return "trend"
    return "levels" if len(in_test[0].levels) > 2 else "contrast"


def _positive(in_test: Sequence[SheetColumn]) -> str:
    """What a positive effect means, such as `the gene rises with dose`."""
    *inner, outer = in_test
    subject = "the gene"
    for depth, column in enumerate(inner):
        start = f"the change in {subject}" if depth else "the change"
        if column.is_numeric:
            subject = f"{start} with {column.variable.column}"
        else:
            subject = f"{start} from {column.levels[0]} to {column.levels[1]}"
    name = outer.variable.column
    if outer.is_numeric:
        return f"{subject} rises with {name}"
    return f"{subject} is higher where {name} is {outer.levels[1]} than {outer.levels[0]}"
