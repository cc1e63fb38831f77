"""Guessing the word for a condition that no pattern knows, from its place in the titles."""

import re
from collections.abc import Iterator, Mapping, Sequence

from ssa.study.config import Config
from ssa.study.patterns import found

_WORD = re.compile(r"[^\W\d_]+")


def label_hints(rows: Sequence[Mapping[str, str]], config: Config) -> list[str]:
    """Lines to add to the config. They are only suggested, since a guess may be wrong."""
    levels = config.geo["labels"]["condition"]
    guesses: dict[tuple[str, str], str] = {}
    for assay in config.assays:
        own = [row for row in rows if row["assay"] == assay]
        absent = set(levels) - {row["condition"] for row in own}
        frames = {
            frame
            for row in own
            for word, frame in _frames(row["title"])
            if row["condition"] and found(levels[row["condition"]], [word])
        }
        fitting = [
            {word for word, frame in _frames(row["title"]) if frame in frames}
            for row in own
            if not row["condition"]
        ]
        words = {word.casefold(): word for each in fitting for word in each}
        if len(absent) == len(words) == 1 and all(fitting):
            ((folded, word),) = words.items()
            guesses.setdefault((absent.pop(), folded), word)
    return [
        f"The other titles have '{word}' in the condition's place. If it means {level}, add it to "
        f"the list under `geo.labels.condition.{level}`:\n        - '{word}'"
        for (level, _), word in guesses.items()
    ]


def _frames(title: str) -> Iterator[tuple[str, str]]:
    """Each word of a title, with the rest of the title around it. Numbers are all alike there."""
    for word in _WORD.finditer(title):
        frame = f"{title[: word.start()]}\0{title[word.end() :]}"
        yield word[0], re.sub(r"\d+", "0", frame.casefold())
