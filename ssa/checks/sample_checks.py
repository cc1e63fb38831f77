"""Samples that are empty, repeated, poorly sequenced or outlying, and their principal axes."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.checks.doubts import ONE_SAMPLE, Doubt
from ssa.checks.noise import Noise
from ssa.errors import InputError, listing
from ssa.models.arrays import Floats, by_blocks, row_means
from ssa.models.design import Design
from ssa.models.measurements import Library, Measurements
from ssa.reads.libraries import flags, warn_of_lost_reads
from ssa.stops import stop

log = logging.getLogger(__name__)

VARIABLE_GENES = 500
_LEFT = 0.4  # of a gene's effect; with less, it rests on the sample that was left out
_LEAST_SHARE = 1 / 3  # of the list
_FEWEST_GENES = 3


@dataclass(frozen=True, eq=False)
class SampleChecks:
    """All but `explained` follow the design's samples."""

    design: Design
    libraries: list[Library]
    flags: list[str]  # what is wrong with each library, if anything
    components: Floats  # the first two; NaN with under three samples or genes
    explained: Floats  # the share of the variance along each

    @property
    def depths(self) -> Floats:
        return np.array([library.counted for library in self.libraries])

    @property
    def has_components(self) -> bool:
        return not np.isnan(self.explained).any()


def check_columns(counts: pd.DataFrame, sources: Sequence[str], noun: str = "counts") -> None:
    """Refuse an empty sample, and two that are the same. `sources` has each one's file."""
    seen: dict[bytes, str] = {}  # by the digest of its column
    for (name, column), source in zip(counts.items(), sources, strict=True):
        if not column.any():
            raise InputError(
                f"{source}: sample '{name}' has no reads in any gene. Remove it from the sheet."
            )
        twin = seen.setdefault(sha256(column.to_numpy().tobytes()).digest(), str(name))
        if twin != name:
            stop(
                "copies",
                f"{source}: samples {twin} and {name} have the same {noun}, and one specimen "
                "given twice would pass for two that agree.",
                "Give each its own data, or delete one from the sheet.",
            )


def check_samples(
    measurements: Measurements, design: Design, kept: NDArray[np.bool_]
) -> SampleChecks:
    """Warn of libraries that look bad. `kept` says which features were tested."""
    depths = measurements.depths
    known = measurements.libraries or [Library(0)] * len(depths)
    # With these depths, counts from files and from reads are compared alike.
    libraries = [
        replace(library, counted=depth) for library, depth in zip(known, depths, strict=True)
    ]
    warn_of_lost_reads(measurements.assay, dict(zip(design.samples, libraries, strict=True)))
    if measurements.scale:
        usual = np.median(depths)
        faults = [
            f"{depth:,.0f} values against a median of {usual:,.0f}" if 2 * depth < usual else ""
            for depth in depths
        ]
    else:
        faults = ["; ".join(flags(library, libraries)) for library in libraries]
    for name, fault in zip(design.samples, faults, strict=True):
        if fault:
            log.warning("Sample %s looks bad: %s. Consider leaving it out.", name, fault)
    components = _components(_most_variable(measurements, kept), design)
    return SampleChecks(design, libraries, faults, *components)


def _most_variable(measurements: Measurements, kept: NDArray[np.bool_]) -> Floats:
    """The logs of the tested rows that vary most. Rows with gaps count only if few are complete."""
    values, depths = measurements.values.to_numpy(float), measurements.depths

    def logs_of(rows: Floats) -> Floats:
        if measurements.scale:
            return np.where(np.isnan(rows), row_means(rows)[:, None], rows)
        return np.log2(rows * depths.mean() / depths + 5)  # the 5 keeps counting noise from leading

    complete = kept & ~np.isnan(values).any(axis=1)
    rows = np.flatnonzero(complete if complete.sum() >= VARIABLE_GENES else kept)
    variances = by_blocks(lambda block: logs_of(block).var(axis=1), values)[rows]
    return logs_of(values[rows[np.argsort(-variances, kind="stable")[:VARIABLE_GENES]]])


def _components(logs: Floats, design: Design) -> tuple[Floats, Floats]:
    """The `components` and `explained` of SampleChecks."""
    none = np.full((logs.shape[1], 2), np.nan), np.full(2, np.nan)
    if min(logs.shape) < 3:
        return none
    _, spread, axes = np.linalg.svd(logs - logs.mean(axis=1, keepdims=True), full_matrices=False)
    if spread[0] == 0:
        return none
    scores = axes[:2].T * spread[:2]
    scores *= np.where(scores[design.treated].sum(axis=0) < 0, -1, 1)
    return scores.round(4), (spread[:2] ** 2 / np.sum(spread**2)).round(4)


def check_influence(discoveries: Mapping[str, Noise]) -> list[Doubt]:
    """Warn if much of a list rests on one sample. `discoveries` has its rows, by assay."""
    assays: dict[str, list[str]] = {}
    counts: dict[str, tuple[int, int]] = {}  # the genes that rest on a sample, and those listed
    for name, noise in discoveries.items():
        listed = len(noise.logs)
        resting = np.sum(_effects_without_each(noise) < _LEFT, axis=0)
        if resting.max() >= max(_FEWEST_GENES, _LEAST_SHARE * listed):
            sample = noise.design.samples[resting.argmax()]
            assays.setdefault(sample, []).append(name)
            counts[sample] = max(counts.get(sample, (0, 0)), (int(resting.max()), listed))
    for sample, (lost, listed) in counts.items():
        log.warning(
            f"Sample {sample} is an outlier in {listing(assays[sample])}: without it, {lost:,} of "
            f"the {listed:,} genes found lose most of their effect. Leave the sample out, and run "
            "again."
        )
    return [ONE_SAMPLE] if assays else []


def _effects_without_each(noise: Noise) -> Floats:
    """The share of each row's effect that is left without each sample; 1 if it has no replicate."""
    response = noise.logs @ noise.tested_span @ noise.tested_span.T
    whole = np.sum(response**2, axis=1, keepdims=True)
    known = (noise.sample_df > 1e-9) & (whole > 1e-16)
    pulls = response * noise.residuals
    return 1 - np.divide(pulls, noise.sample_df * whole, out=np.zeros_like(pulls), where=known)
