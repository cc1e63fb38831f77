"""What every model offers, so that the analysis needn't know which one it has."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.models.design import Design
from ssa.models.measurements import Measurements

Floats = NDArray[np.float64]


class Labels(NamedTuple):
    """What an assay's numbers are, in words."""

    statistic: str
    effect: str  # empty if it has none
    to_log2: float | None = 1.0  # makes an effect a log2 fold change, if it is one in any base
    shuffled: str = ""  # the statistic that is redone under shuffles, if that is another
    signed: str = ""  # the table's column that has the statistic with its sign, if one has
    raw: bool = False  # whether the effect ignores depth, which the normalised counts don't

    @property
    def unit(self) -> str:
        """Of the effect as it is shown, which is in log2 where it can be."""
        if self.raw:
            return "raw log2 ratio"
        return "log2 fold change" if self.to_log2 else self.effect


class Test(NamedTuple):
    """The features that a model kept, under one labelling of the samples."""

    scores: Floats  # signed
    df: Floats | None = None  # where the scores have t distributions

    def p_values(self) -> Floats:
        from scipy.special import stdtr  # planning a run needs no SciPy

        return 2 * stdtr(self.df, -np.abs(self.scores))

    def minus_log10_p(self) -> Floats:
        """Where a p-value is too small for a float, the normal tail keeps the features in order."""
        from scipy.special import log_ndtr

        tails = self.p_values() / 2
        logs = np.log(tails, where=tails > 0, out=np.zeros(len(tails)))
        logs[tails == 0] = log_ndtr(-np.abs(self.scores[tails == 0]))
        return np.abs(logs + np.log(2)) / np.log(10)


class Fit(Protocol):
    @property
    def kept(self) -> NDArray[np.bool_]:
        """Which features could be tested."""

    @property
    def table(self) -> pd.DataFrame:
        """A row for each kept feature, with its `effect`, its `statistic` and their workings."""

    @property
    def scales(self) -> Floats:
        """What to multiply each sample's values by, to plot them side by side."""

    def tests(self, shuffles: Sequence[Design]) -> Iterator[Test]:
        """Under the real labels, and then under each shuffle."""


class Model(Protocol):
    @property
    def labels(self) -> Labels: ...

    @property
    def pools(self) -> bool:
        """Whether it sums each condition's samples, and so needs no replicates."""

    def problems(self, design: Design) -> Iterator[str]:
        """Why it can't be fitted. Each reads on from the assay's name."""

    def fit(self, measurements: Measurements, design: Design) -> Fit: ...
