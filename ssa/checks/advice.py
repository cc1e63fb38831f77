"""Warnings of whatever makes a result mean less, or other, than it seems to."""

import logging
import math
from itertools import combinations

import numpy as np
import pandas as pd

from ssa.checks.doubts import FOLLOWS_DEPTH, Doubt, Selection
from ssa.entrance import setting
from ssa.errors import listing
from ssa.methods import calibrated, joint
from ssa.methods.procedures import Decision, Method
from ssa.models.arrays import Floats
from ssa.nulls.null import Shuffling
from ssa.nulls.p_values import HALF_A_GENE
from ssa.nulls.permutations import MOST

log = logging.getLogger(__name__)

_CORRELATED = 0.3
_CAUTIOUS = 3

_BINS = 5
_TOP = 0.05
_TOO_MUCH, _FAILING = 1.5, 2
_STANDARD_ERRORS = 2.5


def advise(selection: Selection, shuffling: Shuffling, verdict: str) -> None:
    """Warn where the method had little chance, or its FDR may fail. `verdict` is the shuffles'."""
    statistics, assays, evidence, method, decision = selection
    if statistics.empty:
        remedy = f" If a ratio's windows hold few reads, lower {setting('min_count')}."
        log.warning(
            f"No gene has a statistic in {in_enough(method, len(assays))}, so nothing could be "
            "tested. See which genes each assay tested."
            + ("" if all(assay.is_gwas for assay in assays.values()) else remedy)
        )
        return
    if not method.procedure.one_threshold:
        _warn_of_two_thresholds(decision)
    if not method.procedure.has_cutoffs:
        _warn_if_too_short(decision, method, joint.margin(list(evidence.values())))
    elif not method.is_on_ranks:
        _warn_if_calibrated_is_weak(selection, shuffling)
    elif not _warn_if_impossible(statistics, decision, method) and method.has_margin:
        _warn_if_too_short(decision, method, HALF_A_GENE)
    if verdict != "failed":
        _warn_if_correlated(selection)


def _warn_if_calibrated_is_weak(selection: Selection, shuffling: Shuffling) -> None:
    _, assays, evidence, method, decision = selection
    draws = [assay.draws for assay in evidence.values()]
    shuffles = max(draws)
    remedy = "raise `shuffles`" if shuffles == shuffling.most < MOST else "add replicates"
    if ratios := listing(name for name, assay in assays.items() if assay.pools_replicates):
        log.warning(
            f"A ratio sums the replicates of {ratios}, so it can't tell a response from a noisy "
            f"gene, and few genes or none may be found. Set {setting('statistic', 'z')}."
        )
    elif calibrated.caution(list(evidence.values())) > _CAUTIOUS:
        log.warning(
            "The assays share much of their noise, as two measures of one library would. With so "
            "few shuffles the list has to be kept short to allow for that. For more genes, "
            f"{remedy}, or run the assays on separate specimens."
        )
    margin = 1 / shuffles if shuffles else 0
    if all(draws):
        _warn_if_too_short(decision, method, margin, "" if shuffles == MOST else f", or {remedy}")
    else:
        _warn_if_too_short(decision, method, margin + calibrated.margin(list(evidence.values())))


def _warn_if_too_short(decision: Decision, method: Method, margin: float, remedy: str = "") -> None:
    """`margin` is the least number of false genes that the method counts in any list."""
    if decision.count or decision.curve is None:
        return
    shortest = math.ceil(margin / method.alpha - 1e-9)
    sizes, fdp = decision.curve.n_rejected, decision.curve.fdp
    nearly = sizes[(fdp - margin / sizes <= method.alpha) & (sizes < shortest)]
    if nearly.size:
        log.warning(
            f"No list of under {shortest} genes can reach an FDR of {method.alpha:g} with these "
            f"data, and the top {nearly[-1]} would otherwise have passed. Their q-values are in "
            f"the table of genes. Raise {setting('alpha')} to accept more doubt{remedy}."
        )


def _warn_of_two_thresholds(decision: Decision) -> None:
    log.warning(
        "Two thresholds don't control the FDR when simultaneous signals are few or absent: in "
        "simulations it reached five times alpha. Use one threshold for a list to publish."
    )
    if len(decision.regions) > 1:
        log.warning(
            f"{len(decision.regions)} regions are equally good, and hold different genes. "
            "`discovered` follows the first, an arbitrary choice; see the `regions` column for "
            "them all."
        )


