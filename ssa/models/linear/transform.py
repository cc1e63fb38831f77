"""Readying continuous values for the linear model: their scale, their zeros and their centres."""

import logging
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ssa.entrance import setting
from ssa.errors import InputError
from ssa.models.arrays import Bools, Floats, by_blocks, thinned
from ssa.models.measurements import Measurements, Scale, varying
from ssa.models.model import LOG2_CHANGE
from ssa.stops import is_accepted, stop

log = logging.getLogger(__name__)

LARGEST_LOG = 50  # the largest intensities are about 2^40
LEAST_PROPORTION = 0.001  # nearer to 0 or 1 than this, a logit would be mostly rounding

_LEAST_INTENSITY = 200  # which the largest of any unlogged ones pass, and percentages don't
_LEAST_LOG_INTENSITY = 8  # log(x + 1) of expression comes nearer than this to its zeros
_GAP = 2  # between logarithms; that from log2(0 + 1) to log2(1 + 1) is 1
_PSEUDOCOUNTS = (0.5, 0.25, 0.1, 0.01, 0.001)
_OVERSHOOT = 0.1  # of proportions past 0 or 1, as after a batch correction
_ENOUGH_ROWS = 50
# Of log spread on log level among the upper rows. It is about 1 before a log, and under 0 after.
_UNLOGGED_SLOPE = 0.6
_ROUNDS = 3
_ENOUGH_CELLS = 10_000_000  # to judge a table's scale by
_PLAIN_BETAS = ("none", "logit")  # testing proportions as they are is a choice that people make


class Guess(NamedTuple):
    transform: str  # empty if it is in doubt
    reason: str  # the rest of a sentence that starts with "its values"


def prepared(
    table: pd.DataFrame, transform: str, normalize: str, source: str, *, of_proteins: bool = False
) -> tuple[pd.DataFrame, Scale]:
    """The table of features by samples as the model takes it, and its scale, by these settings."""
    values = table.to_numpy(float)
    guess = guessed(values)
    is_chosen = transform != "auto"
    if not is_chosen:
        transform = _accepted(guess, source)
    elif guess.transform not in ("", transform) and (transform, guess.transform) != _PLAIN_BETAS:
        log.warning(
            f"{source}: its values {guess.reason}, but {setting('transform', transform)} is set. "
            "Check that, or remove it."
        )
    if transform == "log2":
        values = _logs(table, source)
    elif transform == "logit":
        values = _logits(table, source)
    else:
        least = _GAP if of_proteins else _LEAST_LOG_INTENSITY
        values = _without_placeholders(values, guess, np.inf if is_chosen else least, source)
    if transform != "logit":
        values = _without_floor(values, table, source)
    if transform == "log2":
        _check_not_counts(table, values, source, is_chosen=is_chosen)
    are_proportions = "logit" in (transform, guess.transform) and transform != "log2"
    is_centred = normalize == "median" or (not normalize and not are_proportions)
    shifts: tuple[float, ...] = ()
    if is_centred:
        given, values = _sample(values), centred(values)
        if not normalize:
            shifts = tuple(np.nanmedian(given - _sample(values), axis=0).tolist())
    names = " ".join([source, *map(str, table.columns)])
    scale = Scale(transform, *_words(transform, guess, names), is_centred, shifts)
    return pd.DataFrame(values, table.index, table.columns, copy=False), scale


