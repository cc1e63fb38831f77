"""Warnings of whatever makes a result mean less, or other, than it seems to."""

import logging
import math
from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.entrance import setting
from ssa.errors import listing
from ssa.methods.calibrated import caution
from ssa.methods.joint import MARGIN, MOST_ASSAYS
from ssa.methods.procedures import ADAPTIVE, CALIBRATED, JOINT, Decision, Method, Procedure
from ssa.methods.shuffled_counts import too_many
from ssa.nulls.assay_evidence import AssayEvidence
from ssa.nulls.shuffles import FEWEST, MOST, Shuffling

log = logging.getLogger(__name__)

_CORRELATED = 0.3
_CAUTIOUS = 3
# On sparse signals the bounds differ by the odd gene, which is no reason to change method.
_LEAST_GAIN = 5
_LEAST_RELATIVE_GAIN = 0.25

_BINS = 5
_TOP = 0.05
_TOO_MUCH = 1.5
_STANDARD_ERRORS = 2.5

_FOR_SHUFFLES = {
    "counts": "Give {} as counts, with replicates, for labels to shuffle.",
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
    if method.procedure.uses_decoys:
        _warn_if_too_short(decision, method)
    elif method.procedure.uses_nulls:
        _warn_if_calibrated_is_weak(assays, decision, method, shuffling)
    elif not _warn_if_impossible(statistics, assays, decision, method):
        _warn_if_held_back(assays, decision, method, verdict)
    if verdict != "failed":
        _warn_if_correlated(statistics, assays)


def _warn_if_calibrated_is_weak(
    assays: Mapping[str, AssayEvidence], decision: Decision, method: Method, shuffling: Shuffling
) -> None:
    evidence = [each.for_bound for each in assays.values()]
    shuffles = max(each.shuffles for each in evidence)
    remedy = "raise `shuffles`" if shuffles == shuffling.most < MOST else "add replicates"
    if names := pooled(assays):
        log.warning(
            "A ratio sums the replicates of %s, so it can't tell a response from a noisy gene, and "
            "the %s bound may find few or none. Set %s.",
            names,
            method.bound,
            setting("statistic", "z"),
        )
    elif caution(evidence) > _CAUTIOUS:
        log.warning(
            "The assays share much of their noise, as two measures of one library would. With so "
            "few shuffles the list has to be kept short to allow for that. For more genes, %s, or "
            "run the assays on separate specimens.",
            remedy,
        )
    elif _suits_joint(assays) and (few := listing(n for n, each in assays.items() if each.leaks)):
        log.warning(
            "With several levels and few replicates in %s, many shuffles repeat the true "
            "response, so the %s bound misses genes. Set %s, which needs no shuffles.",
            *(few, method.bound, setting("bound", JOINT.name)),
        )
    _warn_if_few_shuffles(shuffles, decision, method, "" if shuffles == MOST else f", or {remedy}")


def _warn_if_few_shuffles(shuffles: int, decision: Decision, method: Method, remedy: str) -> None:
    if not shuffles or decision.count or decision.curve is None:
        return
    taken, fdp = decision.curve.n_rejected, decision.curve.fdp
    # These lists would pass but for the least that the bound adds, which is 1 / shuffles.
    nearly = taken[fdp - 1 / (shuffles * taken) <= method.alpha]
    shortest = math.ceil(1 / (shuffles * method.alpha) - 1e-9)
    if nearly.size and nearly[0] < shortest:
        log.warning(
            "With %d shuffles, no list of under %d genes can reach an FDR of %g, and here the top "
            "%d would otherwise have passed. Their q-values are in the table of genes. Raise "
            "`alpha` to accept more doubt%s.",
            *(shuffles, shortest, method.alpha, nearly[nearly < shortest][-1], remedy),
        )


def _warn_if_too_short(decision: Decision, method: Method) -> None:
    shortest = math.ceil(MARGIN / method.alpha)
    if decision.count or decision.curve is None:
        return
    taken, fdp = decision.curve.n_rejected, decision.curve.fdp
    nearly = taken[(fdp - MARGIN / taken <= method.alpha) & (taken <= shortest)]
    if nearly.size:
        log.warning(
            "Under the %s bound, no list of under %d genes can reach an FDR of %g, and here the "
            "top %d would otherwise have passed. Their q-values are in the table of genes. Raise "
            "`alpha` to accept more doubt.",
            *(method.bound, shortest, method.alpha, nearly[-1]),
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


def _warn_if_impossible(
    statistics: pd.DataFrame,
    assays: Mapping[str, AssayEvidence],
    decision: Decision,
    method: Method,
) -> bool:
    n, width = statistics.shape
    rho, rank = method.rho, method.rank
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
    if any(each.for_bound.null != "ranks" for each in assays.values()):
        remedy += f". Or set {to_calibrated(method, assays)}"
    log.warning(
        "Discovery is impossible here: %s. Even perfect agreement would give q = %.2g, above "
        "alpha, so finding nothing says nothing about the biology. %s.",
        *(cause, least, remedy),
    )
    return True


def _warn_if_held_back(
    assays: Mapping[str, AssayEvidence], decision: Decision, method: Method, verdict: str
) -> None:
    procedure = method.procedure
    if not procedure.one_threshold or any(each.significant_only for each in assays.values()):
        return
    evidence = [each.for_bound for each in assays.values()]

    def found_by(other: Procedure) -> int:
        return other.decide(evidence, method).count

    gain = "It finds {:,} genes, not {:,}, but is not peer reviewed."
    can_calibrate = not too_many(sum(bool(each.shuffles) for each in evidence))
    if can_calibrate and pooled(assays):
        # What z-scores would find isn't known, but either bound can show the loss.
        more = max(found_by(CALIBRATED), 0 if verdict == "failed" else found_by(ADAPTIVE))
        remedy = f"Set {to_calibrated(method, assays)}. That bound is not peer reviewed."
    elif can_calibrate and any(each.null != "ranks" for each in evidence):
        more = found_by(CALIBRATED)
        remedy = f"Set {to_calibrated(method, assays)}. {gain.format(more, decision.count)}"
    else:  # with ranks alone, the calibrated bound has nothing to gain from
        more = found_by(ADAPTIVE)
        remedy = f"Set {setting('bound', ADAPTIVE.name)}. {gain.format(more, decision.count)}"
    if more - decision.count >= max(_LEAST_GAIN, _LEAST_RELATIVE_GAIN * decision.count):
        log.warning(
            "The %s bound is held back here, as it is by many responding genes or many assays. %s",
            *("paper's" if procedure.peer_reviewed else procedure.name, remedy),
        )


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
        log.warning(
            "The statistics of %s and %s have a rank correlation of %.2f. Unless many genes truly "
            "respond, they share specimens or noise, which breaks the FDR. %s",
            *(first, second, correlation),
            "If they share specimens, give each specimen one sample name in both."
            if assays[first].for_bound.shuffles and assays[second].for_bound.shuffles
            else "Check that they come from separate specimens.",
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


def warn_if_following_depth(statistics: pd.DataFrame, ratios: Mapping[str, Ratio]) -> None:
    """`ratios` are the assays that take one, and that no shuffles allow for."""
    if not ratios:
        return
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
                    "The top genes of both %s and %s lean to %s's %s windows, so by chance alone "
                    "they meet %.1f times as often as the method assumes, which can break the FDR. "
                    "%s",
                    *(name, other, name, lean, excess, ratio.remedy(name)),
                )
                break


def for_shuffles(assays: Mapping[str, AssayEvidence]) -> str:
    """What would give enough shuffles to each of the assays that has too few."""
    lacking = {
        text: [name for name, each in assays.items() if each.lacks == lack]
        for lack, text in _FOR_SHUFFLES.items()
    }
    return " ".join(text.format(listing(names)) for text, names in lacking.items() if names)


def pooled(assays: Mapping[str, AssayEvidence]) -> str:
    """The assays that have replicates, and throw away what those say by taking a ratio of sums."""
    return listing(name for name, each in assays.items() if each.pools_replicates)


def to_calibrated(method: Method, assays: Mapping[str, AssayEvidence]) -> str:
    """What to set."""
    text = setting("bound", CALIBRATED.name)
    if names := pooled(assays):
        text += f", with {setting('statistic', 'z')} for {names}"
    if method.rank_settings:
        text += f", and remove {listing(method.rank_settings)}"
    return text


def or_joint(assays: Mapping[str, AssayEvidence]) -> str:
    """A sentence to follow `for_shuffles`, where decoys could do what shuffles can't."""
    unshuffled = [each for each in assays.values() if not each.for_bound.shuffles]
    if _suits_joint(assays) and any(each.could_have_decoys for each in unshuffled):
        return f" Or set {setting('bound', JOINT.name)}, which has a null for this design."
    return ""


def _suits_joint(assays: Mapping[str, AssayEvidence]) -> bool:
    return len(assays) <= MOST_ASSAYS and all(each.suits_joint for each in assays.values())


def in_enough(method: Method, assays: int) -> str:
    """Where a gene must be tested, and respond."""
    needed = method.needed(assays)
    return "every assay" if needed == assays else f"at least {needed} of the {assays} assays"
