"""Paths and URLs in a config or sheet, and file names made from users' labels."""

import hashlib
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

File = str | os.PathLike[str]


@dataclass(frozen=True)
class NamedFile:
    """A file that messages call by a shorter name than the path that opens it."""

    path: str
    name: str

    def __fspath__(self) -> str:
        return self.path

    def __str__(self) -> str:
        return self.name


def is_url(location: str) -> bool:
    return location.lower().startswith(("http://", "https://", "ftp://"))


def locate(location: str, folder: str | Path) -> str:
    """Resolve a path written in a file in `folder`.

    One inside the working directory stays relative, so that moving a study reruns nothing.
    """
    if not location or is_url(location):
        return location
    path = Path(folder, os.path.expanduser(location))  # noqa: PTH111 (Path's raises at ~nobody)
    if not exists(path):
        # Saved on Windows, or named on macOS.
        spellings = [location.replace("\\", "/"), unicodedata.normalize("NFD", location)]
        path = next(filter(exists, (Path(folder, text) for text in spellings)), path)
    path = Path(os.path.realpath(path.parent), path.name)
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def exists(path: str | Path) -> bool:
    return os.path.exists(path)  # noqa: PTH110 (Path's raises at an overlong name)


def short_names(locations: Iterable[str]) -> dict[str, str]:
    """Each file's name, after as few of its folders as tell it from the others."""
    parts = {location: location.split("/") for location in locations}
    names: dict[str, str] = {}
    depth = 0
    while len(names) < len(parts):
        depth += 1
        ends = {location: "/".join(own[-depth:]) for location, own in parts.items()}
        counts = Counter(ends.values())
        names = {location: end for location, end in ends.items() if counts[end] == 1} | names
    return {location: names[location] for location in parts}


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:10]


def sha256(file: str | Path) -> str:
    with Path(file).open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def slug(*labels: str) -> str:
    """A name that is safe in any shell and file system, and differs for different labels."""
    joined = "-".join(labels)
    safe = r"[A-Za-z0-9][\w.-]{0,80}" if len(labels) == 1 else r"[A-Za-z0-9][\w.]{0,40}"
    if all(re.fullmatch(safe, label, re.ASCII) for label in labels):
        return joined
    plain = unicodedata.normalize("NFKD", joined).encode("ascii", "ignore").decode()
    plain = re.sub(r"[^\w.-]+", "_", plain).strip("_.-")[:60]
    return f"{plain or 'x'}-{digest(repr(labels))}"
