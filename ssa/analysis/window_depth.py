"""A ratio that follows its windows' depth, where another assay's top genes do too."""

import logging
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

log = logging.getLogger(__name__)

_BINS = 5
_TOP = 0.05
_TOO_MUCH = 1.5
_STANDARD_ERRORS = 3


def warn_if_following_depth(
    statistics: pd.DataFrame, depths: Mapping[str, NDArray[np.float64]], remedies: Mapping[str, str]
) -> None:
    """`depths` has the reads in each gene's window, for each ratio that no shuffles allow for."""
    places = statistics.rank(ascending=False, pct=True).reset_index(drop=True)
    top = places <= _TOP
    for name, depth in depths.items():
        bins = np.ceil(pd.Series(depth).rank(pct=True) * _BINS)
        for other in top.columns.drop(name):
            # How much likelier than others a gene is to top this assay, going by its depth alone.
            # Genes that rank low in the other show this without the pull of shared responses.
            rates = top[name][places[other] > 0.5].groupby(bins).mean()
            if not rates.any():
                continue
            odds = bins.map(rates / rates.mean())
            theirs = odds[top[other]]
            error = odds.std() / np.sqrt(max(len(theirs), 1))
            if theirs.mean() >= max(_TOO_MUCH, 1 + _STANDARD_ERRORS * error):
                lean = "shallow" if rates.iloc[0] > rates.iloc[-1] else "deep"
                log.warning(
                    "The top genes of both %s and %s lean to %s's %s windows, so by chance alone "
                    "they meet %.1f times as often as the method assumes, which can break the FDR. "
                    "%s",
                    *(name, other, name, lean, theirs.mean(), remedies[name]),
                )
                break
