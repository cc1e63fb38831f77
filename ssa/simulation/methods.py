"""The procedures that a simulation can compare, by their names in the config."""

import numpy as np

from ssa.fdr import discover, rectangles
from ssa.fdr.arguments import BOUNDS
from ssa.simulation.comparators.gpa import gpa
from ssa.simulation.comparators.overlap import overlap
from ssa.simulation.comparators.radjust import radjust
from ssa.simulation.comparators.repfdr import repfdr
from ssa.simulation.models import Sample
from ssa.simulation.setting import Setting

_COMPARATORS = {"gpa", "repfdr", "radjust", "radjust_adaptive"}
NEED_P_VALUES = _COMPARATORS | {"true_p", "overlap"}
NEED_TWO_SEQUENCES = _COMPARATORS | {"two_thresholds"}


def rejected(method: str, sample: Sample, setting: Setting, alpha: float) -> np.ndarray:
    """Which features the method declares to be simultaneous signals."""
    if method in BOUNDS:
        return discover(
            sample.statistics, alpha, method, rank=setting.rank, looseness=setting.looseness
        ).rejected
    match method:
        case "unranked":
            return discover(sample.statistics, alpha, rank=False).rejected
        case "true_p":
            return discover(-np.log10(sample.p), alpha, rank=False).rejected
        case "two_thresholds":
            regions = rectangles(sample.statistics[:, 0], sample.statistics[:, 1], alpha)
            return regions[0].rejected if regions else np.zeros(setting.features, dtype=bool)
        case "gpa":
            return gpa(sample.p, alpha)
        case "repfdr":
            assert sample.z is not None
            return repfdr(sample.z, alpha)
        case "radjust" | "radjust_adaptive":
            return radjust(sample.p, alpha, adaptive=method == "radjust_adaptive")
        case "overlap":
            return overlap(sample.p, alpha)
    raise ValueError(f"unknown method {method!r}")
