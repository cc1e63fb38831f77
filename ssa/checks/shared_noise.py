"""Assays that share much of their noise, as two measures of one library do.

A gene that is extreme by chance in one is then extreme in the other. A long list can bear a few
such genes, and a short one can't.
"""

import logging
import math
from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from ssa.checks.doubts import SHARED_NOISE, TOO_MUCH_SHARED, Doubt, Selection
from ssa.entrance import setting
from ssa.errors import listing
from ssa.methods.procedures import Decision
from ssa.models.arrays import Floats
from ssa.models.design import Design
from ssa.nulls.decoys import DECOYS
from ssa.nulls.evidence import Evidence
from ssa.nulls.p_values import P_VALUES
from ssa.nulls.permutations import shares_controls

log = logging.getLogger(__name__)

_MUCH, _MOST = 0.3, 0.45  # correlations
SHORT_LIST = 200
_MUCH_OF_A_LIST = 0.25
_WEAK = 2  # times the width of the z-scores
_FEWEST_WEAK = 300  # genes
_SQUARED = 0.85  # the sizes of two weak z-scores correlate about this many times r squared


def check_shared_noise(selection: Selection, designs: Mapping[str, Design]) -> list[Doubt]:
    """Doubt the list for noise that its FDR can't be trusted to allow for.

    Draws allow for most of it, where both assays have them. `designs` are those of the assays with
    samples.
    """
    _, assays, _, method, decision = selection
    if not decision.count:
        return []
    needed, is_short = method.needed(len(assays)), decision.count < SHORT_LIST
    small = _small_with_shared_controls(selection, designs)
    if len(small) >= needed and (is_short or not method.procedure.has_cutoffs):
        log.warning(
            f"{listing(small)} share their controls, and each has too few samples to show which "
            "genes are noisy. Those that are off in one control then seem to respond to every "
            "treatment. Add a replicate of each condition."
        )
        return [TOO_MUCH_SHARED]
    sharing, in_decoys = [], [(0.0, "", "")]
    for (name, assay), (other_name, other) in combinations(assays.items(), 2):
        if _is_allowed_for(selection, designs, name, other_name):
            continue
        if not (assay.for_bound.draws and other.for_bound.draws):
            correlation = noise_correlation(assay.values, other.values)
            is_too_much = is_short and correlation >= _MOST
            if len(assays) == 2:
                false = _by_chance(assay.values, other.values, decision, correlation)
                # On ranks, the list that noise alone gives grows with the number of genes.
                is_too_much |= method.is_on_ranks and false > method.alpha * decision.count
                is_too_much |= correlation >= _MOST and false > _MUCH_OF_A_LIST * decision.count
            if is_too_much:
                sharing.append((correlation, name, other_name))
        elif is_short and assay.null == DECOYS and other_name in assay.moves_with:
            in_decoys.append((decoy_correlation(assay.values, other.values), name, other_name))
    # An assay with noise of its own still vouches for a gene, if the gene can't do without it.
    if len({name for _, *names in sharing for name in names}) >= needed:
        correlation, first, second = max(sharing)
        cause, remedy = _explained(selection, designs, first, second)
        log.warning(
            f"Even the weak genes agree in {first} and {second} (a correlation of "
            f"{correlation:.2f}), as they do {cause}. If that is shared noise, it could make much "
            f"of this list. {remedy}"
        )
        return [TOO_MUCH_SHARED]
    correlation, first, second = max(in_decoys)
    if correlation >= _MUCH:
        log.warning(
            f"The noise of {first} and {second} has a correlation of {correlation:.2f}, as two "
            "measures of one library would. The FDR of so short a list is then less sure. Confirm "
            "it on separate specimens."
        )
        return [SHARED_NOISE]
    return []


def _small_with_shared_controls(selection: Selection, designs: Mapping[str, Design]) -> list[str]:
    """The assays that are too small for any draws, and share their controls with another such.

    On real replicates, the allowance for that leaves a short list, or the joint bound's, with up to
    twice its FDR.
    """
    small = [
        name
        for name, design in designs.items()
        if design.missing_for_decoys and selection.assays[name].null == P_VALUES
    ]
    return [
        name for name in small if any(shares_controls(designs[name], designs[o]) for o in small)
    ]


def _is_allowed_for(
    selection: Selection, designs: Mapping[str, Design], first: str, second: str
) -> bool:
    """Whether the bound took two nulls to be correlated, and that can be trusted.

    It can't where specimens are much alike in both assays. Their wild genes are then the same ones
    far more often than a normal distribution has it.
    """
    correlation = selection.correlation(first, second)
    if np.isnan(correlation):
        return False
    if selection.assays[first].is_gwas or shares_controls(designs[first], designs[second]):
        return True
    return abs(correlation) < _MOST


