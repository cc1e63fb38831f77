"""Applying the method to joined statistics, and the table of genes that this gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.fdr import discover, rectangles
from ssa.fdr.calibrated import calibrated
from ssa.fdr.method import Method
from ssa.fdr.nulls import Evidence
from ssa.genes.joining import Joined


@dataclass(frozen=True)
class Decision:
    discovered: NDArray[np.bool_]
    q_values: NDArray[np.float64]  # NaN with two thresholds, which have none
    thresholds: list[tuple[float, ...]] = field(default_factory=list)  # of each best region
    regions: list[NDArray[np.bool_]] = field(default_factory=list)
    curve: tuple[NDArray[np.int64], NDArray[np.float64]] | None = None  # genes taken, and FDP

    @property
    def count(self) -> int:
        return int(self.discovered.sum())


def decide(evidence: Sequence[Evidence], method: Method) -> Decision:
    """The rank bounds use only each assay's real statistics and signs."""
    values = np.column_stack([each.statistics[0] for each in evidence])
    nothing, no_q = np.zeros(len(values), bool), np.full(len(values), np.nan)
    if not len(values):
        return Decision(nothing, no_q)
    if method.thresholds == "two":
        regions = rectangles(values[:, 0], values[:, 1], method.alpha, method.rho)
        inside = [region.rejected for region in regions]
        corners = [tuple(region.thresholds) for region in regions]
        return Decision(inside[0] if regions else nothing, no_q, corners, inside)
    if method.bound == "calibrated":
        found = calibrated(evidence, method.alpha, method.direction)
    else:
        found = discover(
            values,
            *(method.alpha, method.bound, method.rho, method.rank),
            looseness=method.looseness,
            direction=method.direction,
            effects=np.column_stack([each.signs[0] for each in evidence]),
        )
    corners = [found.thresholds] if found.thresholds else []
    curve = (found.curve.n_rejected, found.curve.fdp)
    return Decision(found.rejected, found.qvalues, corners, curve=curve)


def as_evidence(joined: Joined) -> list[Evidence]:
    """The joined tables' own statistics and signs, with no null."""
    return [
        Evidence(statistic.to_numpy()[None], np.sign(joined.effects[name].to_numpy())[None])
        for name, statistic in joined.statistics.items()
    ]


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
