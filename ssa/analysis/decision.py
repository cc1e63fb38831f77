"""Applying the method to joined statistics, and saying when it can't be expected to work."""

import logging
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.analysis.joining import Joined
from ssa.analysis.method import Method
from ssa.fdr import discover, held_back_by_density, least_qvalue, rectangles

log = logging.getLogger(__name__)

_CORRELATED = 0.3


@dataclass(frozen=True)
class Decision:
    discovered: NDArray[np.bool_]
    q_values: NDArray[np.float64]  # NaN with two thresholds, which have none
    thresholds: list[tuple[float, ...]] = field(default_factory=list)  # of each best region
    regions: list[NDArray[np.bool_]] = field(default_factory=list)
    curve: tuple[NDArray[np.int64], NDArray[np.float64]] | None = None  # genes taken, and FDP


def decide(statistics: pd.DataFrame, method: Method) -> Decision:
    values = statistics.to_numpy(float)
    nothing, no_q = np.zeros(len(values), bool), np.full(len(values), np.nan)
    if not len(values):
        return Decision(nothing, no_q)
    if method.thresholds == "two":
        regions = rectangles(values[:, 0], values[:, 1], method.alpha, method.rho)
        inside = [region.rejected for region in regions]
        corners = [tuple(region.thresholds) for region in regions]
        return Decision(inside[0] if regions else nothing, no_q, corners, inside)
    found = discover(
        values, method.alpha, method.bound, method.rho, method.rank, looseness=method.looseness
    )
    corners = [found.thresholds] if found.thresholds else []
    curve = (found.curve.n_rejected, found.curve.fdp)
    return Decision(found.rejected, found.qvalues, corners, curve=curve)


def gene_rows(joined: Joined, decision: Decision, method: Method) -> pd.DataFrame:
    """A row for each tested gene, the strongest first."""
    ranks = joined.statistics.rank(ascending=False, method="min").astype(int)
    table = pd.DataFrame({"symbol": joined.symbols})
    for assay in joined.statistics:
        table[f"{assay}_effect"] = joined.effects[assay]
        table[f"{assay}_statistic"] = joined.statistics[assay]
        table[f"{assay}_rank"] = ranks[assay]
    signs = np.sign(joined.effects.to_numpy())
    table["direction"] = np.select(
        [(signs > 0).all(axis=1), (signs < 0).all(axis=1), (signs > 0).any(1) & (signs < 0).any(1)],
        ["up", "down", "mixed"],
        "unknown",
    )
    table["q_value"] = decision.q_values
    table["discovered"] = decision.discovered
    if method.thresholds == "two":
        table["regions"] = [
            ";".join(str(k) for k, region in enumerate(decision.regions, 1) if region[i])
            for i in range(len(table))
        ]
    worst = ranks.to_numpy().max(axis=1, initial=0)
    order = np.lexsort([worst, np.nan_to_num(decision.q_values), ~decision.discovered])
    return table.iloc[order].reset_index()


def advise(statistics: pd.DataFrame, decision: Decision, method: Method) -> None:
    """Warn of whatever makes this result mean less, or other, than it seems to."""
    n = len(statistics)
    if n == 0:
        log.warning(
            "No gene has a statistic in every assay, so nothing could be tested. "
            "If windows hold few reads, lower `min_count`."
        )
        return
    rho, rank, looseness = method.rho, method.rank, method.looseness
    values = statistics.to_numpy(float)
    least = least_qvalue(values, method.bound, rho, rank, looseness=looseness)
    if least > method.alpha and not decision.discovered.any():
        untied = np.arange(n, dtype=float)[:, None].repeat(values.shape[1], axis=1)
        if least_qvalue(untied, method.bound, rho, looseness=looseness) > method.alpha:
            cause = f"{n:,} genes are too few" + (f" at rho = {rho:g}" if rho else "")
        else:
            cause = "too many genes tie at the top" + ("" if rank else ", or the scales differ")
        log.warning(
            "Discovery is impossible here: %s. Even perfect agreement would give q = %.2g, above "
            "alpha, so finding nothing says nothing about the biology.",
            cause,
            least,
        )
    elif method.bound == "product" and method.thresholds == "one":
        more = held_back_by_density(values, method.alpha, rho, rank, looseness=looseness)
        if more:
            log.warning(
                "The paper's bound looks held back by dense signals or many assays. `bound: "
                "adaptive` (--bound adaptive), which is not peer reviewed, finds %s genes, not %s. "
                "Noise that the assays share looks the same, so heed the shuffle check.",
                f"{more:,}",
                f"{decision.discovered.sum():,}",
            )
    if method.thresholds == "two":
        log.warning(
            "Two thresholds don't control the FDR when simultaneous signals are few or absent: in "
            "simulations it reached five times alpha. Use one threshold for a list to publish."
        )
    if len(decision.regions) > 1:
        log.warning(
            "%d regions are equally good, and hold different genes. `discovered` follows the "
            "first, an arbitrary choice; the `regions` column shows them all.",
            len(decision.regions),
        )
    _warn_if_correlated(statistics)


def _warn_if_correlated(statistics: pd.DataFrame) -> None:
    if len(statistics) < 100:
        return
    correlations = np.nan_to_num(np.triu(statistics.corr(method="spearman").to_numpy(), 1))
    first, second = divmod(int(correlations.argmax()), len(correlations))
    if correlations[first, second] > _CORRELATED:
        log.warning(
            "The statistics of %s and %s have a rank correlation of %.2f. Unless most genes truly "
            "respond, they share samples or noise, and the FDR doesn't hold.",
            statistics.columns[first],
            statistics.columns[second],
            correlations[first, second],
        )
