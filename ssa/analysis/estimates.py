"""Each assay's standard errors and p-values, as columns of a group's table of genes."""

from collections.abc import Mapping

import pandas as pd

from ssa.analysis.score import Scores
from ssa.analysis.twins import combined_p_values
from ssa.genes.namings import Rows
from ssa.nulls.evidence import at_rows


def with_estimates(
    genes: pd.DataFrame,
    scores: Mapping[str, Scores],
    rows: Mapping[str, Rows],
    twins: Mapping[str, list[Rows]],
) -> pd.DataFrame:
    """Add `<assay>_se` and `<assay>_p_value`, for the assays that have them.

    `rows` is as in a Result, and `twins` as in `Joined`.
    """
    columns = {}
    for name, assay in scores.items():
        if "se" in assay.table:
            columns[f"{name}_se"] = at_rows(assay.table["se"].to_numpy(float), rows[name])
        if "p_value" in assay.table and not assay.has_adjusted_p:
            p_values = combined_p_values(assay.table["p_value"].to_numpy(float), twins[name])
            columns[f"{name}_p_value"] = at_rows(p_values, rows[name])
    return genes.assign(**columns)
