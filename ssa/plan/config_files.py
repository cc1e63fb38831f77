"""Reading settings from YAML, and checking them against the JSON schemas in a user's words."""

import copy
import re
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from ssa.entrance import setting
from ssa.errors import InputError, raise_all, suggestion
from ssa.layout import WORKFLOW
from ssa.paths import public_url
from ssa.tables.rows import tidy
from ssa.tables.text import Limits, read_lines

_TYPES = {
    "array": "a list, like [a, b]",
    "boolean": "true or false",
    "integer": "a whole number",
    "null": "nothing",
    "number": "a number, like 0.05",
    "object": "indented `key: value` lines",
    "string": "text (put it in quotes)",
}
_LIMITS = {
    "minimum": "at least {}",
    "maximum": "at most {}",
    "exclusiveMinimum": "above {}",
    "exclusiveMaximum": "below {}",
    "minProperties": "given {} or more entries",
    "minItems": "given {} or more entries",
    "minLength": "filled in",
}

_BYTES = 2**22
_VALUES = 100_000


@cache
def load_schema(name: str) -> dict[str, Any]:
    text = (WORKFLOW / "schemas" / f"{name}.schema.yaml").read_text(encoding="utf-8")
    return yaml.safe_load(text)


def checked(settings: Mapping[str, Any], schema_name: str, source: str) -> dict[str, Any]:
    """Return the settings with their defaults, or raise one error that lists every problem."""
    schema = load_schema(schema_name)
    resolved = _resolved(settings, schema, schema)
    raise_all(source, problems_in(resolved, schema_name))
    return resolved


def defaults(schema_name: str) -> dict[str, Any]:
    schema = load_schema(schema_name)
    return _resolved({}, schema, schema)


def problems_in(value: Any, schema_name: str) -> list[str]:
    errors = _validator(schema_name).iter_errors(value)
    return [text for error in errors for text in _explain(error)]


@cache
def _validator(schema_name: str) -> Draft202012Validator:
    return Draft202012Validator(load_schema(schema_name))


def _resolved(value: Any, schema: Any, root: dict[str, Any]) -> Any:
    """Fill in defaults, and undo YAML's guesses where the schema knows the type."""
    if not isinstance(schema, dict):
        return value
    if "$ref" in schema:
        value = _resolved(value, root["$defs"][schema["$ref"].rpartition("/")[2]], root)
    value = _retyped(value, schema.get("type"))
    if isinstance(value, list):
        return [_resolved(item, schema.get("items"), root) for item in value]
    if not isinstance(value, Mapping):
        return value
    known = schema.get("properties", {})
    # `key:` with nothing after it leaves the default.
    given = {str(key): item for key, item in value.items() if item is not None or key not in known}
    defaults = {key: copy.deepcopy(s["default"]) for key, s in known.items() if "default" in s}
    filled = given | {key: item for key, item in defaults.items() if key not in given}
    filled = {
        key: _resolved(item, known.get(key, schema.get("additionalProperties")), root)
        for key, item in filled.items()
    }
    for branch in schema.get("allOf", []):
        if Draft202012Validator(branch.get("if", {})).is_valid(filled):
            filled = _resolved(filled, branch.get("then", branch), root)
    return filled


def _retyped(value: Any, wanted: Any) -> Any:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if wanted == ["string", "array"] and not isinstance(value, list):
        wanted = "string"
    if wanted == "string" and is_number:
        return str(value)
    if wanted == "array" and (is_number or isinstance(value, str)):
        return [value]
    if wanted == "boolean" and isinstance(value, str):
        words = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
        return words.get(value.casefold(), value)
    if wanted in ("number", "integer") and (is_number or isinstance(value, str)):
        try:
            number = float(value)  # YAML 1.1 reads 1e-4 as text
        except (ValueError, OverflowError):
            return value
        if number - number != 0:  # NaN would pass every limit
            return str(value)
        return int(number) if wanted == "integer" and number.is_integer() else number
    return value


def _explain(error: ValidationError) -> Iterator[str]:
    path = ".".join(map(str, error.absolute_path))
    prefix, name = f"{path}." if path else "", setting(path)
    rule: Any = error.validator_value
    schema: Any = error.schema
    found: Any = public_url(error.instance) if isinstance(error.instance, str) else error.instance
    match error.validator:
        case "additionalProperties":
            for key in found:
                if key not in schema["properties"]:
                    yield f"unknown key `{prefix}{key}`. {suggestion(key, schema['properties'])}"
        case "required":
            for key in rule:
                if key not in found:
                    about = schema.get("properties", {}).get(key, {}).get("description", "")
                    yield f"`{prefix}{key}` is missing. Add it. {about}".strip()
        case "enum":
            yield f"{name} can't be '{found}'. {suggestion(found, rule)}"
        case "type":
            kinds = " or ".join(
                _TYPES[kind] for kind in ([rule] if isinstance(rule, str) else rule)
            )
            yield f"{name} must be {kinds}, not {'empty' if found is None else repr(found)}."
        case "uniqueItems":
            yield f"{name} lists a value twice. Keep one."
        case "pattern":
            yield f"{name} can't be '{found}'. {schema.get('description', '')}".strip()
        case str(limit) if limit in _LIMITS:
            shown = f", not {found}" if isinstance(found, int | float) else ""
            yield f"{name} must be {_LIMITS[limit].format(rule)}{shown}."
        case _:
            yield f"{name}: {error.message}."


class _Loader(yaml.SafeLoader):
    yaml_implicit_resolvers = {  # noqa: RUF012
        start: [pair for pair in pairs if pair[0].endswith((":null", ":merge"))]
        for start, pairs in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"`{key.value}` is given twice", problem_mark=key.start_mark
                )
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def read_yaml(path: str | Path) -> dict[str, Any]:
    lines = [tidy(line).rstrip() for line in read_lines(path, Limits(_BYTES))]
    if not any(line.startswith(" ") for line in lines):  # tabs alone leave no doubt
        lines = [re.sub(r"^\t+", lambda tabs: "  " * len(tabs[0]), line) for line in lines]
    try:
        settings = yaml.load("\n".join(lines), _Loader)
        _check_size(settings)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(
            f"{path}, line {line}: {error.problem}. Write `key: value` once for each key, indent "
            "with spaces, and put 'single quotes' around text with punctuation in it."
        ) from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        reason = str(error).splitlines()[0]
        raise InputError(f"{path}: not usable YAML ({reason}). Save it as plain text.") from None
    if not isinstance(settings, dict):
        raise InputError(f"{path}: has no `key: value` lines. `ssa init` writes a starter config.")
    return settings


def _check_size(settings: Any) -> None:
    """Aliases can make a short file loop, or unfold without end."""
    waiting, seen = [settings], 0
    while waiting:
        value = waiting.pop()
        if isinstance(value, dict | list):
            seen += len(value)
            waiting.extend(value.values() if isinstance(value, dict) else value)
        if seen > _VALUES:
            raise ValueError(f"its aliases unfold to over {_VALUES:,} values")
