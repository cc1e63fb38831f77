"""Checking settings with pydantic, and putting what it refuses in a user's words."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Annotated, Any, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails

from ssa.entrance import setting
from ssa.errors import all_in_one, suggestion
from ssa.paths import public_url

# What a value must be, by the start of pydantic's name for the error.
_REQUIREMENTS = {
    "bool": "true or false",
    "dict": "indented `key: value` lines",
    "finite": "a number, like 0.05",
    "float": "a number, like 0.05",
    "greater_than_equal": "at least {ge:g}",
    "greater_than": "above {gt:g}",
    "int": "a whole number",
    "less_than_equal": "at most {le:.0f}",
    "less_than": "below {lt:g}",
    "list": "a list, like [a, b]",
    "model": "indented `key: value` lines",
    "string_too_short": "filled in",
    "string": "text (put it in quotes)",
    "too_short": "given {min_length} or more entries",
}


class Section(BaseModel):
    """Some of a config's keys. A field's docstring describes it in the schema and in messages."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        coerce_numbers_to_str=True,
        allow_inf_nan=False,
        arbitrary_types_allowed=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @classmethod
    def keys_for(cls, given: Mapping[str, Any]) -> list[str]:
        """The keys that a section like the given one may have."""
        return [field.alias or name for name, field in cls.model_fields.items()]

    @model_validator(mode="before")
    @classmethod
    def _without_empty_keys(cls, given: Any) -> Any:
        """`key:` with nothing after it leaves the default."""
        if not isinstance(given, Mapping):
            return given
        empty = [key for key in cls.keys_for(given) if given.get(key) is None]
        return {str(key): value for key, value in given.items() if key not in empty}


def _as_number(value: Any) -> Any:
    """A config's values come as text, and pydantic wouldn't take `1e5` for a whole number."""
    if isinstance(value, str) and re.fullmatch(r"[\d.]+[eE]\+?\d+", value):
        return float(value)
    return str(value) if isinstance(value, bool) else value


def _as_list(value: Any) -> Any:
    if isinstance(value, str | int | float):
        return [] if value == "" else [value]
    return value


def _without_repeats(values: list[Any]) -> list[Any]:
    if len(set(values)) < len(values):
        raise ValueError("lists a value twice. Keep one.")
    return values


def matching(pattern: str, remedy: str) -> AfterValidator:
    """A check that text matches a regular expression."""

    def check(text: str) -> str:
        if not re.search(pattern, text):
            raise ValueError(f"can't be '{public_url(text)}'. {remedy}")
        return text

    return AfterValidator(check)


def chosen(name: str, names: Collection[str]) -> str:
    """The name, if it is one of the names."""
    if name not in names:
        raise ValueError(f"can't be '{public_url(name)}'. {suggestion(name, names)}")
    return name


def one_of(names: Collection[str]) -> tuple[Any, Any]:
    """What makes text one of the names in a table that is kept elsewhere."""
    check = AfterValidator(lambda name: chosen(name, names))
    return check, Field(json_schema_extra={"enum": [*names]})


S = TypeVar("S", bound=Section)
T = TypeVar("T")
AS_NUMBER, DISTINCT = BeforeValidator(_as_number), AfterValidator(_without_repeats)
Integer = Annotated[int, AS_NUMBER]
Number = Annotated[float, AS_NUMBER]
Text = Annotated[str, Field(min_length=1)]
OneOrMore = Annotated[list[T], BeforeValidator(_as_list)]
FolderName = Annotated[
    str,
    matching(
        r"^([A-Za-z0-9][A-Za-z0-9_.-]*)?$", "Use letters, digits, dots, dashes and underscores."
    ),
]


def checked(section: type[S], given: Mapping[str, Any], source: str) -> S:
    """The settings, typed and with their defaults.

    Raises:
        InputError: Listing every problem, under the name `source`.
    """
    try:
        return section.model_validate(given)
    except ValidationError as error:
        problems = [_in_words(problem, section, given) for problem in error.errors()]
    # Raised out here, it doesn't carry pydantic's error, which may quote a URL's password.
    raise all_in_one(source, problems)


def _in_words(problem: ErrorDetails, top: type[Section], given: Mapping[str, Any]) -> str:
    *outer, key = (part for part in problem["loc"] if part != "[key]")
    is_item = isinstance(key, int) and "[key]" not in problem["loc"]  # of a list
    path = ".".join(map(str, outer if is_item else [*outer, key]))
    found, details = problem["input"], problem.get("ctx", {})
    if isinstance(found, str):
        found = public_url(found)
    match problem["type"]:
        case "extra_forbidden":
            section, given = _section_at(outer, top, given)
            return f"unknown key `{path}`. {suggestion(key, section.keys_for(given))}"
        case "missing":
            fields = _section_at(outer, top, given)[0].model_fields
            about = {field.alias or name: field.description for name, field in fields.items()}
            return f"`{path}` is missing. Add it. {about[str(key)]}"
        case "literal_error":
            choices = [word.strip("'") for word in re.split(", | or ", details["expected"])]
            return f"{setting(path)} can't be '{found}'. {suggestion(found, choices)}"
        case "value_error":
            return f"{setting(path)} {details['error']}"
    for start, requirement in _REQUIREMENTS.items():
        if problem["type"].startswith(start):
            wrong = "" if "short" in start else f", not {_shown(found)}"
            return f"{setting(path)} must be {requirement.format(**details)}{wrong}."
    return f"{setting(path)}: {problem['msg']}."


def _shown(value: Any) -> str:
    """A list or a section may hold a URL's password, so it is only named."""
    if isinstance(value, list | Mapping):
        return "a list" if isinstance(value, list) else "`key: value` lines"
    return "empty" if value is None else repr(value)


def _section_at(keys: Sequence[Any], section: Any, given: Any) -> tuple[type[Section], Any]:
    """The section that these keys lead to, and what was given for it."""
    for key in keys:
        if isinstance(given, Mapping):  # pydantic has made text of any key that is a number
            given, key = {str(name): value for name, value in given.items()}, str(key)
        given = given[key]
        if get_args(section):  # a list of sections, or a dict of them
            section = get_args(section)[-1]
        else:
            section = section.model_fields[key].annotation
    return section, given
