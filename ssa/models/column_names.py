"""What a sheet's headers say of their columns, where the cells alone leave that open."""

import re
from collections.abc import Sequence

from ssa.models.levels import number_in, words_in


class _Words:
    """Some words that count anywhere in a header, and some that count only as a word of it."""

    def __init__(self, anywhere: str, alone: str) -> None:
        self._pattern = re.compile(rf"{anywhere}|\b({alone})\b")

    def are_in(self, header: str) -> bool:
        spellings = words_in(header), re.findall("[A-Za-z]+", header)
        return any(self._pattern.search(" ".join(words).lower()) for words in spellings)


_LAST = "(?= (id|no|number|name|date)$|$)"  # `run` is a batch, and `run_distance` is not

SUBJECTS = _Words(
    "donor|subject|patient|participant|individual|animal|mouse|litter|cage|specimen",
    "rat|pair|line|clone|family|tank",
)
BATCHES = _Words(
    "batch|flow ?cell|sequencer|^series$",
    rf"(seq\w*|library|extraction|prep) (date|day)|((tmt)?plex|plate|lane|run|slide|prep){_LAST}",
)
# Each of these was so before any treatment, or is the laboratory's doing.
NO_RESPONSE = _Words("integrity|post ?mortem", "date|year|age|rine?|rqn|pmi|dv|order")

_REPLICATES = _Words("replicate|block", "id|rep")
_OTHER_LABELS = _Words("genotype|strain|group", "set|site")
_QUANTITIES = _Words(
    "time|week|day|hour|month|year|minute|dose|conc|weight|rank|trend|slope|score|temp|bmi",
    "age|rin|h|hr|hrs|min|t|[hd]pi|ph",
)


def is_nuisance(header: str) -> bool:
    """Whether its column is more likely to be adjusted for than tested."""
    return any(words.are_in(header) for words in (SUBJECTS, BATCHES, _REPLICATES))


def could_be_labels(header: str, cells: Sequence[str]) -> bool:
    """Whether a column of numbers may only number its categories, as 1, 2 and 3 number batches."""
    if not all((number_in(cell) or 0.0).is_integer() for cell in cells):
        return False
    names_labels = is_nuisance(header) or _OTHER_LABELS.are_in(header)
    repeats = len(cells) >= 2 * len(set(cells))
    return names_labels and repeats if _QUANTITIES.are_in(header) else names_labels or repeats
