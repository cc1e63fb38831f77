"""log(O1 / O2), plain or over its counting error, from treated and control window counts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ssa.entrance import setting
from ssa.errors import InputError
from ssa.models.arrays import Bools, Floats
from ssa.models.design import Design
from ssa.models.measurements import Measurements, steady_among
from ssa.models.model import Fit, Labels, Model, Test


class LogRatios(NamedTuple):
    """`kept` has an entry for each gene, and the other arrays one for each kept gene."""

    kept: Bools
    log_ratio: Floats
    offset: float
    score: Floats  # the log ratio, over its counting error if it is scaled


@dataclass(frozen=True)
class LogRatio(Model):
    """The natural log of (O1 + pseudocount) / (O2 + pseudocount), less an offset for depth.

    O1 and O2 are a gene's sums over the treated and the other samples, and genes with O1 + O2 under
    `min_count` are left out. As `normalize` says, the offset is the `median` of the kept genes or
    of the steady ones, the log ratio of the pooled `library` sizes, or `none`.
    """

    pseudocount: float = 0.5
    min_count: float = 20
    normalize: str = "median"
    scaled: bool = False

    pools = True

    def fit(self, measurements: Measurements, design: Design) -> Fit:
        real = self.ratios(measurements, design.treated)

        def tests(shuffles: Sequence[Design]) -> Iterator[Test]:
            yield Test(real.score)
            # With no pseudocount, a shuffle can empty one side of a window.
            model = replace(self, pseudocount=self.pseudocount or 1e-9)
            for shuffle in shuffles:
                yield Test(model.ratios(measurements, shuffle.treated).score)

        labels = Labels(
            statistic="|scaled ratio|" if self.scaled else "|natural log ratio|",
            effect="log ratio",
            to_log2=math.log2(math.e),
            signed="z" if self.scaled else "effect",
            raw=self.normalize == "none",
        )
        sizes, treated = measurements.depths.astype(float), design.treated
        if self.normalize == "median":  # the conditions differ as the ratios' offset says
            sizes[treated] *= np.exp(real.offset) * sizes[~treated].sum() / sizes[treated].sum()
        table = self._table(real, measurements, treated)
        return Fit(labels, real.kept, table, sizes.mean() / sizes, tests)

    def ratios(self, measurements: Measurements, treated: Bools) -> LogRatios:
        """Those of the samples that are `treated`, over the others."""
        counts, steady = measurements.values.to_numpy(float), measurements.steady
        o1, o2 = counts[:, treated].sum(axis=1), counts[:, ~treated].sum(axis=1)
        kept = o1 + o2 >= self.min_count
        o1, o2 = o1[kept], o2[kept]
        if empty := np.count_nonzero(np.minimum(o1, o2) + self.pseudocount == 0):
            raise InputError(
                f"{empty:,} window(s) have no reads in one condition, and so no log ratio. "
                f"Set {setting('pseudocount')} above 0."
            )
        raw = _log_ratio(o1 + self.pseudocount, o2 + self.pseudocount)
        offset = 0.0
        if self.normalize == "median" and raw.size:
            guide = slice(None) if steady is None else steady_among(steady, kept)
            offset = _deep_median(o1[guide], o2[guide]) if self.scaled else np.median(raw[guide])
        elif self.normalize == "library":
            sizes = measurements.depths
            offset = float(_log_ratio(sizes[treated].sum(), sizes[~treated].sum()))
        score = _binomial_z(o1, o2, offset) if self.scaled else raw - offset
        return LogRatios(kept, raw - offset, offset, score)

    def _table(self, real: LogRatios, measurements: Measurements, treated: Bools) -> pd.DataFrame:
        counts = measurements.values.to_numpy()[real.kept]
        columns = {
            "effect": real.log_ratio,
            "statistic": np.abs(real.score),
            "treated_count": counts[:, treated].sum(axis=1),
            "control_count": counts[:, ~treated].sum(axis=1),
        }
        if self.scaled:
            return pd.DataFrame(columns | {"z": real.score})
        normalized = "median" if self.normalize == "none" else self.normalize
        for column, way in [("raw_log_ratio", "none"), ("normalized_log_ratio", normalized)]:
            columns[column] = replace(self, normalize=way).ratios(measurements, treated).log_ratio
        return pd.DataFrame(columns)


def _binomial_z(o1: Floats, o2: Floats, offset: float) -> np.ndarray:
    """The signed root of the deviance of the split of O1 + O2, where depth gives odds of e^offset.

    In deep windows it is the log ratio over sqrt(1/O1 + 1/O2). In shallow ones that quotient is
    skewed by unequal depth, and this is not.
    """
    expected = (o1 + o2) / (1 + np.exp([[-offset], [offset]]))
    observed = np.array([o1, o2])
    shares = np.divide(observed, expected, out=np.ones_like(expected), where=observed > 0)
    deviance = 2 * (observed * np.log(shares)).sum(axis=0)
    return np.sign(o1 - expected[0]) * np.sqrt(np.maximum(deviance, 0))


def _deep_median(o1: Floats, o2: Floats) -> float:
    """The median log ratio, weighted by precision and with no pseudocount to pull it toward zero.

    A centre that is slightly off would otherwise put the deepest windows first in every assay.
    """
    total = o1 + o2
    shares = np.divide(o1, total, out=np.zeros_like(o1), where=total > 0)
    order = np.argsort(shares)
    weights = np.cumsum(np.sqrt(total[order]))
    middle = order[np.searchsorted(weights, weights[-1] / 2)]
    return math.log((o1[middle] or 0.5) / (o2[middle] or 0.5))


def _log_ratio(a: Floats, b: Floats) -> Floats:
    # One division, of the larger by the smaller, makes equal and reciprocal ratios tie exactly.
    return np.sign(a - b) * np.log(np.maximum(a, b) / np.minimum(a, b))
