"""The null of an assay whose p-values have to be trusted."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from ssa.models.decoys.width import observed_width
from ssa.models.design import Design
from ssa.nulls.evidence import Evidence
from ssa.nulls.null import Null

# Without draws, nearly every false list is a gene or two that are noisy in every assay. Adding this
# to the false discoveries removes those, and costs a long list nothing.
HALF_A_GENE = 0.5

# A stand-in decoy is a uniform number to a power, which is about the variance of its z-score. The
# power is this many times the square of the table's own width, within these limits.
_TAIL, _LEAST_POWER, _MOST_POWER = 1.15, 1.2, 1.5
_UNREACHABLE = 2  # a greater width is a response, and says nothing of the null


class PValues(Null):
    def tail(self, evidence: Sequence[Evidence], assay: int) -> np.ndarray:
        p_values = evidence[assay].p_values
        assert p_values is not None
        return p_values[None]

    def caveat(self, assays: str) -> str:
        return (
            f"The FDR rests on the p-values of {assays}, and is unchecked there. It holds if they "
            "are right."
        )

    def source(self, draws: int, design: Design | None) -> str:
        text = "the nominal p-values, which were assumed to be valid"
        if design and design.shape == "interaction":
            return f"{text}, since permuted labels give no valid null for an interaction"
        return text


P_VALUES = PValues("p_values")
# Equal to it, but for the stand-in decoys: a wide middle is then a polygenic trait, and not noise.
GWAS_P_VALUES = PValues("p_values")


def stand_in_decoys(
    p_values: np.ndarray, null: Null, count: int, seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """Decoys x features: p-values and signs for the joint bound, where an assay has no samples.

    With few replicates, real tools' null p-values run small, and the more so the wider the middle
    of the table is. So these run small too.
    """
    tested, width = ~np.isnan(p_values), 1.0
    if tested.any():
        sizes = -ndtri(np.maximum(p_values[tested].astype(float), 1e-300) / 2)
        width = observed_width(sizes, -ndtri(np.linspace(0.0005, 0.9995, 1000) / 2))
    power = min(max(_TAIL * width**2, _LEAST_POWER), _MOST_POWER)
    if width > _UNREACHABLE or null is GWAS_P_VALUES:
        power = _LEAST_POWER
    rng, shape = np.random.default_rng(seed), (count, len(p_values))
    decoys = np.where(tested, rng.random(shape, np.float32) ** power, np.nan)
    return decoys, 2 * rng.integers(2, size=shape, dtype=np.int8) - 1
