"""Looking at an assay's samples: their libraries, principal components, and ratios' centre."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from hashlib import sha256

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.entrance import setting
from ssa.errors import InputError
from ssa.models.arrays import Floats, by_blocks, row_means
from ssa.models.design import Design
from ssa.models.measurements import Library, Measurements
from ssa.reads.libraries import flags, warn_of_lost_reads
from ssa.stops import stop

log = logging.getLogger(__name__)

_VARIABLE_GENES = 500
_OFF_CENTRE = 0.5  # of the ratios' spread


@dataclass(frozen=True, eq=False)
class SampleChecks:
    """All but `explained` follow the design's samples."""

    design: Design
    libraries: list[Library]
    flags: list[str]  # what is wrong with each library, if anything
    components: NDArray[np.float64]  # the first two; NaN with under three samples or genes
    explained: NDArray[np.float64]  # the share of the variance along each

    @property
    def depths(self) -> NDArray[np.float64]:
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
        faults = [_missing_much(depth, float(np.median(depths))) for depth in depths]
    else:
        faults = ["; ".join(flags(library, libraries)) for library in libraries]
    for name, fault in zip(design.samples, faults, strict=True):
        if fault:
            log.warning("Sample %s looks bad: %s. Consider leaving it out.", name, fault)
    components = _components(_most_variable(measurements, kept), design)
    return SampleChecks(design, libraries, faults, *components)


def _missing_much(values: float, usual: float) -> str:
    return f"{values:,.0f} values against a median of {usual:,.0f}" if 2 * values < usual else ""


def _most_variable(measurements: Measurements, kept: NDArray[np.bool_]) -> Floats:
    """The logs of the tested rows that vary most. Rows with gaps count only if few are complete."""
    values, depths = measurements.values.to_numpy(float), measurements.depths

    def logs_of(rows: Floats) -> Floats:
        if measurements.scale:
            return np.where(np.isnan(rows), row_means(rows)[:, None], rows)
        return np.log2(rows * depths.mean() / depths + 5)  # the 5 keeps counting noise from leading

    complete = kept & ~np.isnan(values).any(axis=1)
    rows = np.flatnonzero(complete if complete.sum() >= _VARIABLE_GENES else kept)
    variances = by_blocks(lambda block: logs_of(block).var(axis=1), values)[rows]
    return logs_of(values[rows[np.argsort(-variances, kind="stable")[:_VARIABLE_GENES]]])


def _components(logs: NDArray[np.float64], design: Design) -> tuple[np.ndarray, np.ndarray]:
    none = np.full((logs.shape[1], 2), np.nan), np.full(2, np.nan)
    if min(logs.shape) < 3:
        return none
    _, spread, axes = np.linalg.svd(logs - logs.mean(axis=1, keepdims=True), full_matrices=False)
    if spread[0] == 0:
        return none
    scores = axes[:2].T * spread[:2]
    scores *= np.where(scores[design.treated].sum(axis=0) < 0, -1, 1)
    return scores.round(4), (spread[:2] ** 2 / np.sum(spread**2)).round(4)


def warn_if_off_centre(ratios: NDArray[np.float64]) -> None:
    if len(ratios) < 20:
        return
    centre = float(np.median(ratios))
    spread = 1.4826 * float(np.median(np.abs(ratios - centre)))
    if abs(centre) > _OFF_CENTRE * spread and abs(centre) > 1e-9:
        log.warning(
            "The log ratios are off centre (median %.2f, spread %.2f), most likely from unequal "
            "depth, so the ranking favours %s. %s corrects this.",
            centre,
            spread,
            "increases" if centre > 0 else "decreases",
            setting("normalize", "median"),
        )
