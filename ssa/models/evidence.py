"""What one assay offers for judging its genes, beside its table: shuffles, p-values, or neither."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.analysis.details import save_arrays
from ssa.analysis.score import Experiment, relabelled
from ssa.fdr.calibrated import benjamini_hochberg
from ssa.fdr.nulls import Evidence
from ssa.models.shuffles import FEWEST, Relabellings

MODERATED = "|moderated t|"
RAW_RATIO = "raw log ratio"  # the label of an effect that is not corrected for depth


@dataclass(frozen=True)
class AssayEvidence:
    """Its arrays follow the rows of the assay's table."""

    values: Evidence
    own_fdr: NDArray[np.float64] | None = None  # the assay's own adjusted p-values
    moderated: bool = False  # whether `values` has the moderated t in place of the table's z
    pools_replicates: bool = False  # whether it is a ratio, where the count model could be used
    moves_with: tuple[str, ...] = ()  # these three are as in Relabellings
    parted_from: tuple[str, ...] = ()
    lacks: str = "counts"
    significant_only: bool = False  # whether it is a table cut down to its significant genes

    @property
    def for_bound(self) -> Evidence:
        """What the calibrated bound goes by. A few shuffles serve only to check another bound."""
        values = self.values
        return (
            values
            if values.shuffles >= FEWEST
            else values.under(0)._replace(p_values=values.p_values)
        )

    def save(self, path: str | Path) -> None:
        fields = {**self.values._asdict(), **vars(self), "values": None}
        save_arrays({key: value for key, value in fields.items() if value is not None}, path)

    @classmethod
    def load(cls, path: str | Path) -> "AssayEvidence":
        with np.load(path) as stored:
            values = Evidence(*map(stored.get, Evidence._fields))
            plain = {key: each.item() for key, each in stored.items() if not each.ndim}
            plain |= {key: tuple(stored[key].tolist()) for key in ("moves_with", "parted_from")}
            return cls(values, stored.get("own_fdr"), **plain)


def from_counts(experiment: Experiment, table: pd.DataFrame, plan: Relabellings) -> AssayEvidence:
    """`table` is what `compare` made of the experiment."""
    kept = table["statistic"].notna().to_numpy()
    scores, p_values = relabelled(experiment, [experiment.treated, *plan.labels])

    def for_all_genes(values: NDArray[np.float64]) -> NDArray[np.float64]:
        spread = np.full((*values.shape[:-1], len(kept)), np.nan)
        spread[..., kept] = values
        return spread

    scores = for_all_genes(scores)
    if p_values is None:
        evidence = from_shuffles(Evidence(np.abs(scores), signs_of(scores)), None, plan)
        return replace(evidence, pools_replicates=len(experiment.samples) > 2)
    values = Evidence(np.abs(scores), signs_of(scores), for_all_genes(p_values))
    return replace(from_shuffles(values, table["p_value"].to_numpy(), plan), moderated=True)


def from_shuffles(
    values: Evidence, p_values: NDArray[np.float64] | None, plan: Relabellings
) -> AssayEvidence:
    """`p_values` are those of the assay's table."""
    return AssayEvidence(
        values,
        own_fdr=None if p_values is None else benjamini_hochberg(p_values),
        moves_with=plan.moves_with,
        parted_from=plan.parted_from,
        lacks=plan.lacks,
    )


def from_table(table: pd.DataFrame, p_values: str) -> AssayEvidence:
    """`p_values` is `raw`, `adjusted` or `significant` where the statistic is -log10 of those."""
    statistic, effect = table[["statistic", "effect"]].to_numpy(float).T
    p = 10.0**-statistic if p_values in ("raw", "adjusted") else None
    own_fdr = benjamini_hochberg(p) if p is not None and p_values == "raw" else p
    values = Evidence(statistic[None], signs_of(effect[None]), p)
    return AssayEvidence(values, own_fdr, significant_only=p_values == "significant")


def signs_of(values: NDArray[np.float64]) -> NDArray[np.int8]:
    return np.nan_to_num(np.sign(values)).astype(np.int8)