def _explained(
    selection: Selection, designs: Mapping[str, Design], first: str, second: str
) -> tuple[str, str]:
    """When two such assays share their noise, and the remedy."""
    if selection.assays[first].is_gwas and selection.assays[second].is_gwas:
        remedy = f"Give each trait's p-values, and leave {setting('bound')} unset"
        return "when studies share people", f"{remedy}, or use studies of separate people."
    remedy = "Give both as counts or values, with one name for each specimen"
    if first in designs and second in designs:
        remedy = "Add replicates, with one name for each specimen"
    return "in two analyses of the same samples", f"{remedy}, or use separate specimens."


def _by_chance(first: Evidence, second: Evidence, decision: Decision, correlation: float) -> float:
    """The genes that would pass as the list's do, if the middle of both were correlated noise.

    It counts only those beyond the number that independent assays would give.
    """
    shares = [
        max(2 * ndtr(-sizes[decision.discovered].min() / _width(sizes)), 1e-300)
        for sizes in map(_z_sizes, (first, second))
    ]
    # Both are large where the first is in its upper tail, and the second in either of its own.
    firsts = -ndtri(shares[0] / 2 * np.linspace(0.005, 0.995, 100))
    cut, spread = -ndtri(shares[1] / 2), math.sqrt(max(1 - correlation**2, 1e-6))
    means = correlation * firsts
    seconds = ndtr((means - cut) / spread) + ndtr((-means - cut) / spread)
    return float(len(decision.discovered) * shares[0] * (seconds.mean() - shares[1]))


def decoy_correlation(first: Evidence, second: Evidence) -> float:
    """The size of the noise's correlation, by how often two assays' decoys agree in sign."""
    agreeing = first.signs[1:] * second.signs[1:]
    mean = agreeing.sum(dtype=np.int64) / max(np.count_nonzero(agreeing), 1)
    return abs(float(np.sin(np.pi / 2 * mean)))


def noise_correlation(first: Evidence, second: Evidence) -> float:
    """The size of the weak genes' correlation, less all that a broad response could account for.

    A response that moves most genes a little makes them agree too. But it also widens each assay's
    z-scores, and can add no more to their covariance than it adds to their variances.
    """
    weak = weak_scores(first, second)
    if weak is None:
        return 0.0
    seen = np.corrcoef(weak.scores[0], weak.scores[1])[0, 1]
    seen = abs(seen) if weak.are_signed else math.sqrt(np.clip(seen / _SQUARED, 0, 1))
    variances = weak.widths**2
    if first.p_values is None or second.p_values is None:
        variances[:] = variances.max()  # ranks have no width, so the other's stands for it
    unexplained = seen * np.sqrt(variances.prod()) - np.sqrt((variances - 1).prod())
    return float(max(0, min(seen, unexplained)))


class WeakScores(NamedTuple):
    """Two assays' z-scores, for the genes where each is under `limit` times its width."""

    scores: Floats  # 2 x genes; only their sizes, unless both assays have signs
    widths: Floats
    are_signed: bool
    limit: float = _WEAK


def weak_scores(first: Evidence, second: Evidence) -> WeakScores | None:
    """None if they are too few to show a correlation."""
    sizes = np.array([_z_sizes(first), _z_sizes(second)])
    widths = np.array([_width(assay) for assay in sizes])
    weak = np.all(sizes < _WEAK * widths[:, None], axis=0)
    if weak.sum() < _FEWEST_WEAK or not np.ptp(sizes[:, weak], axis=1).all():
        return None
    signs = np.array([first.signs[0], second.signs[0]])[:, weak]
    are_signed = bool(np.all(signs.min(axis=1) < 0) and np.all(signs.max(axis=1) > 0))
    return WeakScores(sizes[:, weak] * (signs if are_signed else 1), widths, are_signed)


def _width(sizes: Floats) -> float:
    """The median |z| over that of a standard normal, and at least 1."""
    tested = sizes[~np.isnan(sizes)]
    return max(float(np.median(tested) / ndtri(0.75)), 1) if len(tested) else 1


def _z_sizes(evidence: Evidence) -> Floats:
    """|z| for each gene's p-value, or else for its rank."""
    p_values = evidence.p_values
    if p_values is None:
        p_values = pd.Series(evidence.statistics[0]).rank(ascending=False, pct=True).to_numpy()
    return -ndtri(np.maximum(p_values, 1e-300) / 2)
