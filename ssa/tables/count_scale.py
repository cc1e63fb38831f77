"""Whether numbers that were given as counts are logarithms, intensities, or normalised."""

import logging
import re
from pathlib import Path

import numpy as np
import pandas as pd

from ssa.entrance import setting
from ssa.models.linear.transform import LARGEST_LOG
from ssa.models.model import Floats
from ssa.stops import stop
from ssa.tables.table import Table

log = logging.getLogger(__name__)

_SCALED_NAME = re.compile(r"(?<![a-z])(tpm|[fr]pkm|cpm)s?(?![a-z])", re.IGNORECASE)
# However deep the libraries, some genes have few reads. A small panel may lack those.
_LOW, _FEWEST_LOW = 50, 0.01
# Medians. With the highest in most genes, a library would have billions of reads.
_HIGH, _HIGHER, _HIGHEST = 1_000, 30_000, 1_000_000
_SOME_ROWS, _MANY_ROWS = 100, 500
_FEWEST_DROPOUTS, _DROPOUT_SHARE = 10, 0.02  # rows; a few genes are truly off in some samples
_FEWEST_FAINT, _FAINT = 50, (1, 10)  # rows, and their means
_LEAST_NOISE = 0.4  # as a share of the variance that counting alone gives


def counts_in(table: Table, columns: list[int]) -> Floats:
    """Rows by `columns`, which must all be counts or estimates of them."""
    values = table.matrix(columns, counts=True)
    if (values != np.round(values)).any():  # a fraction, or a gap
        _refuse_continuous(table, columns, values)
    table.refuse(columns, values < 0, "is negative. Give raw read counts.")
    table.refuse(columns, values > 1e12, "is too large for a read count. Correct the cell.")
    return values


def _refuse_continuous(table: Table, columns: list[int], values: Floats) -> None:
    """Stop at gaps and logarithms. Estimated counts have fractions too, but run into thousands."""
    otherwise = (
        "For intensities, logarithms, ratios or proportions, which may have missing values, set "
        f"{setting('kind', 'continuous')}."
    )
    needs = f"The count model needs raw or estimated read counts. {otherwise}"
    remedy = f"Write 0 where a gene had no reads. {otherwise}"
    is_measured = np.isfinite(values) & (values != 0)
    if (measured := values[is_measured]).size:
        fractional = is_measured & (values != np.round(values))
        mostly = fractional.sum() > len(measured) / 2
        if mostly or np.median(measured) > _HIGHEST:
            remedy = needs
        small = np.quantile(measured, 0.999) <= LARGEST_LOG
        if (mostly and small and len(values) >= 20) or (measured.max() < 30 and len(values) >= 100):
            what = "a proportion" if 0 <= measured.min() <= measured.max() <= 1 else "a logarithm"
            table.refuse(columns, fractional, f"looks like {what}, as the others do. {needs}")
    table.refuse(columns, np.isnan(values), f"is missing, and counts can't be. {remedy}")


def refuse_scaled(table: Table, columns: list[int], counts: Floats) -> None:
    """Stop at fractions that are TPMs, and let estimated counts through with a warning."""
    fractional = counts != np.round(counts)
    names = " ".join([Path(table.source).name, *(table.header[i] for i in columns)])
    remedy = (
        "The model needs raw or estimated read counts. Without those, give log2(x + 1), with "
        f"{setting('kind', 'continuous')}."
    )
    if _are_near_a_million(counts.sum(axis=0)):
        table.refuse(columns, fractional, f"looks like a TPM: samples sum to a million. {remedy}")
    if unit := _SCALED_NAME.search(names):
        table.refuse(columns, fractional, f"is labelled {unit[0]}. {remedy}")
    if table.unit == "peak" and fractional.any():
        log.warning(
            f"{table} has fractions, so it may be normalised, which makes the p-values wrong. Give "
            "raw counts, as from DiffBind's score=DBA_SCORE_READS or HOMER's -raw."
        )
    elif fractional.any():
        log.warning(
            f"{table} has fractions, taken as estimated counts (salmon, kallisto, RSEM). "
            "If they are TPM, FPKM or otherwise normalised, the z-scores are wrong."
        )


def _are_near_a_million(totals: Floats) -> bool:
    return bool(np.all(np.abs(totals / 1e6 - 1) < 0.005))


def check_count_scale(counts: pd.DataFrame, source: str) -> None:
    """Stop unless `counts`, of genes or peaks by samples, could be read counts."""
    values = counts.to_numpy(float)
    continuous = setting("kind", "continuous")
    if sign := _sign_of_intensities(values):
        units, remedy = "intensities", f"For intensities, set {continuous}."
    else:
        sign, units = _sign_of_scaling(values), "TPMs, FPKMs or CPMs"
        remedy = f"Give raw or estimated read counts, or else log2(x + 1) with {continuous}."
    if sign:
        stop("units", f"{source}: its values look like {units}, not read counts: {sign}.", remedy)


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
    if df > 1 and _are_near_a_million(totals) and np.any(totals != 1e6):
        return "every sample sums to about a million"
    means = values.mean(axis=1)
    faint = (means >= _FAINT[0]) & (means <= _FAINT[1])
    if df < 2 or faint.sum() < _FEWEST_FAINT:
        return ""
    noise = np.median(values[faint].var(axis=1, ddof=1) / means[faint])
    if noise < _LEAST_NOISE * chdtri(df, 0.5) / df:
        return "the small ones vary less between samples than counts can"
    return ""
