"""What the labels in a sheet's column say of their order, and of which is the baseline."""

import math
import re
from collections.abc import Collection

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|\.\d+)([eE][+-]?0?\d{1,2})?", re.ASCII)
_AMOUNT = re.compile(r"([^\W\d_]*)[ _]?(-?\d+(?:[.,]\d+)?)[ _-]?([^\W\d_]*(?:/[^\W\d_]+)?|%)")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")

# These mark a control even within a label, as in `siCtrl` or `WT_day3`.
_CONTROLS = {
    *("control", "controls", "ctrl", "cntrl", "wt", "wildtype", "wild", "parental"),
    *("untreated", "untrt", "unstimulated", "unstim", "uninfected", "uninduced", "unexposed"),
    *("mock", "vehicle", "veh", "dmso", "pbs", "saline", "sham", "placebo", "naive"),
    *("scramble", "scrambled", "normal", "healthy", "unaffected", "normoxia", "sedentary"),
    *("baseline", "reference"),
}
# These do only as a whole label, since `siREST` and `ConA` are treatments.
_WHOLE_CONTROLS = {"ctl", "ctr", "con", "ref", "scr", "nt", "ntc", "sed", "rest", "resting", "none"}
# A label is the baseline if changing one of these words gives the other, as with `non_smoker`.
_OPPOSITES = {
    "no": ("yes", ""),
    "non": ("",),
    "false": ("true",),
    "negative": ("positive",),
    "neg": ("pos",),
    "pre": ("post",),
    "before": ("after",),
}
_HOURS = {
    **dict.fromkeys(["s", "sec", "second"], 1 / 3600),
    **dict.fromkeys(["min", "minute"], 1 / 60),
    **dict.fromkeys(["h", "hr", "hour", "hpi", "hpf"], 1),
    **dict.fromkeys(["d", "day", "dpi", "dpf"], 24),
    **dict.fromkeys(["w", "wk", "week", "wpi"], 7 * 24),
    **dict.fromkeys(["mo", "month"], 30 * 24),
    **dict.fromkeys(["y", "yr", "year"], 365 * 24),
}
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "μ": 1e-6, "m": 1e-3, "": 1}
_DOSE = re.compile(rf"([{''.join(_PREFIXES)}]?)(m|g|l|mol|gy|i?u)(/\w+)?")
_STEPS = {"", "%", "t", "tp", "time", "timepoint", "visit", "dose"}  # that convert to nothing


class Categories(tuple[str, ...]):
    """The levels of a column that the user declared as categorical, in its own order."""

    __slots__ = ()


class OrderedCategories(Categories):
    """Categories whose order the user chose, so that it is not just the alphabet's."""

    __slots__ = ()


def number_in(text: str) -> float | None:
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def in_order(levels: Collection[str]) -> list[str]:
    """Categories as they were ordered, quantities by size, and other words by the alphabet."""
    if isinstance(levels, OrderedCategories):
        return list(levels)
    sizes = _sizes([level for level in levels if _quantity(level)]) or {}
    return sorted(levels, key=lambda level: (sizes.get(level, -math.inf), alphabetical(level)))


def alphabetical(label: str) -> tuple[str, str]:
    """A key to sort by, with `batch2` before `batch10`."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), label.casefold()), label


def evident_baseline(levels: Collection[str]) -> str:
    """The level that the others are set against, or nothing if only the alphabet could say."""
    if isinstance(levels, OrderedCategories):
        return levels[0]
    if "control" in levels:
        return "control"
    words = {level: _CONTROLS.intersection(words_in(level)) for level in levels}
    shared = set.intersection(*words.values()) if len(levels) > 1 else set()
    whole = list(filter(reads_as_control, levels))
    marked = [level for level in levels if words[level] - shared]
    spellings = set(map(_letters, levels))
    opposed = [level for level in levels if _opposites(level) & spellings]
    if controls := whole or marked or opposed:
        return controls[0] if len(controls) == 1 else ""
    sizes = _sizes(levels)
    return min(sizes, key=sizes.__getitem__) if sizes else ""


def reads_as_control(level: str) -> bool:
    """Whether the whole label is a usual name for one."""
    return _letters(level) in _CONTROLS | _WHOLE_CONTROLS


def words_in(label: str) -> list[str]:
    """Its words in lower case, parted at capitals too: `siCtrl` has `si` and `ctrl`."""
    return [word.casefold() for word in _WORD.findall(label)]


def _letters(level: str) -> str:
    return re.sub(r"[\W_]", "", level.casefold())


def _opposites(level: str) -> set[str]:
    return {
        _letters(level).replace(word, opposite, 1)
        for word in words_in(level)
        for opposite in _OPPOSITES.get(word, ())
    }


def _sizes(levels: Collection[str]) -> dict[str, float] | None:
    """Each level's size, if all are quantities of one kind, and no two are equal."""
    quantities = {level: quantity for level in levels if (quantity := _quantity(level))}
    kinds = {kind for size, kind in quantities.values() if size}  # zero needs no unit
    sizes = {level: size for level, (size, _) in quantities.items()}
    return sizes if len(kinds) <= 1 and len(set(sizes.values())) == len(levels) else None


def _quantity(level: str) -> tuple[float, str] | None:
    """The size and the kind of a level such as `30min`, `day 3`, `10 nM` and `T0`."""
    if re.search(r"\d,\d{3}", level):  # a thousand, or one
        return None
    if (number := number_in(level)) is not None:
        return number, ""
    if not (match := _AMOUNT.fullmatch(level.casefold())):
        return None
    before, number, after = match[1], float(match[2].replace(",", ".")), match[3]
    if after and before not in _STEPS:
        return None
    unit = after or before
    if hours := _HOURS.get(unit) or _HOURS.get(unit.removesuffix("s")):
        return number * hours, "time"
    if dose := _DOSE.fullmatch(after):
        return number * _PREFIXES[dose[1]], dose[2] + (dose[3] or "")
    return (number, unit) if unit in _STEPS else None