def _sample(values: Floats) -> Floats:
    """All the rows, or of a very large table enough to take quantiles of."""
    return thinned(values, _ENOUGH_CELLS // values.shape[1])


def guessed(values: Floats) -> Guess:
    """The transform that the values' range calls for."""
    low, top, values = np.nanmin(values), np.nanmax(values), _sample(values)
    present = values[~np.isnan(values)]
    high = np.quantile(present, 0.999)
    span = f"run from {low:.3g} to {top:.3g}"
    if np.mean((present >= 0) & (present <= 1)) > 0.95 and (low < 0 or top > 1):
        return Guess("", f"{span}, though nearly all lie between 0 and 1, as proportions do")
    if low < 0:
        if max(high, -np.quantile(present, 0.001)) <= LARGEST_LOG:
            return Guess("none", f"{span}, as logarithms do")
        return Guess("", f"{span}, which is too wide for logarithms, and intensities are above 0")
    if top <= 1:
        if np.quantile(present, 0.95) < 0.05:
            return Guess("", "are nearly all under 0.05, like shares of a total")
        return Guess("logit", "lie between 0 and 1, as proportions do")
    if high > _LEAST_INTENSITY:
        return Guess("log2", f"{span}, as unlogged intensities do")
    if high > LARGEST_LOG:
        return Guess("", f"{span}, which could be percentages or small intensities")
    lower, upper = np.quantile(present, [0.25, 0.75])
    if 0.4 < lower < 1 < upper < 2.5:
        return Guess("", "lie around 1, like ratios with no logarithm")
    if _spread_follows_level(values):
        return Guess("", f"{span}, as logarithms do, but the larger ones vary more, as if unlogged")
    return Guess("none", f"{span}, as logarithms do")


def _spread_follows_level(values: Floats) -> bool:
    rows = values[(values > 0).sum(axis=1) > 1]
    if len(rows) < _ENOUGH_ROWS:
        return False
    levels, spreads = np.nanmean(rows, axis=1), np.nanstd(rows, axis=1)
    upper = (levels >= np.median(levels)) & (spreads > 0)
    if not upper.any() or levels.max() < 3 * np.median(levels):
        return False
    return bool(np.polyfit(np.log(levels[upper]), np.log(spreads[upper]), 1)[0] > _UNLOGGED_SLOPE)


def _accepted(guess: Guess, source: str) -> str:
    if not guess.transform:
        raise InputError(
            f"{source}: can't tell what scale it is on, since its values {guess.reason}. Set "
            f"{setting('transform')} to log2 for intensities and plain ratios, to logit for "
            "proportions and percentages, or to none for logarithms."
        )
    done = {
        "none": "they are tested as they are",
        "log2": "their log2 is tested",
        "logit": "their logit, the M-value, is tested",
    }
    log.info(
        f"{source}: its values {guess.reason}, so {done[guess.transform]} "
        f"({setting('transform', guess.transform)})."
    )
    return guess.transform


def _logs(table: pd.DataFrame, source: str) -> Floats:
    values = table.to_numpy(float)
    remedy = f"If they are logarithms already, set {setting('transform', 'none')}."
    _refuse(table, values < 0, source, f"which has no logarithm. {remedy}")
    if zeros := np.count_nonzero(values == 0):
        log.info("%s: its %s zeros are taken as missing.", source, f"{zeros:,}")
    return np.log2(values, where=values > 0, out=np.full_like(values, np.nan))


def _logits(table: pd.DataFrame, source: str) -> Floats:
    values = table.to_numpy(float)
    remedy = f"Correct it, or change {setting('transform')}."
    if np.nanquantile(_sample(values), 0.9) > 1:
        log.info("%s: its values are taken as percentages.", source)
        values = values / 100
    outside = (values < -_OVERSHOOT) | (values > 1 + _OVERSHOOT)
    _refuse(table, outside, source, f"which is no proportion. {remedy}")
    values = np.clip(values, LEAST_PROPORTION, 1 - LEAST_PROPORTION)
    values /= 1 - values
    return np.log2(values, out=values)


def _refuse(table: pd.DataFrame, bad: Bools, source: str, reason: str) -> None:
    if bad.any():
        row, column = np.argwhere(bad)[0]
        raise InputError(
            f"{source}: {table.index[row]} is {table.to_numpy(float)[row, column]:g} in sample "
            f"'{table.columns[column]}', {reason}"
        )


def _without_placeholders(values: Floats, guess: Guess, least: float, source: str) -> Floats:
    """The values with NaN for zero, if they are intensities, or logs that are all above `least`.

    Among ratios and log(x + 1), a zero is a value.
    """
    zeros, sample = values == 0, _sample(values)
    others = sample[np.isfinite(sample) & (sample != 0)]
    if not zeros.any() or not others.size:
        return values
    if guess.transform != "log2" and np.quantile(others, 0.001) < least:
        return values
    log.warning(
        f"{source}: its {zeros.sum():,} zeros lie far below its other values, so they are taken as "
        "missing."
    )
    return np.where(zeros, np.nan, values)


def _without_floor(logs: Floats, table: pd.DataFrame, source: str) -> Floats:
    """The logs with NaN for the one small number that many tools write for a missing value."""
    least, sample = np.nanmin(logs), _sample(logs)
    floor, others = logs == least, sample[sample > least]
    if floor.sum() < 5 or not others.size:
        return logs
    lowest, lower, upper = np.quantile(others, [0.001, 0.25, 0.75])
    are_logs = upper <= LARGEST_LOG
    if lowest - least <= (_GAP if are_logs else upper - lower):
        return logs
    written = table.to_numpy(float)[floor][0]
    text = f"{source}: {floor.sum():,} of its values are {written:g}, far below all the others"
    # The logarithm of 0 plus a pseudocount is a true value, unless the others are intensities.
    is_pseudocount = np.isclose(written, np.log2(_PSEUDOCOUNTS), atol=0.01).any()
    if is_accepted("floor") or written == 0 or (is_pseudocount and lowest < _LEAST_LOG_INTENSITY):
        log.warning(
            "%s, and are tested as they are. If they stand for missing values, write NA in their "
            "place.",
            text,
        )
        return logs
    log.warning(
        f"{text}, so they are taken as missing. If they are true values, set "
        f"{setting('accept', ['floor'])}."
    )
    return np.where(floor, np.nan, logs)


def _check_not_counts(table: pd.DataFrame, logs: Floats, source: str, *, is_chosen: bool) -> None:
    """Stop if values whose logs are tested look like counts, or warn if the user chose logs."""
    values = _sample(table.to_numpy(float))[~np.isnan(_sample(logs))]
    small = (values > 1) & (values < 10)  # 1 may be a floor
    if (values != np.rint(values)).any() or small.sum() <= 0.02 * values.size:
        return
    problem = (
        f"{source} has whole numbers, and many are small, like read counts. As logarithms they "
        "lose their zeros, which hides the genes that turn on or off."
    )
    remedy = f"If they are counts, set {setting('kind', 'expression')}."
    if is_chosen:
        log.warning("%s %s", problem, remedy)
    else:
        stop("units", problem, remedy, "transform", "log2")


def normalised_by(measurements: Measurements, steady: Bools) -> Measurements:
    """A copy in which these rows are the steady ones. Continuous values are centred on them."""
    if not measurements.scale:
        return replace(measurements, steady=steady)
    table, scale = measurements.values, measurements.scale._replace(centred=True)
    values = centred(table.to_numpy(float), steady)
    table = pd.DataFrame(values, table.index, table.columns, copy=False)
    return replace(measurements, values=table, scale=scale, steady=steady)


def centred(values: Floats, steady: Bools | None = None) -> Floats:
    """Shift each sample by its median difference from the means of all rows, or the `steady` ones.

    A plain median would be too high in a sample that lacks its faintest features. Rows that have
    every value are the surest guide. One that never varies is left so, and is not tested.
    """
    varies = varying(values)
    complete = varies & (values > np.nanmin(values)).all(axis=1)  # nor at a floor, as log(0 + 1)
    usable = varies if steady is None else steady & varies
    complete &= usable
    guide = values[complete if complete.sum() >= _ENOUGH_ROWS else usable]
    shifts = np.zeros(values.shape[1])
    for _ in range(_ROUNDS):  # a row's mean depends on which samples it has
        means = by_blocks(lambda rows: np.nanmean(rows - shifts, axis=1), guide)
        for sample in np.flatnonzero(~np.isnan(guide).all(axis=0)):
            shifts[sample] = np.nanmedian(guide[:, sample] - means)
    del guide  # which may be as large as the table
    return np.subtract(values, shifts, where=varies[:, None], out=values.copy("K"))


def _words(transform: str, guess: Guess, names: str) -> tuple[str, str]:
    """The names of a value and a difference. Logarithms that came as such may be in any base."""
    if transform == "logit":
        return "M-value", "M-value change"
    if transform == "log2" or re.search(r"log[ ._]?2(?!\d)", names, re.IGNORECASE):
        return "log2 value", LOG2_CHANGE
    if guess.transform == "none":
        return "log value", "log fold change"
    if guess.transform == "logit":
        return "proportion", "change in proportion"
    return "value", "change in value"
