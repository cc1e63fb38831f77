"""Looking at an assay's samples: principal components, and log ratios that are off centre."""

import logging
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from ssa.analysis.score import Experiment

log = logging.getLogger(__name__)

_VARIABLE_GENES = 500
_OFF_CENTRE = 0.5  # of the ratios' spread


class SampleChecks(TypedDict):
    names: list[str]
    conditions: list[str]
    treated: list[bool]
    depths: list[float]
    components: list[list[float]]  # each sample's first two; empty with under three samples
    explained: list[float]


def sample_checks(experiment: Experiment, kept: NDArray[np.bool_]) -> SampleChecks:
    checks = SampleChecks(
        names=[sample.name for sample in experiment.samples],
        conditions=[sample.condition for sample in experiment.samples],
        treated=experiment.treated.tolist(),
        depths=experiment.depths.tolist(),
        components=[],
        explained=[],
    )
    scaled = experiment.counts.to_numpy()[kept] * experiment.depths.mean() / experiment.depths
    if min(scaled.shape) >= 3:
        logs = np.log2(scaled + 5)  # the offset keeps counting noise from leading
        logs = logs[np.argsort(-logs.var(axis=1), kind="stable")[:_VARIABLE_GENES]]
        _, spread, axes = np.linalg.svd(
            logs - logs.mean(axis=1, keepdims=True), full_matrices=False
        )
        if spread[0] > 0:
            scores = axes[:2].T * spread[:2]
            scores *= np.where(scores[experiment.treated].sum(axis=0) < 0, -1, 1)
            checks["components"] = scores.round(4).tolist()
            checks["explained"] = (spread[:2] ** 2 / np.sum(spread**2)).round(4).tolist()
    return checks


def warn_if_off_centre(ratios: NDArray[np.float64]) -> None:
    if len(ratios) < 20:
        return
    centre = float(np.median(ratios))
    spread = 1.4826 * float(np.median(np.abs(ratios - centre)))
    if abs(centre) > _OFF_CENTRE * spread and abs(centre) > 1e-9:
        log.warning(
            "The log ratios are off centre (median %.2f, spread %.2f), most likely from unequal "
            "depth, so the ranking favours %s. `normalize: median` corrects this.",
            centre,
            spread,
            "increases" if centre > 0 else "decreases",
        )
