"""Whether a table's scores are standard normal where there is no signal, and their p-values."""

import logging

import numpy as np
from scipy.special import log_ndtr, ndtri

from ssa.models.arrays import Floats
from ssa.tables import headers
from ssa.tables.result_roles import Column

log = logging.getLogger(__name__)

_Z = r"z ?(scores?|stat(istic)?s?|val(ue)?s?)?"
_RESCALED = r"scaled|standardi[sz]ed|robust|row|mean|median|min|max|sd|activation"

# Signals mostly lie beyond this, so the scores within it show the null's centre and width.
_MIDDLE = 2
_ENOUGH = 100
# Their mean square is 0.77 for a standard normal. These are its values at widths 0.8 and 1.2.
_NARROWEST, _WIDEST = 0.58, 0.92
_OFF_CENTRE = 0.25
_EXACT = 2e-4


def minus_log10_p(scores: Floats, sides: int) -> Floats:
    """Of the standard normal's upper tail, or with two `sides` of both its tails."""
    tails = log_ndtr(-np.abs(scores) if sides == 2 else -scores)
    return np.abs(tails + np.log(sides)) / np.log(10)


def is_standard_normal(column: Column) -> bool:
    """Whether it is headed as z-scores, and is spread as those of a test are."""
    if not headers.has(_Z, column.header) or headers.has(_RESCALED, column.header):
        return False
    if fault := _fault(column.values[np.isfinite(column.values)]):
        log.info(
            f"{column.table}: '{column}' {fault}, so it gives no p-values and only ranks the "
            "genes. If these are a test's z-scores, add a column of its p-values."
        )
    return not fault


def _fault(scores: Floats) -> str:
    """What shows that they may not be standard normal under the null, or nothing."""
    middle = scores[np.abs(scores) < _MIDDLE]
    if len(middle) < _ENOUGH:
        return "has too few small values to show that it is standard normal"
    if _were_standardised(scores):
        return "was scaled over the genes"
    if abs(middle.mean()) > _OFF_CENTRE:
        return "is not centred on 0"
    if not _NARROWEST < np.mean(middle**2) < _WIDEST:
        return "is wider or narrower than a standard normal"
    return ""


def _were_standardised(scores: Floats) -> bool:
    """Any column can be given a centre of exactly 0 and a spread of 1, as chance never does."""
    median = np.median(scores)
    by_mean = scores.mean(), scores.std()
    by_median = median, np.median(np.abs(scores - median)) / ndtri(0.75)
    return any(
        abs(centre) < _EXACT and abs(spread - 1) < _EXACT + 1 / len(scores)
        for centre, spread in (by_mean, by_median)
    )
