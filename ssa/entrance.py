"""Naming a setting as the user would type it: a config's key, a flag or an argument."""

import json
import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from ssa.messages import holding


class Entrance(NamedTuple):
    """A way into ssa that takes no config."""

    names: Mapping[str, str]  # its flags or arguments, by the config's keys
    is_command: bool

    @classmethod
    def of_command(cls, *keys: str) -> "Entrance":
        """A command that has a flag for each of these keys."""
        odd = {"reference.annotation": "--genes", "rank": "--no-rank"}
        return cls({key: odd.get(key, f"--{key.replace('_', '-')}") for key in keys}, True)


_CURRENT: ContextVar[Entrance | None] = ContextVar("entrance", default=None)


@contextmanager
def entered_by(entrance: Entrance) -> Iterator[None]:
    """Inside the block, or a function that this decorates, messages use the entrance's names."""
    with holding(_CURRENT, entrance):
        yield


def has_setting(key: str) -> bool:
    """Whether the user's way into ssa can set this key of the config."""
    entrance = _CURRENT.get()
    return entrance is None or key in entrance.names


def setting(key: str, value: str | list[str] | dict[str, str] = "", assay: str = "") -> str:
    """The words for a setting. One that the entrance lacks is said to need a config.

    Args:
        key: The config's key, such as `bound` or `assays.rna.statistic`.
        value: What to set it to, if the advice says.
        assay: The assay that it is for, where an argument is a dict by assay.
    """
    written = value
    if isinstance(value, list):
        written = f"[{', '.join(value)}]"
    elif isinstance(value, dict):
        written = "{" + ", ".join(map(": ".join, value.items())) + "}"
    in_config = f"`{key}: {written}`" if value else f"`{key}`"
    entrance = _CURRENT.get()
    if entrance is None:
        return in_config
    if key.startswith("assays."):
        assay, _, key = key.removeprefix("assays.").rpartition(".")
    if key not in entrance.names:
        return f"{in_config} (in a config for `{'ssa run' if entrance.is_command else 'ssa.run'}`)"
    name = entrance.names[key]
    if entrance.is_command:
        if isinstance(value, str):
            return name if value in ("", "false") else f"{name} {shlex.quote(value)}"
        items = value if isinstance(value, list) else map("=".join, value.items())
        return " ".join(f"{name} {shlex.quote(item)}" for item in items)
    if not isinstance(value, str):
        return f"`{name}={json.dumps(value, ensure_ascii=False)}`"
    if not value:
        return f'`{name}["{assay}"]`' if assay else f"`{name}`"
    if key in ("kind", "normalize"):
        return f'`{name}={{"{assay}": "{value}"}}`' if assay else f'"{value}" in `{name}`'
    if value in ("true", "false"):
        return f"`{name}={value.title()}`"
    return f'`{name}="{value}"`'
