"""The calibrated bound, which is ssa's own. docs/calibrated.md defines it, in these symbols.

A false discovery is null in some sequence. So put a null in the place of each sequence in turn, and
count what still passes.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from ssa.fdr.direction import fitting
from ssa.fdr.one_threshold import Curve, Discoveries, least_over_looser
from ssa.methods.chance import tail_shares
from ssa.methods.shuffled_counts import ShuffledCounts
from ssa.models.arrays import Floats
from ssa.nulls.correlated import passing_by_chance, signed_scores
from ssa.nulls.evidence import Evidence
from ssa.nulls.null import Null
from ssa.nulls.p_values import HALF_A_GENE, P_VALUES
from ssa.nulls.ranks import RANKS
from ssa.nulls.shuffles import SHUFFLES

# A p-value at or under this is promising, and one above it is taken to be a null's.
PROMISING = 0.02
# With fewer shuffles than this, the real labels are the luckiest more than 5% of the time.
FEW = 19
# Signs agree by about 0.06 in two assays of one specimen, 0.2 in RNA-seq and Ribo-seq of one, and
# 0.55 in two halves of one library.
MUCH_SHARING = 0.25


def calibrated(
    evidence: Sequence[Evidence],
    nulls: Sequence[Null],
    alpha: float,
    direction: str = "any",
    correlations: Floats | None = None,
) -> Discoveries:
    """Find the features that are non-null in every sequence, with signs that fit `direction`.

    `correlations` are those to allow for between the sequences' nulls.
    """
    shares = tail_shares(evidence, nulls)
    real = np.array([share[0] for share in shares])
    signs = [assay.signs[0] for assay in evidence]
    fits = fitting(signs, direction)
    t, entry, entering = np.unique(real.max(axis=0)[fits], return_inverse=True, return_counts=True)
    G = np.cumsum(entering)

    V = np.full(len(t), margin(evidence), float)
    for d, null in enumerate(nulls):
        elsewhere = np.delete(real, d, axis=0).max(axis=0)
        if null == RANKS:
            V += t * _at_or_under(elsewhere, t)
            continue
        # Paying for every promising feature, however strict t is, leaves room for p-values that
        # run small in the far tail (Bogomolov and Heller 2018).
        is_null = real[d] > PROMISING
        unpromising = _at_or_under(elsewhere[is_null], np.maximum(t, PROMISING))
        if_independent = t * (1 + unpromising) / (1 - PROMISING)
        if null == P_VALUES:
            V += if_independent
        if correlations is not None and np.count_nonzero(~np.isnan(correlations[d])) > 1:
            scores = signed_scores(real, np.array(signs), correlations)[:, is_null]
            by_chance = passing_by_chance(scores, d, correlations, t, direction)
            V += np.maximum(by_chance / (1 - PROMISING) - if_independent, 0)
    B, under_shuffles = 1, np.zeros(len(t))
    if any(assay.draws for assay in evidence):
        counts = ShuffledCounts(evidence, shares, [t] * len(evidence), direction)
        B, H = counts.B, counts.alone()
        under_shuffles = _least_under_shuffles(H)
        # The sets of sequences take the time, and no q-value needs them where the FDP is over 1.
        hopeful = np.flatnonzero(under_shuffles + B * V < B * G)
        if hopeful.size:
            needed = hopeful[-1] + 1
            estimate, worst = _under_shuffles(
                counts.strictest(needed), {d: H[d][:needed] for d in H}
            )
            # The real labels may be as unlucky as the worst shuffle, or more so.
            under_shuffles[:needed] = estimate + np.maximum(1, worst * caution(evidence))
    curve = Curve(G, (under_shuffles + B * V) / (B * G))

    qvalues = np.ones(len(fits))
    qvalues[fits] = least_over_looser(curve.fdp)[entry]
    adjusted = np.zeros(real.shape)
    if all(null == P_VALUES for null in nulls):
        # Nothing here can check the p-values, so claim no more than each sequence's own list does.
        adjusted = np.array([benjamini_hochberg(p) for p in real])
        qvalues = np.maximum(qvalues, adjusted.max(axis=0))
        levels, entering = np.unique(qvalues[fits], return_counts=True)
        curve = Curve(np.cumsum(entering), levels)

    rejected = qvalues <= alpha
    least_passing = None
    if rejected.any():
        passing = (real <= real[:, rejected].max()) & (adjusted <= alpha)
        pairs = zip(evidence, passing, strict=True)
        least_passing = tuple(float(assay.statistics[0][ok].min()) for assay, ok in pairs)
    return Discoveries(rejected, qvalues, least_passing, curve)


def margin(evidence: Sequence[Evidence]) -> float:
    """M: the false discoveries that are added to any list, for p-values that may run small."""
    return 0 if all(assay.draws or assay.has_exact_tail for assay in evidence) else HALF_A_GENE


def expected_false(evidence: Sequence[Evidence], passing: Sequence[int], direction: str) -> float:
    """The false discoveries that shuffles expect, if a rank bound passes so many in each sequence.

    It has no margin, and leaves out those that are null only in sequences with no shuffles.
    """
    shares = tail_shares(evidence, [SHUFFLES if assay.draws else RANKS for assay in evidence])
    thresholds = [np.sort(share[0])[[k - 1]] for share, k in zip(shares, passing, strict=True)]
    for share, t, k in zip(shares, thresholds, passing, strict=True):
        # Ranks are blind to a labelling that inflates every statistic, so each shuffle passes
        # equally many: as many as the average one would.
        shuffled = share[1:]
        if len(shuffled):
            m = min(k, math.ceil(np.sum(shuffled <= t) / len(shuffled)))
            last = np.sort(shuffled, axis=1)[:, [m - 1]] if m else -1
            share[1:] = np.where(shuffled <= last, 0, np.inf)
    counts = ShuffledCounts(evidence, shares, thresholds, direction)
    return _under_shuffles(counts, counts.alone())[0].item() / counts.B


def benjamini_hochberg(p_values: np.ndarray) -> np.ndarray:
    """Adjusted p-values, over those that aren't NaN."""
    tested = np.count_nonzero(~np.isnan(p_values))
    order = np.argsort(p_values)[:tested]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = least_over_looser(p_values[order] * tested / np.arange(1, tested + 1))
    return adjusted


