"""Labels that differ by a slip of the hand, or of a spreadsheet."""

import difflib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

_ABBREVIATIONS = {
    "control": ("ctrl", "ctl", "ctr", "cntrl", "con", "controls"),
    "treated": ("trt", "treat", "treatment"),
    "untreated": ("untrt",),
    "vehicle": ("veh",),
    "wildtype": ("wt", "wild-type"),
    "knockout": ("ko", "knock-out"),
    "sedentary": ("sed",),
    "tumour": ("tumor",),
    "female": ("f",),
    "male": ("m",),
}
_SPELT_OUT = {short: word for word, shorts in _ABBREVIATIONS.items() for short in shorts}


def without_zeros(text: str) -> str:
    """One spelling for labels that are the same number, such as `30` and `30.0`."""
    if not re.fullmatch(r"-?\d+(\.\d+|,\d\d?)?", text):
        return text
    whole, _, fraction = text.replace(",", ".").partition(".")
    return f"{whole.lstrip('0')}.{fraction.rstrip('0')}"


def comma_problems(column: str, text: str) -> Iterator[str]:
    """`1,000` may be one or a thousand."""
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        yield f"{column} '{text}' is ambiguous. Write it with no comma."


def misspellings(values: Iterable[str], valid: Iterable[str] | None = None) -> dict[str, str]:
    """Values that look like slips for a valid one (by default, for a commoner one), with a hint."""
    uses, is_open = Counter(values), valid is None
    candidates = list(uses if valid is None else valid)
    synonyms = defaultdict(list)
    for label in candidates:
        synonyms[_meaning(label)].append(label)
    common = [label for label in candidates if not is_open or uses[label] > 2]
    # A slip in a usual word may have been copied down the column.
    usual = [label for label in candidates if label.casefold() in _ABBREVIATIONS and len(label) > 6]
    slips = {}
    for value, count in uses.items():
        if not is_open and value in candidates:
            continue
        # Case alone does tell short labels apart, such as the genotypes Aa and aa.
        meant = [
            label
            for label in synonyms[_meaning(value)]
            if count == 1 or not len(value) == len(label) <= 2
        ]
        near = [*common, *usual] if count == 1 else usual
        meant += [label for label in near if _one_slip_apart(value, label)]
        for label in meant:
            if not is_open or (uses[label], label) > (count, value):
                slips[value] = f"Did you mean '{label}'?"
    return slips


def _meaning(label: str) -> str:
    """Its letters, with no case or spaces, and spelt out if they are a usual abbreviation."""
    letters = re.sub(r"(?<=.)[\s_]", "", unicodedata.normalize("NFKC", label).casefold())
    return _SPELT_OUT.get(letters, letters)


def _one_slip_apart(a: str, b: str) -> bool:
    if abs(len(a) - len(b)) > 1 or re.findall(r"\d+", a) != re.findall(r"\d+", b):
        return False
    alike = difflib.SequenceMatcher(None, a.casefold(), b.casefold()).ratio() >= 0.8
    lettered = len({re.sub(r"([A-Z]|[ _-][a-z])$", "", label) for label in (a, b)}) == 1  # batchA
    return alike and not lettered
