"""The joint bound's list and its peers', from the same experiments."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control

from benchmarks.real_splits import Experiment
from ssa.analysis.score import Scores, score
from ssa.checks.shuffle_check import shuffle_check
from ssa.fdr.direction import fitting_among
from ssa.methods.procedures import Decision, Method
from ssa.models.decoys.decoy_model import DecoyModel
from ssa.nulls.assay_evidence import AssayEvidence
from ssa.nulls.decoys import decoys_of
from ssa.nulls.shuffles import Shuffling
from ssa.simulation.comparators import radjust


class Assays(NamedTuple):
    """The genes that enough of them tested, and each one's evidence for those."""

    genes: pd.Index
    evidence: list[AssayEvidence]

    @classmethod
    def of(cls, scores: Sequence[Scores], needed: int | None = None) -> "Assays":
        tested = [each.table.index[each.table["statistic"].notna()] for each in scores]
        times = tested[0].append(tested[1:]).value_counts()
        genes = times.index[times >= (needed or len(scores))].sort_values()
        return cls(
            genes, [each.evidence.of(each.table.index.get_indexer(genes)) for each in scores]
        )

    def as_tables(self, count: int) -> "Assays":
        """With the last so many given by their p-values alone."""
        tables = [AssayEvidence(each.values.without_shuffles()) for each in self.evidence[-count:]]
        return self._replace(evidence=[*self.evidence[:-count], *tables])

    def q_values(self, method: Method) -> np.ndarray:
        return method.decide([each.for_bound for each in self.evidence]).q_values

    def warns(self, method: Method, q_values: np.ndarray) -> bool:
        """Whether the run would say that its assays share too much noise."""
        named = {str(d): each for d, each in enumerate(self.evidence)}
        decision = Decision(q_values <= method.alpha, q_values)
        caveats = shuffle_check([], named, decision, method, Shuffling()).caveats
        return any("correlation" in text for text in caveats)

    def peers(self, method: Method) -> dict[str, np.ndarray]:
        """The lists of the methods that take p-values. radjust takes two assays only."""
        p = np.nan_to_num([each.values.p_values for each in self.evidence], nan=1)
        signs = np.array([each.values.signs[0] for each in self.evidence])
        needed = method.needed(len(p))
        fits = fitting_among(signs, np.ones(p.shape, bool), method.direction, needed)
        on_lists = false_discovery_control(p, axis=1) <= method.alpha
        lists = {
            "overlap": fitting_among(signs, on_lists, method.direction, needed),
            "AdaFilter": fits & (adafilter(p, needed) <= method.alpha),
        }
        if len(p) == 2:
            lists["radjust"] = fits & radjust(np.maximum(p.T, 1e-300), method.alpha, adaptive=True)
        return lists


def decoyed(experiments: Sequence[Experiment], seed: int, *, hidden: bool = False) -> list[Scores]:
    decoys = decoys_of({str(d): each.design for d, each in enumerate(experiments)}, seed)
    return [
        score(each.measurements, DecoyModel(hidden), each.design, own)
        for each, own in zip(experiments, decoys.values(), strict=True)
    ]


def adafilter(p: np.ndarray, needed: int) -> np.ndarray:
    """The adjusted p-values of AdaFilter BH (Wang et al. 2022), from assays x genes.

    A gene is tested by its `needed`-th least p-value, and charged for those whose one before that
    is as small.
    """
    filtering, selecting = (len(p) - needed + 1) * np.sort(p, axis=0)[needed - 2 : needed]
    order = np.argsort(selecting)
    charged = np.searchsorted(np.sort(filtering), selecting[order], "right")
    rates = selecting[order] * charged / np.arange(1, len(order) + 1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum.accumulate(rates[::-1])[::-1]
    return adjusted