def _warn_if_impossible(statistics: pd.DataFrame, decision: Decision, method: Method) -> bool:
    """Return whether even perfect agreement could have found no gene."""
    genes, assays = statistics.shape
    rho = 0 if method.has_margin else method.rho
    least = method.least_q_value(statistics.to_numpy())
    if least <= method.alpha or decision.count:
        return False
    untied = np.arange(genes, dtype=float)[:, None].repeat(assays, axis=1)
    if method._replace(rank=True).least_q_value(untied) > method.alpha:
        cause = f"{genes:,} genes are too few" + (f" at rho = {rho:g}" if rho else "")
        remedy = f"Lower {setting('rho')}" if rho else "Give every tested gene"
    else:
        cause = "too many genes tie at the top" + ("" if method.rank else ", or the scales differ")
        remedy = "Use a statistic with fewer ties" if method.rank else "Leave ranking on"
    log.warning(
        f"Discovery is impossible here: {cause}. Even perfect agreement would give q = "
        f"{least:.2g}, above alpha, so finding nothing says nothing about the biology. {remedy}."
    )
    return True


def _warn_if_correlated(selection: Selection) -> None:
    """Noise that assays are known to share is allowed for, or has a warning of its own."""
    statistics, assays, _, method, _ = selection
    apart = [
        (first, second)
        for first, second in combinations(assays, 2)
        if second not in assays[first].moves_with + assays[first].parted_from
        and np.isnan(selection.correlation(first, second))
    ]
    if len(statistics) < 100 or not apart:
        return
    correlations = statistics.corr(method="spearman").fillna(0).to_dict()
    correlation, first, second = max((correlations[a][b], a, b) for a, b in apart)
    if correlation > _CORRELATED and assays[first].is_gwas and assays[second].is_gwas:
        if method.is_on_ranks:
            log.warning(
                f"The statistics of {first} and {second} have a rank correlation of "
                f"{correlation:.2f}. Unless the traits truly share many genes, the studies share "
                "people, which breaks an FDR that goes by ranks. Check their cohorts."
            )
    elif correlation > _CORRELATED:
        remedy = "Check that they come from separate specimens."
        if assays[first].for_bound.draws and assays[second].for_bound.draws:
            remedy = "If they share specimens, give each specimen one sample name in both."
        log.warning(
            f"The statistics of {first} and {second} have a rank correlation of {correlation:.2f}. "
            "Unless many genes truly respond, they share specimens or noise, which breaks the FDR. "
            f"{remedy}"
        )


def check_depth(selection: Selection, name: str, reads: Floats, *, is_scaled: bool) -> list[Doubt]:
    """Warn if a ratio's top genes and another assay's lie in windows of like depth.

    `name` is the assay that takes the ratio, and `reads` has those in each gene's window there.
    """
    statistics = selection.statistics.reset_index(drop=True)
    places = statistics.rank(ascending=False, pct=True)
    bins = (pd.Series(reads).rank(pct=True) * _BINS).apply(np.ceil)
    if selection.assays[name].pools_replicates:
        remedy = f"Set {setting('statistic', 'z')} for {name}."
    elif is_scaled:
        remedy = f"Give {name} replicates and {setting('statistic', 'z')}."
    else:
        remedy = f"Set {setting('statistic', 'scaled_ratio')} for {name}."
    for other in statistics.columns.drop(name):
        # Genes that rank low in the other assay show the ratio's null, with few responses.
        null = statistics[name][places[other] > 0.5]
        top = bins[null.index[null.rank(ascending=False, pct=True) <= _TOP]]
        other_top = bins[places[other] <= _TOP]
        fewest = min(len(top), len(other_top))
        if fewest < _BINS:
            continue
        # How much more often than at random a top gene of each has a window of the same depth.
        meeting = top.value_counts(normalize=True) * other_top.value_counts(normalize=True)
        excess = meeting.sum() / (bins.value_counts(normalize=True) ** 2).sum()
        error = np.sqrt((_BINS - 1) / fewest)  # were one all in one bin
        if excess >= max(_TOO_MUCH, 1 + _STANDARD_ERRORS * error):
            lean = "shallow" if top.mean() < bins.mean() else "deep"
            log.warning(
                f"The top genes of both {name} and {other} lean to {name}'s {lean} windows, so by "
                f"chance alone they meet {excess:.1f} times as often as the method assumes, which "
                f"can break the FDR. {remedy}"
            )
            return [FOLLOWS_DEPTH] if excess >= _FAILING else []
    return []


def in_enough(method: Method, assays: int) -> str:
    """The words for how many assays a gene must be tested in, and respond in."""
    needed = method.needed(assays)
    return "every assay" if needed == assays else f"at least {needed} of the {assays} assays"
