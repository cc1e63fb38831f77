"""What every model offers, so that the analysis needn't know which one it has."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.models.arrays import Floats
from ssa.models.design import Design
from ssa.models.measurements import Measurements

LOG2_CHANGE = "log2 fold change"


class Labels(NamedTuple):
    """What an assay's numbers are, in words."""

    statistic: str
    effect: str  # empty if it has none
    to_log2: float | None = 1.0  # makes an effect a log2 fold change, if it is one in any base
    shuffled: str = ""  # the statistic that is redone under shuffles, if that is another
    signed: str = ""  # the table's column that has the statistic with its sign, if one has
    raw: bool = False  # whether the effect ignores depth, which the normalised counts don't
    steps: tuple[str, ...] = ()  # clauses for the methods, on what these data led the model to do

    @property
    def unit(self) -> str:
        """Of the effect as it is shown, which is in log2 where it can be."""
        if self.raw:
            return "raw log2 ratio"
        return LOG2_CHANGE if self.to_log2 else self.effect


def effect_labels(design: Design, change: str) -> tuple[str, float | None]:
    """`effect` and `to_log2`, where a difference between two samples is a `change`."""
    unit = design.unit(change)
    return unit, 1.0 if unit == LOG2_CHANGE else None


def effect_columns(design: Design, coefficients: Floats) -> dict[str, Floats]:
    """A test of several coefficients has no one effect, so each level's is given beside it."""
    if design.is_signed:
        return {"effect": coefficients[:, 0]}
    columns = {"effect": np.full(len(coefficients), np.nan)}
    if design.per:  # a curve's coefficients mean little
        return columns
    return columns | {f"at_{name}": coefficients[:, k] for k, name in enumerate(design.tested)}


class Test(NamedTuple):
    """The features that a model kept, under one labelling of the samples."""

    # A t, or an F with the sign of its last coefficient, which shows when assays share noise.
    scores: Floats
    df: Floats | None = None  # of the noise, where the scores have such distributions
    tested: Floats | None = None  # an F's first degrees of freedom
    # The test to take p-values from, if these scores would overstate them, as the better of two do.
    for_p_values: "Test | None" = None

    def inflated(self, variance: float) -> "Test":
        """As it would be with so many times the variance in the tested directions."""
        factor = variance if self.tested is not None else variance**0.5
        return self._replace(scores=self.scores * factor)

    def p_values(self) -> Floats:
        from scipy.special import fdtrc, stdtr  # planning a run needs no SciPy

        if self.tested is not None:
            return fdtrc(self.tested, self.df, np.abs(self.scores))
        return 2 * stdtr(self.df, -np.abs(self.scores))

    def minus_log10_p(self) -> Floats:
        """Where a p-value is too small for a float, the normal tail keeps the features in order."""
        from scipy.special import log_ndtr

        tails = self.p_values() / 2
        logs = np.log(tails, where=tails > 0, out=np.zeros(len(tails)))
        sizes = np.abs(self.scores)
        roots = sizes if self.tested is None else np.sqrt(self.tested * sizes)
        logs[tails == 0] = log_ndtr(-roots[tails == 0])
        return np.abs(logs + np.log(2)) / np.log(10)


class Fit(Protocol):
    @property
    def labels(self) -> Labels: ...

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
    def pools(self) -> bool:
        """Whether it sums each condition's samples, and so needs no replicates."""

    def problems(self, design: Design) -> Iterator[str]:
        """Why it can't be fitted. Each reads on from the assay's name."""

    def fit(self, measurements: Measurements, design: Design) -> Fit: ...