def _least_under_shuffles(H: Mapping[int, np.ndarray]) -> np.ndarray:
    """A floor for `_under_shuffles`: T is at most the second largest H, and E is not negative."""
    ordered = np.sort(list(H.values()), axis=0).astype(float)
    return ordered.sum(axis=0) - (ordered[-2] if len(H) > 1 else 0)


def _under_shuffles(
    counts: ShuffledCounts, H: Mapping[int, np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """B times the false discoveries that are null in a shuffled sequence, and the most that
    shared noise adds in any one shuffle."""
    total = np.sum(list(H.values()), axis=0)
    twice, E, by_shuffle = np.zeros(len(total)), np.zeros(len(total)), np.zeros((1, len(total)))
    for sequences, S, X in counts.together():
        if len(sequences) == 2:  # a feature that is null in both is in the H of each
            twice = np.maximum(twice, np.min([counts.B * X, *(H[d] for d in sequences)], axis=0))
        # Shared specimens make a feature's noise pass in several sequences at once, more often
        # than shuffling them one by one can show.
        E += np.maximum(0, (S - X).sum(axis=0))
        by_shuffle = by_shuffle + S - X
    return total - twice + E, by_shuffle.max(axis=0)


def caution(evidence: Sequence[Evidence]) -> float:
    """A factor on the margin, above 1 where shuffles are few and the sequences share much noise.

    Then one labelling's luck decides all the sequences at once, and the real one is the luckiest
    too often. The form was chosen on real replicates, to spare all but near-duplicate assays.
    """
    shuffled = [assay for assay in evidence if 0 < assay.draws < FEW]
    agreements = [0.0]
    for first, second in combinations(shuffled, 2):
        maybe_null = ~(first.real_leads | second.real_leads)
        products = first.signs[1:, maybe_null] * second.signs[1:, maybe_null]
        agreements.append(products.sum(dtype=float) / max(products.size, 1))
    return 1 + (max(map(abs, agreements)) / MUCH_SHARING) ** 4


def _at_or_under(values: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
    return np.searchsorted(np.sort(values), thresholds, "right")
