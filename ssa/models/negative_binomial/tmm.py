"""Normalisation by the trimmed mean of M-values (Robinson and Oshlack 2010)."""

import logging

import numpy as np

log = logging.getLogger(__name__)

RATIO_TRIM = 0.3
ABUNDANCE_TRIM = 0.05


def tmm_factors(counts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """A factor for each library's size, such that most genes don't change. They multiply to 1."""
    reference = _reference(counts, sizes)
    baseline = counts[:, reference].copy()
    log_factors = np.empty(len(sizes))
    for k, sample in enumerate(counts.T):
        log_factors[k] = _trimmed_mean(sample, sizes[k], baseline, sizes[reference])
    if unknown := np.count_nonzero(np.isnan(log_factors)):
        log.warning(
            f"{unknown} of {len(sizes)} samples share too few genes with the others to normalise, "
            "and are scaled by library size alone. Check that they have enough reads."
        )
        log_factors = np.nan_to_num(log_factors)
    return 2 ** (log_factors - log_factors.mean())


def _reference(counts: np.ndarray, sizes: np.ndarray) -> int:
    """The library with the most typical upper quartile, or the fullest if most are zero."""
    quartiles = np.array([np.quantile(sample, 0.75) for sample in counts.T]) / sizes
    if np.median(quartiles) == 0:
        return int(np.sqrt(counts).sum(axis=0).argmax())
    return int(np.abs(quartiles - quartiles.mean()).argmin())


def _trimmed_mean(y: np.ndarray, size: float, baseline: np.ndarray, baseline_size: float) -> float:
    """The precision-weighted mean log2 ratio of two libraries' central genes; NaN if none."""
    shared = (y > 0) & (baseline > 0)
    if not shared.any():
        return np.nan
    y, baseline = y[shared], baseline[shared]
    share, baseline_share = y / size, baseline / baseline_size
    ratio = np.log2(share / baseline_share)
    if not ratio.any():
        return 0.0
    abundance = (np.log2(share) + np.log2(baseline_share)) / 2
    variance = (1 - share) / y + (1 - baseline_share) / baseline
    used = _central(ratio, RATIO_TRIM) & _central(abundance, ABUNDANCE_TRIM) & (variance > 0)
    if not used.any():
        return np.nan
    return float(np.average(ratio[used], weights=1 / variance[used]))


def _central(values: np.ndarray, trim: float) -> np.ndarray:
    """Which values outlast a trim of each tail. Ties stay or go together, by their mean rank."""
    ordered = np.sort(values)
    first = int(len(values) * trim)
    last = len(values) - 1 - first
    central = (values >= ordered[first]) & (values <= ordered[last])
    for edge in ordered[[first, last]]:
        rank = (ordered.searchsorted(edge, "left") + ordered.searchsorted(edge, "right") - 1) / 2
        if not first <= rank <= last:
            central &= values != edge
    return central
