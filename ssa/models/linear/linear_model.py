"""The linear model as a `Model`. SciPy loads at its first fit: planning needs none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.models.design import Design
from ssa.models.measurements import Measurements
from ssa.models.model import Floats, Labels, Test, effect_columns, effect_labels

if TYPE_CHECKING:
    from ssa.models.linear.moderated import Moderated


class Linear:
    pools = False

    def problems(self, design: Design) -> Iterator[str]:
        return design.replicate_problems()

    def fit(self, measurements: Measurements, design: Design) -> "LinearFit":
        from ssa.models.linear.moderated import moderated_fit

        assert measurements.scale
        values = measurements.values.to_numpy(float)
        real = moderated_fit(values, _adjusted(design), design.tested_columns)
        return LinearFit(values, measurements.scale.change, design, real)


@dataclass(frozen=True, eq=False)
class LinearFit:
    values: Floats
    change: str  # what a difference between two values is
    design: Design
    real: "Moderated"

    @property
    def labels(self) -> Labels:
        effect = effect_labels(self.design, self.change)
        if self.design.is_signed:
            return Labels("|moderated t|", *effect, signed="t")
        return Labels("moderated F", *effect)

    @property
    def kept(self) -> NDArray[np.bool_]:
        return self.real.kept

    @property
    def table(self) -> pd.DataFrame:
        test, effects = self.real.test, effect_columns(self.design, self.real.coefficients)
        columns = {
            "effect": effects["effect"],
            "statistic": np.abs(test.scores),
            "average": self.real.average,
        }
        if self.design.is_signed:
            columns["t"] = test.scores
        return pd.DataFrame(columns | {"df": test.df, "p_value": test.p_values()} | effects)

    @property
    def scales(self) -> Floats:
        return np.ones(len(self.design.samples))

    def tests(self, shuffles: Sequence[Design]) -> Iterator[Test]:
        from ssa.models.linear.moderated import shuffled_tests

        yield self.real.test
        labellings = [design.tested_columns for design in shuffles]
        yield from shuffled_tests(self.values, _adjusted(self.design), labellings, self.real)


def _adjusted(design: Design) -> Floats:
    return design.matrix[:, : -len(design.tested)]
