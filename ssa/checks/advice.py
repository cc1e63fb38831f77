"""Warnings of whatever makes a result mean less, or other, than it seems to."""

import logging
import math
from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.checks.doubts import FOLLOWS_DEPTH, Doubt
from ssa.entrance import setting
from ssa.errors import listing
from ssa.methods import joint
from ssa.methods.calibrated import caution
from ssa.methods.procedures import Decision, Method
from ssa.nulls.assay_evidence import WITHOUT_P_VALUES, AssayEvidence
from ssa.nulls.null import Shuffling
from ssa.nulls.p_values import HALF_A_GENE
from ssa.nulls.permutations import FEWEST, MOST

log = logging.getLogger(__name__)

_CORRELATED = 0.3
_CAUTIOUS = 3

_BINS = 5
_TOP = 0.05
_TOO_MUCH, _FAILING = 1.5, 2
_STANDARD_ERRORS = 2.5

# Why an assay may have too few shuffles, and the remedy.
SHORTAGES = {
    "counts": "To have it checked, give {} as counts or values, with replicates.",
    "replicates": "To be shuffled, {} would need 3 replicates of each condition, or 4 pairs.",
    "freedom": "The covariates of {} leave too few ways to shuffle, so drop any that isn't needed, "
    "or add replicates: 4 pairs are enough.",
    "null": "The labels of {} are not shuffled, since that is no null for an interaction where "
    "there are main effects.",
    "shuffles": f"Remove `shuffles`, or raise it to {FEWEST} or more.",
}


def advise(
    statistics: pd.DataFrame,
    assays: Mapping[str, AssayEvidence],
    decision: Decision,
    method: Method,
    shuffling: Shuffling,
    verdict: str,
) -> None:
    """`statistics` are those that the decision was made on, and `verdict` is the shuffles'."""
    if statistics.empty:
        log.warning(
            f"No gene has a statistic in {in_enough(method, len(assays))}, so nothing could be "
            "tested. See which genes each assay tested. If a ratio's windows hold few reads, "
            f"lower {setting('min_count')}."
        )
        return
    if not method.procedure.one_threshold:
        _warn_of_two_thresholds(decision)
    if not method.procedure.has_cutoffs:
        _warn_if_too_short(decision, method, joint.margin([a.for_bound for a in assays.values()]))
    elif not method.is_on_ranks:
        _warn_if_calibrated_is_weak(assays, decision, method, shuffling)
    elif not _warn_if_impossible(statistics, decision, method) and method.has_margin:
        _warn_if_too_short(decision, method, HALF_A_GENE)
    if verdict != "failed":
        _warn_if_correlated(statistics, assays)


def _warn_if_calibrated_is_weak(
    assays: Mapping[str, AssayEvidence], decision: Decision, method: Method, shuffling: Shuffling
) -> None:
    evidence = [assay.for_bound for assay in assays.values()]
    shuffles = max(assay.draws for assay in evidence)
    remedy = "raise `shuffles`" if shuffles == shuffling.most < MOST else "add replicates"
    if names := listing(name for name, assay in assays.items() if assay.pools_replicates):
        log.warning(
            "A ratio sums the replicates of %s, so it can't tell a response from a noisy gene, and "
            "few genes or none may be found. Set %s.",
            names,
            setting("statistic", "z"),
        )
    elif caution(evidence) > _CAUTIOUS:
        log.warning(
            "The assays share much of their noise, as two measures of one library would. With so "
            "few shuffles the list has to be kept short to allow for that. For more genes, %s, or "
            "run the assays on separate specimens.",
            remedy,
        )
    margin = 1 / shuffles if shuffles else 0
    if all(assay.draws for assay in evidence):
        _warn_if_too_short(decision, method, margin, "" if shuffles == MOST else f", or {remedy}")
    else:
        _warn_if_too_short(decision, method, margin + HALF_A_GENE)


def _warn_if_too_short(decision: Decision, method: Method, margin: float, remedy: str = "") -> None:
    """`margin` is the least number of false genes that the method counts in any list."""
    if decision.count or decision.curve is None:
        return
    shortest = math.ceil(margin / method.alpha - 1e-9)
    taken, fdp = decision.curve.n_rejected, decision.curve.fdp
    nearly = taken[(fdp - margin / taken <= method.alpha) & (taken < shortest)]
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
            "%d regions are equally good, and hold different genes. `discovered` follows the "
            "first, an arbitrary choice; see the `regions` column for them all.",
            len(decision.regions),
        )


