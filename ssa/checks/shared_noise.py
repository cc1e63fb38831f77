"""Assays that share much of their noise, as two measures of one library do.

A gene that is extreme by chance in one is then extreme in the other. A long list can bear a few
such genes, and a short one can't.
"""

import logging
import math
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from ssa.checks.doubts import SHARED_NOISE, TOO_MUCH_SHARED, Doubt, Selection
from ssa.methods.procedures import Decision
from ssa.models.arrays import Floats
from ssa.nulls.decoys import DECOYS
from ssa.nulls.evidence import Evidence

log = logging.getLogger(__name__)

_MUCH, _MOST = 0.3, 0.45  # correlations
SHORT_LIST = 200
_MUCH_OF_A_LIST = 0.25
_WEAK = 2  # times the width of the z-scores
_FEWEST_WEAK = 300  # genes
_SQUARED = 0.85  # the sizes of two weak z-scores correlate about this many times r squared


def check_shared_noise(selection: Selection) -> list[Doubt]:
    """Draws allow for most of it, where both assays have them. P-values and ranks don't."""
    _, assays, _, method, decision = selection
    if not decision.count:
        return []
    needed, is_short = method.needed(len(assays)), decision.count < SHORT_LIST
    sharing, in_decoys = [], [(0.0, "", "")]
    for (name, assay), (other_name, other) in combinations(assays.items(), 2):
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
        log.warning(
            f"Even the weak genes agree in {first} and {second} (a correlation of "
            f"{correlation:.2f}), as they do in two analyses of the same samples. If that is "
            "shared noise, it could make much of this list. Give both as counts or values, with "
            "one name for each specimen, or use separate specimens."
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
    sizes = np.array([_z_sizes(first), _z_sizes(second)])
    widths = np.array([_width(assay) for assay in sizes])
    weak = np.all(sizes < _WEAK * widths[:, None], axis=0)
    if weak.sum() < _FEWEST_WEAK or not np.ptp(sizes[:, weak], axis=1).all():
        return 0.0
    signs = np.array([first.signs[0], second.signs[0]])[:, weak]
    if np.all(signs.min(axis=1) < 0) and np.all(signs.max(axis=1) > 0):
        seen = abs(np.corrcoef(sizes[:, weak] * signs)[0, 1])
    else:
        seen = math.sqrt(np.clip(np.corrcoef(sizes[:, weak])[0, 1] / _SQUARED, 0, 1))
    variances = widths**2
    if first.p_values is None or second.p_values is None:
        variances[:] = variances.max()  # ranks have no width, so the other's stands for it
    unexplained = seen * np.sqrt(variances.prod()) - np.sqrt((variances - 1).prod())
    return float(max(0, min(seen, unexplained)))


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
