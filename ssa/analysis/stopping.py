"""Whether what the checks found would change a list, and so must stop the run."""

import logging
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np

from ssa.analysis.score import Scores
from ssa.checks.doubts import Doubt, Objection
from ssa.checks.normalization import are_tilted
from ssa.checks.replicates import SUBJECTS_REMEDY, in_words
from ssa.checks.unused_columns import Listed, check_unused_columns
from ssa.genes.namings import Rows
from ssa.methods.calibrated import benjamini_hochberg
from ssa.models.arrays import thinned
from ssa.nulls.evidence import at_rows
from ssa.stops import stop

log = logging.getLogger(__name__)

_ALPHA = 0.05  # of the list that one assay's table of tests is judged by
_MOST_ROWS = 2000  # of a list, and of the others
_MUCH, _FEWEST = 0.1, 3  # of a list's genes


def settled(objection: Objection, *, matters: bool, source: str = "") -> Doubt:
    """Stop if the objection matters, and otherwise warn and return its doubt."""
    problem = f"{source}: {objection.problem}" if source else objection.problem
    if objection.stop and matters:
        stop(objection.stop, problem, objection.remedy)
    else:
        log.warning("%s %s", problem, objection.remedy)
    return objection.doubt


def assay_doubts(name: str, scores: Scores, listed: Rows, *, may_stop: bool) -> list[Doubt]:
    """Settle one assay's objections. `listed` has its table's rows that respond in a discovery."""
    doubts = []
    for objection in scores.objections:
        matters = objection.shortens or len(listed) > 0
        if objection.tilt:
            effects, statistics = scores.table[["effect", "statistic"]].to_numpy(float)[listed].T
            tilted = are_tilted(effects, 10.0**-statistics, objection.tilt).sum()
            matters = tilted >= max(_FEWEST, _MUCH * len(listed))
        if objection.codes and _sheet_explains(scores, objection.codes):
            matters = False
        stops = bool(matters and may_stop and objection.stop)
        doubts.append(settled(objection, matters=stops, source=scores.source if stops else name))
    return doubts


def _sheet_explains(scores: Scores, codes: Sequence[int]) -> bool:
    """Whether the samples that look like another level have a reason to, in another column.

    They may follow a batch that the user has chosen to ignore, or be a day's weaker response.
    """
    assert scores.samples
    in_sheet, columns = scores.samples.design.codes, scores.columns
    if len(in_sheet) != len(codes):
        return False
    for cells in columns.ignored.values():
        if len(set(zip(cells, codes, strict=True))) == len(set(cells)) <= len(cells) / 2:
            return True
    for cells in [*columns.unused.values(), *columns.ignored.values()]:
        kinds = list(zip(cells, in_sheet, strict=True))
        sizes, moved = Counter(kinds), Counter(compress(kinds, np.not_equal(in_sheet, codes)))
        if all(count == sizes[kind] > 1 for kind, count in moved.items()):
            return True
    return False


def check_sheet(scores: Mapping[str, Scores], listed: Mapping[str, Rows], needed: int) -> None:
    """Stop for an unused column. `listed` has each discovery's row in each assay, or else -1."""
    if not any(assay.columns.unused for assay in scores.values()):
        return
    listed = {name: thinned(rows, _MOST_ROWS) for name, rows in listed.items()}
    assays = {
        name: _listed(scores[name], rows)
        for name, rows in listed.items()
        if scores[name].samples and np.any(rows >= 0)
    }
    check_unused_columns(assays, np.sum([rows >= 0 for rows in listed.values()], axis=0), needed)


def check_alone(scores: Scores) -> None:
    """The same stops for one assay's own tests, whose list is that of Benjamini and Hochberg."""
    assert scores.evidence.adjusted_p is not None and scores.evidence.values.p_values is not None
    listed = np.flatnonzero(scores.evidence.adjusted_p <= _ALPHA)
    check_sheet({"": scores}, {"": listed}, 1)
    assay_doubts("", scores, listed, may_stop=True)
    # A group's list allows for clusters of samples, and this assay's p-values alone don't.
    allowing = benjamini_hochberg(scores.evidence.values.p_values) <= _ALPHA
    if scores.clusters and len(listed) >= max(_FEWEST, 2 * allowing.sum()):
        problem = f"{scores.source}: {in_words(scores.clusters)}"
        stop("technical_replicates", problem, SUBJECTS_REMEDY)


def _listed(scores: Scores, rows: Rows) -> Listed:
    assert scores.samples
    tested = np.flatnonzero(scores.table["statistic"].notna())
    features = np.ones(len(scores.table))
    if scores.features:
        features = scores.table[f"{scores.features.heading}s"].to_numpy()
    p_values = scores.evidence.values.p_values
    return Listed(
        scores.samples.design,
        scores.columns.unused,
        scores.logs(np.concatenate([rows, thinned(tested, _MOST_ROWS)])),
        np.full(len(rows), _ALPHA) if p_values is None else at_rows(p_values, rows),
        at_rows(features, rows),
        rows >= 0,
    )
