"""A formula over the sheet's columns, such as `~ sex * factor(weeks)`, as its terms.

formulaic evaluates whatever it doesn't know as Python. So the columns and functions are taken out
here first, and it sees only placeholders and operators, which it multiplies out.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ssa.errors import InputError, listing, suggestion

FUNCTIONS = ("factor", "numeric", "log", "log2", "log10", "sqrt", "poly")
SUBJECT = "1|"  # the `function` of a column that says whose each sample is

_ALIASES = {"C": "factor", "as.factor": "factor", "as.numeric": "numeric"}
_COLUMN = r"`[^`]+`|[^\W\d][\w.]*"
_TOKEN = re.compile(
    rf"\s*(?:(?P<function>[^\W\d][\w.]*)\s*\(\s*(?P<argument>{_COLUMN})"
    r"\s*(?:(?P<joint>[+,])\s*(?P<number>\d{1,9}(?:\.\d+)?)\s*)?\)"
    rf"|(?P<column>(?>{_COLUMN}))(?!\s*\()"
    r"|(?P<operator>(?:\^|\*\*)\s*[23](?!\d)|[-+*:/()]|[01](?![\w.])))"
)
_RANDOM = re.compile(
    rf"(?:^|\+)\s*\(\s*1\s*\|\s*((?:{_COLUMN})(?:\s*:\s*(?:{_COLUMN}))*)\s*\)\s*(?=[-+]|$)"
)
# R and formulaic read these differently: a sign after an operator, 0 or 1 in a product, (a - a).
_UNSURE = re.compile(
    r"(?:^|[-+*:/(] )- (?![01])|[-*:/] [-+]|[*:/] [01]|(?:^| )[01] [*:/^]|\( (v\d+) - \1 \)"
)
_MOST_PRODUCTS = 6  # each may double the terms
_HIGHEST_DEGREE = 4
_ALLOWED = (
    "A formula may have the sheet's columns, the operators + - * : / and ^2, and factor(x), "
    "numeric(x), log(x), log2(x + 1), log10(x), sqrt(x), poly(x, 2) or (1|x). Put `backticks` "
    "around a column's name if it has spaces or punctuation"
)


class Variable(NamedTuple):
    column: str
    function: str = ""
    number: float = 0  # what is added to the column first, or the degree of `poly`

    @property
    def needs_numbers(self) -> bool:
        return self.function not in ("", "factor", SUBJECT)

    def __str__(self) -> str:
        if self.function in ("", SUBJECT):
            return self.column
        joint = ", " if self.function == "poly" else " + "
        rest = f"{joint}{self.number:g}" if self.number else ""
        return f"{self.function}({self.column}{rest})"


Term = tuple[Variable, ...]  # several make an interaction


def name_of(term: Term) -> str:
    name = ":".join(map(str, term))
    return f"(1|{name})" if is_random(term) else name


def is_random(term: Term) -> bool:
    return term[0].function == SUBJECT


def columns_of(terms: Sequence[Term]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(variable.column for term in terms for variable in term))


def terms_of(text: str) -> list[Term]:
    """The formula's terms in R's order: any `(1|donor)`, the main effects, then the interactions.

    There is always an intercept, which is not listed.
    """
    from formulaic import Formula  # it loads SciPy, which a study with no formula plans without
    from formulaic.errors import FormulaicError

    variables: dict[Variable, str] = {}
    words = []
    fixed, random = _parted(text)
    for token in _tokens(fixed):
        if token["operator"]:
            words.append(token["operator"])
        else:
            words.append(variables.setdefault(_variable(token), f"v{len(variables)}"))
    if sum(word[0] in "*^/" for word in words) > _MOST_PRODUCTS:
        raise InputError(f"has more than {_MOST_PRODUCTS} products. List the terms that it needs.")
    if _UNSURE.search(" ".join(words)):
        raise InputError(
            "has a sign or a number where a column belongs. Join its terms with single operators, "
            "as in ~ sex + timepoint."
        )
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
        raise InputError("names no column to test. Write it like ~ sex + timepoint.")
    return [term for term in [*random, *terms] if term]


def term_to_test(text: str, terms: Sequence[Term]) -> Term:
    """The term that `text` names. `weeks` stands for `factor(weeks)`, and `a:b` for `b:a`."""
    wanted, *others = terms_of(text)
    terms = [term for term in terms if not is_random(term)]
    if others:
        raise InputError("names several terms. Name one, and write an interaction as a:b.")
    names = [name_of(term) for term in terms]
    matches = [term for term in terms if set(term) == set(wanted)]
    if not matches and not any(variable.function for variable in wanted):
        matches = [term for term in terms if set(columns_of([term])) == set(columns_of([wanted]))]
    if not matches and len(wanted) > 1:
        raise InputError(
            f"isn't among the design's terms ({listing(names)}). Write its columns as "
            f"{' * '.join(map(str, wanted))} there."
        )
    if not matches:
        raise InputError(f"isn't one of the design's terms. {suggestion(name_of(wanted), names)}")
    return matches[0]


def _parted(text: str) -> tuple[str, list[Term]]:
    """What follows the ~ without any term like `(1|donor)`, and that term."""
    before, tilde, rest = text.strip().rpartition("~")
    if tilde and before:
        raise InputError("has something before its ~. Start with the ~, as in ~ sex + timepoint.")
    random = [
        tuple(Variable(column.strip("`"), SUBJECT) for column in re.findall(_COLUMN, columns))
        for columns in _RANDOM.findall(rest)
    ]
    if len(random) > 1:
        raise InputError(
            f"has {listing(map(name_of, random))}, and ssa fits one such term. Keep that of the "
            "largest unit that was given the treatment, and add any other as a plain term."
        )
    return _RANDOM.sub("", rest).strip() or "1", random


def _tokens(text: str) -> list[re.Match[str]]:
    tokens, at = [], 0
    while at < len(text):
        if not (token := _TOKEN.match(text, at)):
            rest = text[at:].strip()
            if "|" in rest:
                raise InputError(
                    "has a random effect that ssa doesn't fit. It takes one, of a subject's own "
                    "level, as in ~ condition + (1|donor)."
                )
            if rest.startswith("%in%"):
                raise InputError("can't have %in%. Write a %in% b as a:b, or with b itself as b/a.")
            raise InputError(f"can't have '{rest[:40]}'. {_ALLOWED}.")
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
    elif function in ("factor", "numeric"):
        fits = not token["joint"]
    else:
        fits = function in FUNCTIONS and token["joint"] != ","
    if not fits:
        raise InputError(f"can't have '{token[0].strip()[:40]}'. {_ALLOWED}.")
    return Variable(token["argument"].strip("`"), function, number)
