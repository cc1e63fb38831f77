"""Replicates that differ no more than two countings of one library would."""

import numpy as np

from ssa.checks.doubts import TECHNICAL, Objection
from ssa.checks.noise import FEWEST_ROWS
from ssa.entrance import setting
from ssa.errors import listing
from ssa.models.arrays import Floats, squared_distances
from ssa.models.design import Design

_LEAST_COUNT = 100  # with fewer reads, counting hides the noise of even a cell line's cultures
_MOST_ROWS = 1000
_MOST_VARIANCE = 1.3  # times that of counting


def check_technical(counts: Floats, design: Design) -> list[Objection]:
    """`counts` is rows x samples. A subject that counts as one replicate may have any samples."""
    least = counts.min(axis=1)
    rows = np.argsort(-least, kind="stable")[:_MOST_ROWS]
    deep = counts[rows[least[rows] >= _LEAST_COUNT]]
    if len(deep) < FEWEST_ROWS:
        return []
    are_replicates = np.equal.outer(design.codes, design.codes)
    if design.is_between_subjects:
        are_replicates &= ~np.equal.outer(design.subjects, design.subjects)
    pairs = np.argwhere(np.triu(are_replicates & (_variance_ratios(deep) < _MOST_VARIANCE), 1))
    if not len(pairs):
        return []
    named = listing((f"{design.samples[a]} and {design.samples[b]}" for a, b in pairs), 3)
    kept = f", with {design.subject} as a plain term" if design.subjects else ""
    return [
        Objection(
            TECHNICAL,
            f"Samples {named} differ no more than counting alone would make them, as technical "
            "replicates do. Those show too little noise, so chance would pass for a response.",
            "Add up each specimen's columns, or name the specimen in a column of the sheet and "
            f"add (1|specimen) to {setting('design')}{kept}.",
            stop="technical_replicates",
        )
    ]


def _variance_ratios(counts: Floats) -> Floats:
    """For each two samples, the variance of their log ratios over what counting gives."""
    weights = 1 / np.mean(1 / counts, axis=1)
    logs = np.log(counts)
    logs -= logs.mean(axis=1, keepdims=True)
    logs -= np.average(logs, axis=0, weights=weights)
    counting = weights @ (1 / counts)
    return squared_distances(logs.T * np.sqrt(weights)) / np.add.outer(counting, counting)
