"""The joint bound's model as a `Model`."""

from collections.abc import Iterator
from dataclasses import dataclass

from ssa.entrance import setting
from ssa.models.decoys.fit import decoy_fit
from ssa.models.design import Design
from ssa.models.measurements import Measurements
from ssa.models.model import Fit, Model


@dataclass(frozen=True)
class DecoyModel(Model):
    """It takes counts or continuous values. Its fit's `tests` take the designs of `decoys_of`."""

    hidden_factors: bool | None = None  # None tests with and without them

    def problems(self, design: Design) -> Iterator[str]:
        design = design.replicates
        if len(design.samples) > 2 and (problems := list(design.replicate_problems())):
            yield from problems
        elif design.missing_for_decoys:
            samples = len(design.samples)
            remedy = "Add replicates, drop a covariate" if design.adjusted_for else "Add replicates"
            yield (
                f"has too few degrees of freedom for the joint method: it has {samples} samples, "
                f"and its design would need {samples + design.missing_for_decoys}. {remedy}, or "
                f"leave {setting('bound')}, {setting('at_least')} and {setting('hidden_factors')} "
                "unset."
            )

    def fit(self, measurements: Measurements, design: Design) -> Fit:
        return decoy_fit(measurements, design, hidden_factors=self.hidden_factors)
