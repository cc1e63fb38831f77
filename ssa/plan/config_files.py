"""Reading configs from YAML, and laying one over another."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from ssa.errors import InputError
from ssa.paths import locate
from ssa.plan.checking import PASSED, plan_of
from ssa.plan.plan import Plan, with_files
from ssa.tables.rows import tidy
from ssa.tables.text import Limits, read_lines

# `ssa run` hands Snakemake a file with this key alone, so that the config is read here only.
POINTER = "ssa_config_file"
_BYTES = 2**22
_VALUES = 100_000


def load_plan(files: Sequence[str | Path], overrides: Mapping[str, Any] | None = None) -> Plan:
    return plan_of(*read_settings(files, overrides))


def read_settings(
    files: Sequence[str | Path], overrides: Mapping[str, Any] | None = None
) -> tuple[dict[str, Any], str]:
    """Merge config files and command-line overrides; also return the name to use in messages."""
    settings: dict[str, Any] = {}
    names = []
    for file in files:
        layer = read_yaml(file)
        if POINTER in layer:
            file = layer[POINTER]
            layer = read_yaml(file)
        names.append(locate(str(file), "."))
        settings = _merged(settings, _located(layer, Path(file).absolute().parent))
    settings = _merged(settings, _located(overrides or {}, Path.cwd()))
    if not names:
        return settings, PASSED
    if overrides:
        names.append("--config")
    return settings, " with ".join(names)


def _merged(base: Any, update: Any) -> Any:
    if not (isinstance(base, Mapping) and isinstance(update, Mapping)):
        return update
    return {**base, **{key: _merged(base.get(key), value) for key, value in update.items()}}


def _located(settings: Any, folder: Path) -> Any:
    return with_files(settings, lambda f, _: locate(f, folder) if isinstance(f, str) else f)


class _Loader(yaml.SafeLoader):
    """It leaves values as text, since YAML would take `007` for 7 and `no` for false."""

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
