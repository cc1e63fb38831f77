"""Which genes have enough reads to test (Chen, Lun and Smyth 2016)."""

import numpy as np

MIN_COUNT = 10
MIN_TOTAL_COUNT = 15
LARGE_GROUP = 10
LARGE_GROUP_SHARE = 0.7
ROUNDING = 1e-9


def samples_needed(design: np.ndarray) -> int:
    """The smallest group's size, or in general 1 / the greatest leverage; fewer if it is large."""
    basis, _ = np.linalg.qr(design)
    group = 1 / (basis**2).sum(axis=1).max()
    if group > LARGE_GROUP:
        group = LARGE_GROUP + LARGE_GROUP_SHARE * (group - LARGE_GROUP)
    return int(np.ceil(group - ROUNDING))


def expressed(counts: np.ndarray, sizes: np.ndarray, samples: int) -> np.ndarray:
    """Genes with MIN_COUNT reads per median library in that many samples, and enough in all."""
    # MIN_COUNT reads in the median library sit exactly on the cut-off, where rounding decides.
    # With the operations in this order, it decides as it does in edgeR.
    least_cpm = MIN_COUNT / np.median(sizes) * 1e6
    common = (counts * (1e6 / sizes) >= least_cpm).sum(axis=1) >= samples
    return common & (counts.sum(axis=1) >= MIN_TOTAL_COUNT - ROUNDING)
