"""Why each tested gene was or wasn't discovered."""

from itertools import compress

import numpy as np
import pandas as pd

from ssa.analysis.result import GroupRecord
from ssa.fdr.direction import fitting
from ssa.report.answer import WANTED, and_list


def reasons(record: GroupRecord, genes: pd.DataFrame) -> pd.Series:
    names = list(record["assays"])
    statistics, ranks, effects = (
        genes[[f"{name}_{column}" for name in names]].to_numpy(float)
        for column in ("statistic", "rank", "effect")
    )
    if record["thresholds"]:
        cutoffs = [float(f"{each:.8g}") for each in record["thresholds"][0]]  # as the table's are
        sets, which = np.unique(statistics < cutoffs, axis=0, return_inverse=True)
        words = [
            f"too weak in {and_list(compress(names, own))}" if own.any() else "just misses"
            for own in sets
        ]
    else:
        words = [f"no list reached the FDR; ranks lowest in {name}" for name in names]
        which = ranks.argmax(axis=1)
    texts = pd.Series(np.array(words, object)[which.ravel()], genes.index)
    if wanted := WANTED.get(record["direction"]):
        texts[~fitting(list(effects.T), record["direction"])] = f"doesn't change{wanted}"
        for name, own in zip(names, effects.T, strict=True):
            texts[np.nan_to_num(own) == 0] = f"has no direction in {name}"
    return texts.mask(genes["discovered"].astype(bool), "discovered")
