"""What a sheet's headers say of their columns, where the cells alone leave that open."""

import re
from collections.abc import Sequence

from ssa.models.levels import number_in


def _words(anywhere: str, alone: str) -> re.Pattern[str]:
    return re.compile(rf"{anywhere}|(?<![a-z])({alone})(?![a-z])", re.IGNORECASE)


SUBJECTS = _words(
    "donor|subject|patient|participant|individual|animal|mouse|litter|cage|specimen",
    "rat|pair|line|clone|family|tank",
)
BATCHES = _words("batch|flowcell", "plex|plate|lane|run|slide|series")
# Each of these was so before any treatment, or is the laboratory's doing.
NO_RESPONSE = _words("integrity", "date|age|rin|pmi|dv200|order")

_OTHER_LABELS = _words("replicate|block|genotype|strain|group", "id|rep|set|site")
_QUANTITIES = _words(
    "time|week|day|hour|month|year|minute|dose|conc|weight|rank|trend|slope|score|temp|bmi",
    "age|rin|h|hr|hrs|min|t|[hd]pi|ph",
)


def is_nuisance(column: str) -> bool:
    """Whether it is more likely to be adjusted for than tested."""
    patterns = SUBJECTS, BATCHES, _words("replicate|block", "id|rep")
    return any(pattern.search(column) for pattern in patterns)


def could_be_labels(column: str, cells: Sequence[str]) -> bool:
    """Whether a column of numbers may only number its categories, as 1, 2 and 3 number batches."""
    if not all((number_in(cell) or 0.0).is_integer() for cell in cells):
        return False
    names_labels = any(pattern.search(column) for pattern in (SUBJECTS, BATCHES, _OTHER_LABELS))
    repeats = len(cells) >= 2 * len(set(cells))
    return names_labels and repeats if _QUANTITIES.search(column) else names_labels or repeats
