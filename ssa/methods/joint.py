"""The joint bound: a mixture model ranks the features, and decoys count the false ones.

It is ssa's own, and docs/joint.md gives it in full. The model never vouches for itself, since its
own estimate of the FDR fails on real noise.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssa.fdr.direction import votes_of
from ssa.fdr.one_threshold import Curve, least_over_looser
from ssa.methods.chance import Chance, count_passing
from ssa.methods.states import CELLS, WEAKEST, Mixture, Observations, members
from ssa.models.arrays import Floats, blocks
from ssa.nulls.correlated import correlate
from ssa.nulls.decoys import COUNT
from ssa.nulls.evidence import Evidence
from ssa.nulls.null import Null
from ssa.nulls.p_values import HALF_A_GENE, stand_in_decoys

MOST_ASSAYS = 8  # the work doubles with each

# The V false discoveries that the decoys show count as V + SLACK sqrt(V) + MARGIN. A short list
# needs that, since its length was chosen by looking.
SLACK, MARGIN = 0.5, 0.25

_NEGLIGIBLE = 1e-4  # a posterior
_SHOWN_DECOYS = 40


class JointDiscoveries(NamedTuple):
    qvalues: np.ndarray
    responds: np.ndarray  # assays x features: those with like votes, in the likeliest claimed state
    curve: Curve
    chance: Chance | None


def joint(
    evidence: Sequence[Evidence],
    nulls: Sequence[Null],
    needed: int,
    direction: str,
    correlations: Floats | None = None,
) -> JointDiscoveries:
    """The q-value of each feature's claim to respond in at least `needed` assays.

    Args:
        evidence: Each assay's statistics with their decoys, which must be free of signal, or else
            its p-values. A feature that an assay didn't test has NaN there.
        nulls: Which of those each assay has.
        needed: From 2 to the number of assays.
        direction: `any`; `same`, for `needed` assays with one sign; or `opposite`, for two assays.
        correlations: Those of the assays' nulls, which the decoys are then given.
    """
    rows = 1 + (max(assay.draws for assay in evidence) or COUNT)
    shape = len(evidence), rows, evidence[0].statistics.shape[1]
    p, votes = np.empty(shape, np.float32), np.empty(shape, np.int8)
    for d, (assay, null) in enumerate(zip(evidence, nulls, strict=True)):
        p[d], votes[d] = null.tail(evidence, d), assay.signs
        if not assay.draws:
            p[d, 1:], votes[d, 1:] = stand_in_decoys(p[d, 0], null, rows - 1, seed=d)
    if correlations is not None:
        correlate(p[:, 1:], votes[:, 1:], correlations)
    for d in range(len(evidence)):
        votes[d] = votes_of(votes[d], d, direction)
    votes[np.isnan(p)] = 0
    chance = None
    if any(assay.draws for assay in evidence):
        shown = list(enumerate(1 + min(assay.draws, _SHOWN_DECOYS) for assay in evidence))
        shares = [p[d, :count] for d, count in shown]
        chance = count_passing(shares, [votes[d, :count] for d, count in shown], needed)
    votes[p > WEAKEST] = 0

    mixture = Mixture.fitted(p[:, 0].astype(float))
    observed = Observations(mixture.ratios_in_place(p), votes)
    odds = mixture.odds(observed.at(np.s_[:, 0]), needed)
    cuts, places, ties = np.unique(-odds, return_inverse=True, return_counts=True)
    false, responds = _false_discoveries(mixture, observed, needed, -cuts)
    listed = np.cumsum(ties)
    fdp = (false + SLACK * np.sqrt(false) + margin(evidence)) / listed
    possible = cuts < 0
    qvalues = least_over_looser(np.where(possible, fdp, 1))[places]
    curve = Curve(listed[possible], fdp[possible])
    return JointDiscoveries(qvalues, responds, curve, chance)


def margin(evidence: Sequence[Evidence]) -> float:
    """The false discoveries that are added to those of any list."""
    return MARGIN if all(assay.draws for assay in evidence) else HALF_A_GENE


def _false_discoveries(
    mixture: Mixture, observed: Observations, needed: int, cuts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The false discoveries expected at each falling cut on the odds, and the `responds` field.

    A feature is false if it is in a state that lacks the votes. So for each such state, its assays
    that don't respond are given each decoy in turn, and those that pass count by its posterior.
    All take the same decoy, which allows for shared noise, and for features that are always noisy.
    """
    width, rows, count = observed.ratios.shape
    in_state = members(width)
    false, responds = np.zeros(len(cuts) + 1), np.zeros((width, count), bool)
    for part in blocks(count, max(2**width, width * rows // 4), CELLS):
        block = observed.at(np.s_[:, :, part])
        real = block.at(np.s_[:, 0])
        posterior, claimed = mixture.weigh(real, needed)
        best = np.where(claimed, posterior, 0).argmax(axis=0)
        ways = in_state[:, best] * real.votes
        responds[:, part] = ways == np.where(ways.sum(axis=0) < 0, -1, 1)
        for state, weights in enumerate(np.where(claimed, 0, posterior)):
            features, decoyed = _decoyed(block, in_state[:, state], weights > _NEGLIGIBLE, needed)
            first_passed = np.searchsorted(-cuts, -mixture.odds(decoyed, needed))
            false += np.bincount(first_passed, weights[features], len(false))
    return np.cumsum(false[:-1]) / (rows - 1), responds


def _decoyed(
    observed: Observations, kept: np.ndarray, wanted: np.ndarray, needed: int
) -> tuple[np.ndarray, Observations]:
    """For each wanted feature and decoy with enough votes: the feature, and its observations.

    `observed` is assays x (1 + decoys) x features, and the `kept` assays keep their real ones.
    """
    features = np.flatnonzero(wanted)
    voting = np.zeros((observed.votes.shape[1] - 1, len(features)), np.int8)
    for votes, is_kept in zip(observed.votes, kept, strict=True):
        voting += (votes[:1, features] if is_kept else votes[1:, features]) != 0
    decoys, chosen = np.nonzero(voting >= needed)
    assays, rows = np.arange(len(kept))[:, None], np.where(kept[:, None], 0, 1 + decoys)
    return features[chosen], observed.at((assays, rows, features[chosen]))
