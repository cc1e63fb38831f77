"""A list of which much would vanish without one sample."""

import logging
from collections.abc import Mapping

import numpy as np

from ssa.checks.doubts import ONE_SAMPLE, Doubt
from ssa.checks.noise import Noise
from ssa.errors import listing
from ssa.models.model import Floats

log = logging.getLogger(__name__)

_LEFT = 0.4  # of a gene's effect; with less, it rests on the sample that was left out
_LEAST_SHARE = 1 / 3  # of the list
_FEWEST_GENES = 3


def check_influence(discoveries: Mapping[str, Noise]) -> list[Doubt]:
    """`discoveries` has their rows in each assay that has samples."""
    assays: dict[str, list[str]] = {}
    counts: dict[str, int] = {}
    for name, noise in discoveries.items():
        listed = len(noise.logs)
        resting = np.sum(_effects_without_each(noise) < _LEFT, axis=0)
        if resting.max() >= max(_FEWEST_GENES, _LEAST_SHARE * listed):
            sample = noise.design.samples[resting.argmax()]
            assays.setdefault(sample, []).append(name)
            counts[sample] = max(counts.get(sample, 0), int(resting.max()))
    for sample, names in assays.items():
        log.warning(
            f"Sample {sample} is an outlier in {listing(names)}: without it, {counts[sample]:,} of "
            f"the {listed:,} genes found lose most of their effect. Leave the sample out, and run "
            "again."
        )
    return [ONE_SAMPLE] if assays else []


def _effects_without_each(noise: Noise) -> Floats:
    """Rows by samples, as shares of the whole effect. A sample with no replicate takes none."""
    response = noise.logs @ noise.tested_span @ noise.tested_span.T
    whole = np.sum(response**2, axis=1, keepdims=True)
    known = (noise.sample_df > 1e-9) & (whole > 1e-16)
    pulls = response * noise.residuals
    return 1 - np.divide(pulls, noise.sample_df * whole, out=np.zeros_like(pulls), where=known)
