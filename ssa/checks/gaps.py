"""What an assay's missing values hide: rows that can't be tested, or that one condition lacks."""

import logging

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.errors import listing
from ssa.models.design import Design
from ssa.models.measurements import Measurements

log = logging.getLogger(__name__)


def gaps_of(measurements: Measurements, design: Design, kept: NDArray[np.bool_]) -> pd.DataFrame:
    """By row, its number of `values`, and the level that it is `seen_only_in`, if there is one."""
    index, present = measurements.values.index, measurements.values.notna().to_numpy()
    counts, only = present.sum(axis=1), np.full(len(index), "", object)
    axes = [design.along]
    if design.series and design.shape == "interaction":
        axes.append(design.series)
    for axis in axes:
        for place, label in enumerate(axis.labels):
            inside = present[:, np.array(axis.places) == place].sum(axis=1)
            only[(inside == counts) & (inside > 1) & (only == "")] = label
    unit = measurements.links.unit if measurements.links else "row"
    if untested := np.count_nonzero(~kept):
        log.info(
            f"{untested:,} of {len(kept):,} {unit}s can't be tested: they have too few values, or "
            "ones that never vary."
        )
    if cautious := np.count_nonzero((only != "") & kept):
        log.info(f"Of the {unit}s that one condition alone has, {cautious:,} get a cautious test.")
    if (lone := np.flatnonzero((only != "") & ~kept)).size:
        lone = lone[np.argsort(-counts[lone], kind="stable")]
        subject, pronoun = (f"{unit}s were", "they") if len(lone) > 1 else (f"{unit} was", "it")
        names = listing((f"{index[k]} ({only[k]})" for k in lone.tolist()), 12)
        log.warning(
            f"{len(lone):,} {subject} seen in one condition only, but in too few of its samples, "
            f"too faintly or among too many gaps to be tested, though {pronoun} may respond most "
            f"of all: {names}. The column seen_only_in, in the folder features/, marks each."
        )
    return pd.DataFrame({"values": counts, "seen_only_in": only}, index)
