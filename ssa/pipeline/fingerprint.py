"""Digests of ssa's code. Snakemake watches a rule's own text, but not what that imports."""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from ssa.layout import PACKAGE


@cache
def code_of(step: str) -> str:
    """It changes with the step or anything that it imports, but not with comments or layout."""
    return _digest(_outline(file)[0] for file in sorted(files_behind(step)))


@cache
def package_digest() -> str:
    """It changes with any byte of ssa's code."""
    return _digest(file.read_bytes() for file in sorted(_code_in(PACKAGE)))


def files_behind(step: str) -> set[Path]:
    """The step's module, and all that its import statements lead to."""
    found, waiting = set(), [PACKAGE / "steps" / f"{step}.py"]
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            waiting += _outline(file)[1]
    return found


@cache
def _outline(file: Path) -> tuple[bytes, list[Path]]:
    """A file's content without comments and docstrings, and the files that it imports."""
    if file.suffix != ".py":
        return file.read_bytes(), []
    words: list[str] = []
    imported: list[Path] = []
    waiting: list[object] = [ast.parse(file.read_bytes())]
    while waiting:
        item = waiting.pop()
        if isinstance(item, ast.AST):
            if type(item) is ast.Expr and type(item.value) is ast.Constant:
                continue
            if type(item) is ast.Import or type(item) is ast.ImportFrom:
                imported += _imported(item)
            words.append(type(item).__name__)
            for field in item._fields:
                waiting.append(getattr(item, field, None))
        elif isinstance(item, list):
            words.append("[")
            waiting += [..., *item]  # the mark shows where the list ends
        else:
            words.append(repr(item))
    return " ".join(words).encode(), imported


def _imported(statement: ast.Import | ast.ImportFrom) -> Iterator[Path]:
    """A name from a package may come from any of its files, so it stands for them all."""
    start = f"{statement.module}." if isinstance(statement, ast.ImportFrom) else ""
    for alias in statement.names:
        top, *parts = f"{start}{alias.name}".split(".")
        if top == PACKAGE.name:
            path = PACKAGE.joinpath(*parts)
            path = path if path.is_dir() or path.with_suffix(".py").is_file() else path.parent
            yield from _code_in(path) if path.is_dir() else [path.with_suffix(".py")]


@cache
def _code_in(folder: Path) -> list[Path]:
    return [file for file in folder.rglob("*") if file.suffix in (".py", ".html", ".css", ".js")]


def _digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]
