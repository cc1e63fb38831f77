"""Paths and URLs in a config or sheet, and file names made from users' labels."""

import hashlib
import os
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ssa.errors import InputError

File = str | os.PathLike[str]

# The second form is for a password with a / ? or # in it, which leaves no port after the colon.
_LOGIN = r"(?:[^/?#]*@|[^/?#:\[]*:(?!\d*(?:[/?#]|$))[^@]*@)*"
_URL = re.compile(rf"([A-Za-z][A-Za-z0-9+.-]*://){_LOGIN}([^?#]*)")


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


def public_url(location: str) -> str:
    """A URL without its user, password, query and fragment. A path is left as it is."""
    url = _URL.match(location)
    return url[1] + url[2] if url else location


def file_name(location: str) -> str:
    """The last part of a path or URL."""
    return public_url(location).rstrip("/").rpartition("/")[2]


def locate(location: str, folder: str | Path) -> str:
    """Resolve a path written in a file in `folder`.

    One inside the working directory stays relative, so that moving a study reruns nothing.
    """
    if not location or is_url(location):
        return location
    location = public_url(location)  # one that ssa can't fetch is about to be named in an error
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
    """Each file's name, after as few of its folders as tell it from the others.

    URLs that differ only in what `public_url` hides are numbered, whatever order they come in.
    """
    public = {location: public_url(location).rstrip("/") for location in locations}
    parts = {path: path.split("/") for path in public.values()}
    names: dict[str, str] = {}
    depth = 0
    while len(names) < len(parts):
        depth += 1
        ends = {path: "/".join(folders[-depth:]) for path, folders in parts.items()}
        counts = Counter(ends.values())
        names = {path: end for path, end in ends.items() if counts[end] == 1} | names
    alike = defaultdict(list)
    for location in sorted(public):
        alike[public[location]].append(location)
    numbered = {
        location: f"({number}) {names[path]}" if len(urls) > 1 else names[path]
        for path, urls in alike.items()
        for number, location in enumerate(urls, 1)
    }
    return {location: numbered[location] for location in public}


@contextmanager
def paths_in_errors(names: Mapping[str, str]) -> Iterator[None]:
    """End an InputError with where each file that it names is. `names` are by path or URL."""
    try:
        yield
    except InputError as error:
        message = str(error)
        places = [
            f"\n  file: {public_url(location)}"
            for location, name in names.items()
            if name in message
            and public_url(location) not in message
            and re.search(rf"(?<![\w./-]){re.escape(name)}(?!\.?[\w/-])", message)
        ]
        error.args = (message + "".join(places),)
        raise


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
