"""What every model offers, so that the analysis needn't know which one it has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import fdtrc, log_ndtr, stdtr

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

    def with_step(self, step: str) -> "Labels":
        return self._replace(steps=(*self.steps, step))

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


def table_of(design: Design, coefficients: Floats, columns: Mapping[str, Any]) -> pd.DataFrame:
    """A model's `columns`, after the effect. A test of several levels has each one's instead."""
    table = pd.DataFrame({"effect": coefficients[:, 0] if design.is_signed else np.nan, **columns})
    if design.is_signed or design.per:  # a curve's coefficients mean little
        return table
    return table.join(pd.DataFrame(coefficients, columns=[f"at_{name}" for name in design.tested]))


class Test(NamedTuple):
    """The features that a model kept, under one labelling of the samples."""

    # A t, or an F with the sign of its last coefficient, which shows when assays share noise.
    scores: Floats
    df: Floats | None = None  # of the noise, where the scores have such distributions
    tested: Floats | None = None  # an F's first degrees of freedom
    # The test to take p-values from, if these scores would overstate them, as the better of two do.
    for_p_values: "Test | None" = None

    @classmethod
    def of(cls, signed_f: Floats, df: Floats, tested: Floats, columns: int) -> "Test":
        """The F of so many tested columns, or for one its signed root, t."""
        if columns == 1:
            return cls(np.copysign(np.sqrt(np.abs(signed_f)), signed_f), df)
        return cls(signed_f, df, tested)

    def inflated(self, variance: float) -> "Test":
        """As it would be with so many times the variance in the tested directions."""
        factor = variance if self.tested is not None else variance**0.5
        return self._replace(scores=self.scores * factor)

    def p_values(self) -> Floats:
        if self.tested is not None:
            return fdtrc(self.tested, self.df, np.abs(self.scores))
        return 2 * stdtr(self.df, -np.abs(self.scores))

    def minus_log10_p(self) -> Floats:
        """Where a p-value is too small for a float, the normal tail keeps the features in order."""
        tails = self.p_values() / 2
        logs = np.log(tails, where=tails > 0, out=np.zeros(len(tails)))
        sizes = np.abs(self.scores)
        roots = sizes if self.tested is None else np.sqrt(self.tested * sizes)
        logs[tails == 0] = log_ndtr(-roots[tails == 0])
        return np.abs(logs + np.log(2)) / np.log(10)


class Fit(NamedTuple):
    """A model, fitted to one assay in one group."""

    labels: Labels
    kept: NDArray[np.bool_]  # which features could be tested
    table: pd.DataFrame  # a row for each of those: its `effect`, its `statistic` and their workings
    scales: Floats  # what to multiply each sample's values by, to plot them side by side
    # Given the shuffles or decoys, it yields the test of the real labels, and then that of each.
    tests: Callable[[Sequence[Design]], Iterator[Test]]


class Model(ABC):
    pools = False  # whether it sums each condition's samples, and so needs no replicates

    def problems(self, design: Design) -> Iterator[str]:
        """Why it can't be fitted. Each is the rest of a sentence that starts with the assay."""
        return iter(()) if self.pools else design.replicate_problems()

    @abstractmethod
    def fit(self, measurements: Measurements, design: Design) -> Fit: ...
