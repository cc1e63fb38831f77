"""Whether numbers that were given as counts are intensities, or have been normalised."""

import numpy as np
import pandas as pd

from ssa.entrance import setting
from ssa.models.model import Floats
from ssa.stops import stop

# However deep the libraries, some genes have few reads. A small panel may lack those.
_LOW, _FEWEST_LOW = 50, 0.01
_HIGH, _HIGHER, _HIGHEST = 1_000, 30_000, 1_000_000  # medians
_SOME_ROWS, _MANY_ROWS = 100, 500
_FEWEST_DROPOUTS, _DROPOUT_SHARE = 10, 0.02  # rows; a few genes are truly off in some samples
_FEWEST_FAINT, _FAINT = 50, (1, 10)  # rows, and their means
_LEAST_NOISE = 0.4  # as a share of the variance that counting alone gives


def check_count_scale(counts: pd.DataFrame, source: str) -> None:
    """Stop unless `counts`, of genes or peaks by samples, could be read counts."""
    values = counts.to_numpy(float)
    continuous = setting("kind", "continuous")
    if sign := _sign_of_intensities(values):
        stop(
            "units",
            f"{source}: its values look like intensities, not read counts: {sign}.",
            f"For intensities, set {continuous}.",
        )
    elif sign := _sign_of_scaling(values):
        stop(
            "units",
            f"{source}: its values look like TPMs, FPKMs or CPMs, not read counts: {sign}.",
            f"Give raw or estimated read counts, or else log2(x + 1) with {continuous}.",
        )


def _sign_of_intensities(values: Floats) -> str:
    is_gap = values <= 1  # tools write 0 or 1 where they measured nothing
    measured = values[~is_gap]
    if not measured.size or (median := np.median(measured, overwrite_input=True)) < _HIGH:
        return ""
    level = f"their median is {median:,.0f}"
    if median > _HIGHEST and len(values) >= _SOME_ROWS:
        return level
    if np.mean(measured < _LOW) >= _FEWEST_LOW:
        return ""
    dropouts = np.sum(is_gap.any(axis=1) & (values.max(axis=1) > _HIGH))
    if dropouts >= max(_FEWEST_DROPOUTS, _DROPOUT_SHARE * len(values)):
        return f"{level}, yet {dropouts:,} rows drop from thousands to 0 or 1"
    are_fractions = np.mean(measured != np.round(measured)) > 0.9
    if median > _HIGHER and len(values) >= (_SOME_ROWS if are_fractions else _MANY_ROWS):
        return f"{level}, and hardly any is under {_LOW}"
    return ""


def _sign_of_scaling(values: Floats) -> str:
    from scipy.special import chdtri  # planning a run needs no SciPy

    totals, df = values.sum(axis=0), values.shape[1] - 1
    # Counts that were subsampled to a million sum to exactly that.
    if df > 1 and np.all(np.abs(totals / 1e6 - 1) < 0.005) and np.any(totals != 1e6):
        return "every sample sums to about a million"
    means = values.mean(axis=1)
    faint = (means >= _FAINT[0]) & (means <= _FAINT[1])
    if df < 2 or faint.sum() < _FEWEST_FAINT:
        return ""
    noise = np.median(values[faint].var(axis=1, ddof=1) / means[faint])
    if noise < _LEAST_NOISE * chdtri(df, 0.5) / df:
        return "the small ones vary less between samples than counts can"
    return ""
