"""The config's patterns: regular expressions that ignore case and match whole words or numbers."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Annotated

from pydantic import AfterValidator

from ssa.plan.sections import OneOrMore, Text

# A match may not start or end inside a word or a number, so `30` is found in `A_30_CK1` and
# `H30min` but not in `130` or `0.30`. A capital inside CamelCase starts a word.
_EDGE = (
    r"(?:(?<![^\W\d_])|(?![^\W\d_])|(?-i:(?<=[a-z]{2})(?=[A-Z][a-z]{2})))"
    r"(?:(?<!\d)|(?!\d))(?:(?<!\d)|(?!\.\d))(?:(?<!\d\.)|(?!\d))"
)


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(f"{_EDGE}(?:{pattern}){_EDGE}", re.IGNORECASE)


def found(patterns: Iterable[str], texts: Iterable[str]) -> str:
    """The first piece of any text that any pattern matches, or nothing."""
    compiled = [_compiled(pattern) for pattern in patterns]
    matches = (match[0] for text in texts for regex in compiled for match in regex.finditer(text))
    return next(filter(None, matches), "")


def _usable(pattern: str) -> str:
    try:
        re.compile(pattern)
        _compiled(pattern)
    except (re.error, OverflowError) as error:
        raise ValueError(
            f"'{pattern}' is not a regular expression ({error}). Put \\ before ( [ + or *."
        ) from None
    return pattern


Patterns = OneOrMore[Annotated[Text, AfterValidator(_usable)]]
