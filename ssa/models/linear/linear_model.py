"""The linear model as a `Model`. SciPy loads at its first fit: planning needs none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.models.design import Design
from ssa.models.measurements import Measurements
from ssa.models.model import LOG2_CHANGE, Floats, Labels, Test, effect_columns, effect_labels

if TYPE_CHECKING:
    from ssa.models.linear.logs import Logs
    from ssa.models.linear.moderated import Moderated


@dataclass(frozen=True)
class Linear:
    pools = False

    def problems(self, design: Design) -> Iterator[str]:
        return design.replicate_problems()

    def fit(self, measurements: Measurements, design: Design) -> "LinearFit":
        from ssa.models.linear.logs import logs_of
        from ssa.models.linear.moderated import moderated_fit

        logs, design = logs_of(measurements, design), design.replicates
        real = moderated_fit(logs.values, design.adjusted, design.tested_columns, logs.weights)
        change = measurements.scale.change if measurements.scale else LOG2_CHANGE
        return LinearFit(logs, change, design, real)


@dataclass(frozen=True, eq=False)
class LinearFit:
    logs: "Logs"
    change: str  # what a difference between two values is
    design: Design
    real: "Moderated"

    @property
    def labels(self) -> Labels:
        return linear_labels(self.design, self.change)

    @property
    def kept(self) -> NDArray[np.bool_]:
        kept = self.logs.kept.copy()
        kept[self.logs.kept] = self.real.kept
        return kept

    @property
    def table(self) -> pd.DataFrame:
        return linear_table(self.design, self.real.test, self.real.coefficients, self.real.average)

    @property
    def scales(self) -> Floats:
        return self.logs.scales

    def tests(self, shuffles: Sequence[Design]) -> Iterator[Test]:
        from ssa.models.linear.moderated import shuffled_tests

        yield self.real.test
        labellings = [design.tested_columns for design in shuffles]
        values, weights = self.logs.values, self.logs.weights
        yield from shuffled_tests(values, self.design.adjusted, labellings, self.real, weights)


def linear_labels(design: Design, change: str) -> Labels:
    effect = effect_labels(design, change)
    if design.is_signed:
        return Labels("|moderated t|", *effect, signed="t")
    return Labels("moderated F", *effect)


def linear_table(design: Design, test: Test, coefficients: Floats, average: Floats) -> pd.DataFrame:
    effects = effect_columns(design, coefficients)
    columns = {"effect": effects["effect"], "statistic": np.abs(test.scores), "average": average}
    if design.is_signed:
        columns["t"] = test.scores
    return pd.DataFrame(columns | {"df": test.df, "p_value": test.p_values()} | effects)
