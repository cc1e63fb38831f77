"""A formula over the sheet's columns, such as `~ sex * factor(weeks)`, as its terms.

formulaic evaluates whatever it doesn't know as Python. So the columns and functions are taken out
here first, and it sees only placeholders and operators, which it multiplies out.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ssa.errors import InputError, listing, suggestion

FUNCTIONS = ("factor", "log", "log2", "log10", "sqrt", "poly")

_ALIASES = {"C": "factor", "as.factor": "factor"}
_COLUMN = r"`[^`]+`|[^\W\d][\w.]*"
_TOKEN = re.compile(
    rf"\s*(?:(?P<function>[^\W\d][\w.]*)\s*\(\s*(?P<argument>{_COLUMN})"
    r"\s*(?:(?P<joint>[+,])\s*(?P<number>\d{1,9}(?:\.\d+)?)\s*)?\)"
    rf"|(?P<column>(?>{_COLUMN}))(?!\s*\()"
    r"|(?P<operator>(?:\^|\*\*)\s*[23](?!\d)|%in%|[-+*:/()]|[01](?![\w.])))"
)
_MOST_PRODUCTS = 6  # each may double the terms
_HIGHEST_DEGREE = 4
_ALLOWED = (
    "A formula may have the sheet's columns, the operators + - * : / and ^2, and factor(x), "
    "log(x), log2(x + 1), log10(x), sqrt(x) or poly(x, 2). Put `backticks` around a column's name "
    "if it has spaces or punctuation"
)


class Variable(NamedTuple):
    column: str
    function: str = ""
    number: float = 0  # what is added to the column first, or the degree of `poly`

    def __str__(self) -> str:
        if not self.function:
            return self.column
        joint = ", " if self.function == "poly" else " + "
        rest = f"{joint}{self.number:g}" if self.number else ""
        return f"{self.function}({self.column}{rest})"


Term = tuple[Variable, ...]  # several make an interaction


def name_of(term: Term) -> str:
    return ":".join(map(str, term))


def columns_of(terms: Sequence[Term]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(variable.column for term in terms for variable in term))


def terms_of(text: str) -> list[Term]:
    """In R's order: as written, with the interactions last. There is always an intercept."""
    from formulaic import Formula  # it loads SciPy, which a study with no formula plans without
    from formulaic.errors import FormulaicError

    variables: dict[Variable, str] = {}
    words = []
    for token in _tokens(text):
        if token["operator"]:
            words.append(token["operator"])
        else:
            words.append(variables.setdefault(_variable(token), f"v{len(variables)}"))
    if sum(word[0] in "*^/" for word in words) > _MOST_PRODUCTS:
        raise InputError(f"has more than {_MOST_PRODUCTS} products. List the terms that it needs.")
    try:
        expanded = Formula.from_spec(" ".join(words))
    except FormulaicError:
        raise InputError(
            "isn't a formula. Put an operator between each two columns, as in ~ sex + timepoint, "
            "and close each bracket."
        ) from None
    named = {placeholder: variable for variable, placeholder in variables.items()}
    terms = [tuple(named[f.expr] for f in term.factors if f.expr in named) for term in expanded]
    if not any(terms):
        raise InputError("names no column. Write it like ~ sex + timepoint.")
    return [term for term in terms if term]


def term_to_test(text: str, terms: Sequence[Term]) -> Term:
    """`weeks` stands for `factor(weeks)`, and `a:b` for `b:a`."""
    wanted, *others = terms_of(text)
    if others:
        raise InputError("names several terms. Name one, and write an interaction as a:b.")
    names = [name_of(term) for term in terms]
    found = [term for term in terms if set(term) == set(wanted)]
    if not found and not any(variable.function for variable in wanted):
        found = [term for term in terms if set(columns_of([term])) == set(columns_of([wanted]))]
    if not found and wanted[1:]:
        raise InputError(
            f"isn't among the design's terms ({listing(names)}). Write its columns as "
            f"{' * '.join(map(str, wanted))} there."
        )
    if not found:
        raise InputError(f"isn't one of the design's terms. {suggestion(name_of(wanted), names)}")
    return found[0]


def _tokens(text: str) -> list[re.Match[str]]:
    before, tilde, rest = text.strip().rpartition("~")
    if tilde and before:
        raise InputError("has something before its ~. Start with the ~, as in ~ sex + timepoint.")
    tokens, at = [], 0
    while at < len(rest):
        if not (token := _TOKEN.match(rest, at)):
            if "|" in rest:
                raise InputError(
                    "has a random effect, which ssa doesn't fit. For paired samples, add the "
                    "column that pairs them as a plain term, as in ~ donor + condition."
                )
            raise InputError(f"can't have '{rest[at:].strip()[:40]}'. {_ALLOWED}.")
        tokens.append(token)
        at = token.end()
    return tokens


def _variable(token: re.Match[str]) -> Variable:
    if token["column"]:
        return Variable(token["column"].strip("`"))
    function = _ALIASES.get(token["function"], token["function"])
    number = float(token["number"] or 0)
    if function == "poly":
        fits = token["joint"] == "," and number in range(1, _HIGHEST_DEGREE + 1)
    elif function == "factor":
        fits = not token["joint"]
    else:
        fits = function in FUNCTIONS and token["joint"] != ","
    if not fits:
        raise InputError(f"can't have '{token[0].strip()[:40]}'. {_ALLOWED}.")
    return Variable(token["argument"].strip("`"), function, number)
