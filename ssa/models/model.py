"""What every model offers, so that the analysis needn't know which one it has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import fdtrc, log_ndtr, stdtr

from ssa.errors import listing
from ssa.models.arrays import Bools, Floats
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
        """The unit of the effect as it is shown, which is in log2 where it can be."""
        if self.raw:
            return "raw log2 ratio"
        return LOG2_CHANGE if self.to_log2 else self.effect


def effect_labels(design: Design, change: str) -> tuple[str, float | None]:
    """The `effect` and `to_log2` of Labels, where two samples differ by a `change`."""
    if not design.is_signed:
        return "", None
    unit = f"difference in {change}" if design.shape == "interaction" else change
    unit = " ".join([unit, *(f"per unit of {number}" for number in design.per)])
    return unit, 1.0 if unit == LOG2_CHANGE else None


def table_of(
    design: Design, coefficients: Floats, errors: Floats, columns: Mapping[str, Any]
) -> pd.DataFrame:
    """A Fit's table: the effect, the `columns`, and the effect's `se` or else each level's effect.

    `errors` are the standard errors of the last coefficient.
    """
    table = pd.DataFrame({"effect": coefficients[:, 0] if design.is_signed else np.nan, **columns})
    if design.is_signed:
        return table.assign(se=errors)
    if design.per:  # a curve's coefficients mean little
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
        """The test as it would be with so many times the variance in the tested directions."""
        factor = variance if self.tested is not None else variance**0.5
        return self._replace(scores=self.scores * factor)

    def p_values(self) -> Floats:
        if self.tested is not None:
            return fdtrc(self.tested, self.df, np.abs(self.scores))
        return 2 * stdtr(self.df, -np.abs(self.scores))

    def minus_log10_p(self) -> Floats:
        """-log10(p). Where p is too small for a float, the normal tail keeps the order."""
        tails = self.p_values() / 2
        logs = np.log(tails, where=tails > 0, out=np.zeros(len(tails)))
        sizes = np.abs(self.scores)
        roots = sizes if self.tested is None else np.sqrt(self.tested * sizes)
        logs[tails == 0] = log_ndtr(-roots[tails == 0])
        return np.abs(logs + np.log(2)) / np.log(10)


class Fit(NamedTuple):
    """A model, fitted to one assay in one group."""

    labels: Labels
    kept: Bools  # which features could be tested
    table: pd.DataFrame  # a row for each of those: its `effect`, its `statistic` and their workings
    scales: Floats  # what to multiply each sample's values by, to plot them side by side
    # Given the shuffles or decoys, it yields the test of the real labels, and then that of each.
    tests: Callable[[Sequence[Design]], Iterator[Test]]


@dataclass(frozen=True)
class Model(ABC):
    pools = False  # whether it sums each condition's samples, and so needs no replicates

    def problems(self, design: Design) -> Iterator[str]:
        """Why it can't be fitted. Each is the rest of a sentence that starts with the assay."""
        if self.pools:
            return
        samples, coefficients = design.matrix.shape
        if samples == 2:
            yield (
                f"has no replicates ({listing(design.samples)}), and the model needs them to "
                "estimate noise. Add some."
            )
        elif samples <= coefficients:
            terms = listing([*design.adjusted_for, design.term])
            yield (
                f"has no residual degrees of freedom: {terms} take as many coefficients as there "
                f"are samples ({samples}), which leaves no replicates to show the noise. Add "
                "samples, adjust for less, or fit a measured quantity as a number and not as "
                "categories."
            )

    @abstractmethod
    def fit(self, measurements: Measurements, design: Design) -> Fit: ...
