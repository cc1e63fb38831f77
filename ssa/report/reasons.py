"""Why each tested gene was or wasn't discovered."""

from itertools import compress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.analysis.result import Result
from ssa.fdr.direction import fitting_among
from ssa.models.arrays import Bools, Floats
from ssa.report.answer import WANTED
from ssa.report.design_words import and_list


def reasons(result: Result) -> pd.Series:
    """A few words for each of the result's genes."""
    genes, names, direction = result.genes, list(result.scores), result.method.direction
    if result.is_withheld:
        return pd.Series("no gene is reported, since the list failed its check", genes.index)
    statistics, effects = _columns(result, "statistic"), _columns(result, "effect")
    if not result.method.procedure.has_cutoffs:
        words = _without_cutoffs(result)
    elif thresholds := result.decision.thresholds:
        is_under = statistics < thresholds[0]
        words = _naming("under the cut-off in {}", names, is_under, "just misses")
    else:
        lowest = [f"no list reached the FDR; ranks lowest in {name}" for name in names]
        words = np.array(lowest, object)[_columns(result, "rank").argmax(axis=1)]
    texts = pd.Series(words, genes.index)
    if wanted := WANTED.get(direction):
        tested = ~np.isnan(statistics.T)
        unfit = ~fitting_among(effects.T, tested, direction, result.needed)
        texts[unfit] = f"doesn't change{wanted}"
        for name, unsigned in zip(names, tested & (np.nan_to_num(effects.T) == 0), strict=True):
            texts[unfit & unsigned] = f"has no direction in {name}"
    return texts.mask(genes["discovered"], "discovered")


def _columns(result: Result, ending: str) -> Floats:
    columns = [f"{name}_{ending}" for name in result.scores]
    return result.genes[columns].to_numpy(float, na_value=np.nan)


def _without_cutoffs(result: Result) -> NDArray[np.object_]:
    """Blame a gene's least significant assays, and never one that is significant by itself."""
    adjusted = np.column_stack([result.adjusted_p(name) for name in result.scores])
    deciding = np.sort(adjusted, axis=1)[:, [result.needed - 1]]
    is_weak = (adjusted >= deciding) & (adjusted > result.method.alpha)
    otherwise = "too weak when the assays are weighed together"
    return _naming("too weak; least significant in {}", list(result.scores), is_weak, otherwise)


def _naming(pattern: str, names: list[str], marks: Bools, otherwise: str) -> NDArray[np.object_]:
    """For each gene, the `pattern` with the assays that are marked in its row, if any are."""
    distinct, which = np.unique(marks, axis=0, return_inverse=True)
    words = [
        pattern.format(and_list(compress(names, row))) if row.any() else otherwise
        for row in distinct
    ]
    return np.array(words, object)[which.ravel()]
