"""Samples that look like another condition than the one that the sheet gives them.

Real replicates have hidden batches, so some relabelling nearly always fits a little better. One is
reported only if it brings out a response that is too strong for a batch, or that is confined to
some of the genes, as a batch's seldom is.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.linalg import orth

from ssa.checks.doubts import MISLABELLED, Objection
from ssa.checks.noise import Noise, unit_rows
from ssa.models.arrays import Floats, row_squares, without_span
from ssa.models.design import Design

_GENES = 20  # that must fit better; the genes that tell the sexes apart are fewer
_CLEAR_GAIN = 16  # in standard deviations
_LEAST_GAIN = 8
_STANDING_OUT = 10  # times the median gene's response
_MOST_LABELS = 12  # more are a measured number's values, with no look of their own
_SHORTLIST = 8
_MOST_MOVED = 8
_ROUNDING = 1e-9

Moves = dict[int, int]  # for a sample, another whose label it takes


def check_labels(noise: Noise) -> list[Objection]:
    design = noise.design
    if design.shape == "interaction":  # a sample in the wrong cell has the wrong main effects too
        names = ("",) * (design.matrix.shape[1] - 1)
        noise = replace(noise, design=replace(design, tested=names))
    if not noise.is_telling or len(set(design.codes)) > _MOST_LABELS:
        return []
    noise = noise.rows(noise.varies)
    gains = [(_gain(noise, moves), moves) for moves in _candidates(noise)]
    gain, moves = max(gains, key=lambda pair: pair[0], default=(0, {}))
    if not gain:
        return []
    misfits = [
        f"{design.samples[k]} is labelled {design.levels[k]}, but looks like {design.levels[donor]}"
        for k, donor in sorted(moves.items())
    ]
    problem = f"Sample {'; '.join(misfits)}. With wrong labels, the list is too short, or empty."
    remedy = (
        "Check the sheet and the table's columns against your records; if they are right, look "
        "for a batch that the design lacks."
    )
    codes = _relabelled(noise, moves).design.codes
    return [Objection(MISLABELLED, problem, remedy, "labels", shortens=True, codes=codes)]


def _relabelled(noise: Noise, moves: Moves) -> Noise:
    donors = [moves.get(k, k) for k in range(len(noise.design.samples))]
    return replace(noise, design=noise.design.shuffled(np.array(donors)))


def _gain(noise: Noise, moves: Moves) -> float:
    """How much better its best genes fit when relabelled, or 0 if a batch could do as much."""
    other = _relabelled(noise, moves)
    if not other.is_telling:
        return 0
    before, other = noise.squares[other.varies], other.rows(other.varies)
    gain = np.sqrt(max(np.sort((before - other.squares) / other.variances)[-_GENES], 0))
    responses = np.sqrt(row_squares(other.logs @ other.tested_span) / other.variances)
    is_confined = np.sort(responses)[-_GENES] >= _STANDING_OUT * np.median(responses)
    return gain if gain >= (_LEAST_GAIN if is_confined else _CLEAR_GAIN) else 0


def _candidates(noise: Noise) -> Iterator[Moves]:
    """The few relabellings that are worth a look at each gene.

    They are the best single moves, each pair of those, and where repeated moves lead. They are
    judged by all the rows together, each scaled to length 1.
    """
    fit = replace(noise, logs=unit_rows(without_span(noise.logs, orth(noise.design.adjusted))))
    singles = _best_moves(fit, {})
    pairs = [one | other for one, other in combinations(singles, 2) if one.keys() != other.keys()]
    repeated: Moves = {}
    best = singles
    while best and _misfit(fit, best[0]) < _misfit(fit, repeated) - _ROUNDING:
        repeated = best[0]
        best = _best_moves(fit, repeated) if len(repeated) < _MOST_MOVED else []
    as_labelled = _misfit(fit, {})
    for moves in [*singles, *pairs, repeated]:
        if _keeps_replicates(fit, moves) and _misfit(fit, moves) < as_labelled - _ROUNDING:
            yield moves


def _best_moves(fit: Noise, moves: Moves) -> list[Moves]:
    """These moves with one more, in the few ways that fit best, the best first."""
    codes, tested = fit.design.codes, fit.design.tested_columns
    donors = list({code: k for k, code in enumerate(codes)}.values())
    changes = _misfit_changes(_relabelled(fit, moves), tested[donors][:, None] - tested)
    options = [
        (changes[place, k], k, donor)
        for place, donor in enumerate(donors)
        for k, code in enumerate(codes)
        if code != codes[donor] and k not in moves
    ]
    return [moves | {k: donor} for _, k, donor in sorted(options)[:_SHORTLIST]]


def _misfit(fit: Noise, moves: Moves) -> float:
    """The residual sum of squares, less a constant; infinite for labels that can't be fitted."""
    fit = _relabelled(fit, moves)
    return -float(np.sum((fit.logs @ fit.tested_span) ** 2)) if fit.design.is_estimable else np.inf


def _keeps_replicates(fit: Noise, moves: Moves) -> bool:
    """Whether no outlier is given a condition to itself, and no pair loses its contrast."""
    before, after = fit.design, _relabelled(fit, moves).design
    if _mixed_strata(before) - _mixed_strata(after):
        return False
    sizes = Counter(after.codes)
    return all(sizes[code] >= min(size, 2) for code, size in Counter(before.codes).items())


def _misfit_changes(fit: Noise, steps: Floats) -> Floats:
    """Labels x samples: how the residual sum of squares changes if that one sample is relabelled.

    `steps` is labels x samples x tested columns: what each move adds to the sample's row of the
    design matrix. No refit is needed. The move takes the sample's squared residual, over its
    variance, out of the sum, and puts in that of how far the other samples' fit misses it under
    the new label.
    """
    residuals, effects, contrasts = fit.residuals, fit.effects, fit.contrasts
    room, squares = np.maximum(fit.sample_df, _ROUNDING), row_squares(residuals.T)
    # In each row, that miss is in proportion to pull * residual - room * (step . effect).
    pull = 1 + np.sum(steps * contrasts, axis=2)
    misses = (
        pull**2 * squares
        - 2 * pull * room * np.sum(steps * (residuals.T @ effects), axis=2)
        + room**2 * np.sum(steps @ (effects.T @ effects) * steps, axis=2)
    )
    variances = pull**2 * room + room**2 * np.sum(steps @ (contrasts.T @ contrasts) * steps, axis=2)
    return misses / variances - squares / room


def _mixed_strata(design: Design) -> set[tuple[str, ...]]:
    """The strata that hold more than one label."""
    labels = Counter(stratum for stratum, _ in set(zip(design.strata, design.codes, strict=True)))
    return {stratum for stratum, count in labels.items() if count > 1}