def _warn_if_impossible(statistics: pd.DataFrame, decision: Decision, method: Method) -> bool:
    n, width = statistics.shape
    rank = method.rank
    rho = 0 if method.has_margin else method.rho
    least = method.least_q_value(statistics.to_numpy())
    if least <= method.alpha or decision.count:
        return False
    untied = np.arange(n, dtype=float)[:, None].repeat(width, axis=1)
    if method._replace(rank=True).least_q_value(untied) > method.alpha:
        cause = f"{n:,} genes are too few" + (f" at rho = {rho:g}" if rho else "")
        remedy = f"Lower {setting('rho')}" if rho else "Give every tested gene"
    else:
        cause = "too many genes tie at the top" + ("" if rank else ", or the scales differ")
        remedy = "Use a statistic with fewer ties" if rank else "Leave ranking on"
    log.warning(
        f"Discovery is impossible here: {cause}. Even perfect agreement would give q = "
        f"{least:.2g}, above alpha, so finding nothing says nothing about the biology. {remedy}."
    )
    return True


def _warn_if_correlated(statistics: pd.DataFrame, assays: Mapping[str, AssayEvidence]) -> None:
    """Assays known to share specimens are shuffled together, or have a warning of their own."""
    apart = [
        (first, second)
        for first, second in combinations(assays, 2)
        if second not in assays[first].moves_with + assays[first].parted_from
    ]
    if len(statistics) < 100 or not apart:
        return
    correlations = statistics.corr(method="spearman").fillna(0).to_dict()
    correlation, first, second = max((correlations[a][b], a, b) for a, b in apart)
    if correlation > _CORRELATED:
        remedy = "Check that they come from separate specimens."
        if assays[first].for_bound.draws and assays[second].for_bound.draws:
            remedy = "If they share specimens, give each specimen one sample name in both."
        log.warning(
            f"The statistics of {first} and {second} have a rank correlation of {correlation:.2f}. "
            "Unless many genes truly respond, they share specimens or noise, which breaks the FDR. "
            f"{remedy}"
        )


class Ratio(NamedTuple):
    reads: NDArray[np.float64]  # in each gene's window
    scaled: bool
    has_replicates: bool

    def remedy(self, assay: str) -> str:
        if self.has_replicates:
            return f"Set {setting('statistic', 'z')} for {assay}."
        if self.scaled:
            return f"Give {assay} replicates and {setting('statistic', 'z')}."
        return f"Set {setting('statistic', 'scaled_ratio')} for {assay}."


def check_depths(statistics: pd.DataFrame, ratios: Mapping[str, Ratio]) -> list[Doubt]:
    """`ratios` are the assays that take one, and that no shuffles allow for."""
    if not ratios:
        return []
    doubts = []
    table = statistics.reset_index(drop=True)
    places = table.rank(ascending=False, pct=True)
    for name, ratio in ratios.items():
        bins = (pd.Series(ratio.reads).rank(pct=True) * _BINS).apply(np.ceil)
        for other in table.columns.drop(name):
            # Genes that rank low in the other assay show the ratio's null, with few responses.
            low = table[name][places[other] > 0.5]
            ours = bins[low.index[low.rank(ascending=False, pct=True) <= _TOP]]
            theirs = bins[places[other] <= _TOP]
            if min(len(ours), len(theirs)) < _BINS:
                continue
            # How much more often than at random a top gene of each has a window of the same depth.
            meeting = (
                ours.value_counts(normalize=True) * theirs.value_counts(normalize=True)
            ).sum()
            excess = meeting / (bins.value_counts(normalize=True) ** 2).sum()
            error = np.sqrt((_BINS - 1) / min(len(ours), len(theirs)))  # were one all in one bin
            if excess >= max(_TOO_MUCH, 1 + _STANDARD_ERRORS * error):
                lean = "shallow" if ours.mean() < bins.mean() else "deep"
                log.warning(
                    f"The top genes of both {name} and {other} lean to {name}'s {lean} windows, so "
                    f"by chance alone they meet {excess:.1f} times as often as the method assumes, "
                    f"which can break the FDR. {ratio.remedy(name)}"
                )
                if excess >= _FAILING:
                    doubts.append(FOLLOWS_DEPTH)
                break
    return doubts


def for_shuffles(assays: Mapping[str, AssayEvidence]) -> str:
    """What would give enough shuffles to each of the assays that has too few."""
    short = {
        text: [name for name, assay in assays.items() if assay.shortage == shortage]
        for shortage, text in SHORTAGES.items()
    }
    sentences = [text.format(listing(names)) for text, names in short.items() if names]
    if tables := [name for name, assay in assays.items() if assay.offer == WITHOUT_P_VALUES]:
        sentences.append(f"For more genes, give {listing(tables)} a column of plain p-values.")
    return " ".join(sentences)


def in_enough(method: Method, assays: int) -> str:
    """Where a gene must be tested, and respond."""
    needed = method.needed(assays)
    return "every assay" if needed == assays else f"at least {needed} of the {assays} assays"
