"""One group's genes with what lies behind them, in the units that are shown."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.analysis.details import Details, load_arrays
from ssa.analysis.result import AssayRecord, GroupRecord
from ssa.models.evidence import RAW_RATIO


@dataclass(frozen=True)
class GroupResult:
    record: GroupRecord
    genes: pd.DataFrame
    rows: dict[str, NDArray[np.intp]]  # each gene's, in each assay's details
    details: dict[str, Details]

    @classmethod
    def load(
        cls, record: GroupRecord, genes: pd.DataFrame, rows: str, details: Sequence[str]
    ) -> "GroupResult":
        names = record["assays"]
        return cls(
            record,
            genes,
            dict(zip(names, load_arrays(rows)["rows"], strict=True)),
            {n: Details(**load_arrays(file)) for n, file in zip(names, details, strict=True)},
        )

    def counts(self, assay: str, most: int) -> NDArray[np.float64]:
        """Those of the best genes, by sample."""
        return self.details[assay].counts[self.rows[assay][:most]]


def effects(record: GroupRecord, genes: pd.DataFrame, assay: str) -> NDArray[np.float64]:
    """In log2, unless a finished table's effect is not known to be a log fold change."""
    return genes[f"{assay}_effect"].to_numpy(float) * (record["assays"][assay]["to_log2"] or 1)


def is_raw(assay: AssayRecord) -> bool:
    """Whether its effects ignore depth, which its normalised counts don't."""
    return bool(assay["samples"]) and assay["effect_label"] == RAW_RATIO


def effect_unit(assay: AssayRecord) -> str:
    """Nothing, if it has no effect."""
    if is_raw(assay):
        return "raw log2 ratio"
    return "log2 fold change" if assay["to_log2"] else assay["effect_label"]


def compared(assay: AssayRecord) -> tuple[str, str] | None:
    """Its treated and control conditions, if it has samples."""
    if not (samples := assay["samples"]):
        return None
    conditions = dict(zip(samples["treated"], samples["conditions"], strict=True))
    return conditions[True], conditions[False]
