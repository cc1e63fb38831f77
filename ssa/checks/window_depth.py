"""A ratio that follows its windows' depth, where another assay's top genes do too."""

import logging
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.entrance import setting

log = logging.getLogger(__name__)

_BINS = 5
_TOP = 0.05
_TOO_MUCH = 1.5
_STANDARD_ERRORS = 2.5


class Ratio(NamedTuple):
    reads: NDArray[np.float64]  # in each gene's window
    scaled: bool
    has_replicates: bool

    def remedy(self, assay: str) -> str:
        if self.has_replicates:
            return f"Set {setting('statistic', 'z')} for {assay}."
        if self.scaled:
            return f"Give {assay} replicates and {setting('statistic', 'z')}."
        return f"Set {setting('statistic', 'scaled_ratio')} for {assay}."


def warn_if_following_depth(statistics: pd.DataFrame, ratios: Mapping[str, Ratio]) -> None:
    """`ratios` are the assays that take one, and that no shuffles allow for."""
    if not ratios:
        return
    table = statistics.reset_index(drop=True)
    places = table.rank(ascending=False, pct=True)
    for name, ratio in ratios.items():
        bins = (pd.Series(ratio.reads).rank(pct=True) * _BINS).apply(np.ceil)
        for other in table.columns.drop(name):
            # Genes that rank low in the other assay show the ratio's null, with few responses.
            low = table[name][places[other] > 0.5]
            ours = bins[low.index[low.rank(ascending=False, pct=True) <= _TOP]]
            theirs = bins[places[other] <= _TOP]
            if min(len(ours), len(theirs)) < _BINS:
                continue
            # How much more often than at random a top gene of each has a window of the same depth.
            meeting = (
                ours.value_counts(normalize=True) * theirs.value_counts(normalize=True)
            ).sum()
            excess = meeting / (bins.value_counts(normalize=True) ** 2).sum()
            error = np.sqrt((_BINS - 1) / min(len(ours), len(theirs)))  # were one all in one bin
            if excess >= max(_TOO_MUCH, 1 + _STANDARD_ERRORS * error):
                lean = "shallow" if ours.mean() < bins.mean() else "deep"
                log.warning(
                    "The top genes of both %s and %s lean to %s's %s windows, so by chance alone "
                    "they meet %.1f times as often as the method assumes, which can break the FDR. "
                    "%s",
                    *(name, other, name, lean, excess, ratio.remedy(name)),
                )
                break
