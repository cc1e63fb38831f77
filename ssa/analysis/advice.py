"""Warnings of whatever makes a result mean less, or other, than it seems to."""

import logging
import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ssa.analysis.decision import Decision, decide
from ssa.analysis.method import Method
from ssa.fdr import least_qvalue
from ssa.fdr.calibrated import caution
from ssa.fdr.nulls import Evidence

log = logging.getLogger(__name__)

_CORRELATED = 0.3
_CAUTIOUS = 3
# On sparse signals the bounds differ by the odd gene, which is no reason to change method.
_LEAST_GAIN = 5
_LEAST_RELATIVE_GAIN = 0.25


def advise(
    real: Mapping[str, Evidence],
    with_nulls: Sequence[Evidence],
    decision: Decision,
    method: Method,
    verdict: str,
) -> None:
    """`real` has the statistics that the decision was made on, and `verdict` is the shuffles'."""
    statistics = pd.DataFrame({name: each.statistics[0] for name, each in real.items()})
    if statistics.empty:
        log.warning(
            "No gene has a statistic in every assay, so nothing could be tested. "
            "If windows hold few reads, lower `min_count`."
        )
        return
    if method.bound == "calibrated":
        _warn_if_few_shuffles(max(each.shuffles for each in with_nulls), decision, method)
        if caution(with_nulls) > _CAUTIOUS:
            log.warning(
                "The assays share much of their noise, as two measures of one library would. With "
                "so few replicates the list has to be kept short to allow for that. For more "
                "genes, add replicates, or run the assays on separate specimens."
            )
    elif method.thresholds == "two":
        _warn_of_two_thresholds(decision)
    if method.bound != "calibrated" and not _warn_if_impossible(statistics, decision, method):
        _warn_if_held_back(with_nulls, decision, method)
    if verdict not in ("passed", "failed"):  # or the shuffles have settled it
        _warn_if_correlated(statistics)


def _warn_if_few_shuffles(shuffles: int, decision: Decision, method: Method) -> None:
    if not shuffles or decision.count or decision.curve is None:
        return
    taken, fdp = decision.curve
    # These lists would pass but for the least that the bound adds, which is 1 / shuffles.
    nearly = taken[fdp - 1 / (shuffles * taken) <= method.alpha]
    shortest = math.ceil(1 / (shuffles * method.alpha) - 1e-9)
    if nearly.size and nearly[0] < shortest:
        log.warning(
            "With %d shuffles, no list of under %d genes can reach an FDR of %g, and here the top "
            "%d would otherwise have passed. Their q-values are in the table of genes. Raise "
            "`alpha` to accept more doubt, or add replicates.",
            *(shuffles, shortest, method.alpha, nearly[nearly < shortest][-1]),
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
    rho, rank, looseness = method.rho, method.rank, method.looseness
    least = least_qvalue(statistics.to_numpy(), method.bound, rho, rank, looseness=looseness)
    if least <= method.alpha or decision.count:
        return False
    untied = np.arange(n, dtype=float)[:, None].repeat(width, axis=1)
    if least_qvalue(untied, method.bound, rho, looseness=looseness) > method.alpha:
        cause = f"{n:,} genes are too few" + (f" at rho = {rho:g}" if rho else "")
        remedy = "Lower `rho`" if rho else "Give every tested gene"
    else:
        cause = "too many genes tie at the top" + ("" if rank else ", or the scales differ")
        remedy = "Use a statistic with fewer ties" if rank else "Leave ranking on"
    log.warning(
        "Discovery is impossible here: %s. Even perfect agreement would give q = %.2g, above "
        "alpha, so finding nothing says nothing about the biology. %s, or set `bound: calibrated`.",
        *(cause, least, remedy),
    )
    return True


def _warn_if_held_back(evidence: Sequence[Evidence], decision: Decision, method: Method) -> None:
    # With ranks alone, the calibrated bound has nothing to gain from.
    better = "adaptive" if all(each.null == "ranks" for each in evidence) else "calibrated"
    if better == method.bound or method.thresholds == "two":
        return
    other = method._replace(bound=better)
    more = decide(evidence, other).count
    if more - decision.count >= max(_LEAST_GAIN, _LEAST_RELATIVE_GAIN * decision.count):
        log.warning(
            "The %s bound is held back here, as it is by many responding genes or many assays. Set "
            "`bound: %s` (--bound %s), which is not peer reviewed: it finds %s genes, not %s.",
            *("paper's" if method.bound == "product" else method.bound, better, better),
            *(f"{more:,}", f"{decision.count:,}"),
        )


def _warn_if_correlated(statistics: pd.DataFrame) -> None:
    if len(statistics) < 100:
        return
    correlations = np.nan_to_num(np.triu(statistics.corr(method="spearman").to_numpy(), 1))
    first, second = divmod(int(correlations.argmax()), len(correlations))
    if correlations[first, second] > _CORRELATED:
        log.warning(
            "The statistics of %s and %s have a rank correlation of %.2f. Unless many genes truly "
            "respond, they share samples or noise, which breaks the FDR. Check that they come from "
            "separate specimens, or give both as counts so that shuffles can tell.",
            *(statistics.columns[first], statistics.columns[second], correlations[first, second]),
        )
