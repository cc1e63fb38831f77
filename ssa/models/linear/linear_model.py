"""The linear model as a `Model`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ssa.models.arrays import Floats
from ssa.models.design import Design
from ssa.models.linear.logs import logs_of
from ssa.models.linear.moderated import moderated_fit, shuffled_tests
from ssa.models.measurements import Measurements
from ssa.models.model import LOG2_CHANGE, Fit, Labels, Model, Test, effect_labels, table_of


@dataclass(frozen=True)
class Linear(Model):
    def fit(self, measurements: Measurements, design: Design) -> Fit:
        logs, design = logs_of(measurements, design), design.replicates
        real = moderated_fit(logs.values, design.adjusted, design.tested_columns, logs.weights)

        def tests(shuffles: Sequence[Design]) -> Iterator[Test]:
            yield real.test
            labellings = [shuffle.tested_columns for shuffle in shuffles]
            yield from shuffled_tests(logs.values, design.adjusted, labellings, real, logs.weights)

        table = linear_table(design, real.test, real.coefficients, real.average)
        labels = linear_labels(measurements, design)
        return Fit(labels, logs.among_all(real.kept), table, logs.scales, tests)


def linear_labels(measurements: Measurements, design: Design) -> Labels:
    effect = effect_labels(design, measurements.scale.change if measurements.scale else LOG2_CHANGE)
    if design.is_signed:
        return Labels("|moderated t|", *effect, signed="t")
    return Labels("moderated F", *effect)


def linear_table(design: Design, test: Test, coefficients: Floats, average: Floats) -> pd.DataFrame:
    columns = {"statistic": np.abs(test.scores), "average": average}
    if design.is_signed:
        columns["t"] = test.scores
    return table_of(design, coefficients, columns | {"df": test.df, "p_value": test.p_values()})
