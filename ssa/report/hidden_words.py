"""The genes that were judged by their test with hidden factors removed.

By default the effects and p-values are the plain test's, so they can show little for such a gene.
"""

import numpy as np

from ssa.analysis.gene_rows import responding
from ssa.analysis.result import Result
from ssa.models.arrays import Bools
from ssa.nulls.decoys import DECOYS
from ssa.nulls.evidence import at_rows
from ssa.report.design_words import and_list

WEAK_P = 0.05
_ROUNDING = 1e-4  # as a share of a statistic


def is_stronger_adjusted(result: Result, name: str) -> Bools:
    """Whether each gene's statistic in this assay is beyond that of its plain test."""
    genes, scores = result.genes, result.scores[name]
    if result.nulls[name] != DECOYS:
        return np.zeros(result.tested, bool)
    plain = at_rows(scores.table["statistic"].to_numpy(float), result.rows[name])
    if scores.features:
        with np.errstate(divide="ignore"):
            plain = -np.log10(genes[f"{name}_p_value"].to_numpy(float))
    return genes[f"{name}_statistic"].to_numpy(float) > plain * (1 + _ROUNDING) + _ROUNDING


def needs_adjusting(result: Result, name: str) -> Bools:
    """Which discoveries respond in this assay by the adjusted test, and hardly by the plain one."""
    is_stronger = is_stronger_adjusted(result, name)
    if not is_stronger.any():
        return is_stronger
    is_weak = result.genes[f"{name}_p_value"].to_numpy(float) > WEAK_P
    return is_stronger & is_weak & responding(result.genes, name)


def adjusting_text(result: Result) -> str:
    """How many discoveries rest on the removal of hidden factors, if any do."""
    needs = {name: needs_adjusting(result, name) for name in result.scores}
    count = int(np.any(list(needs.values()), axis=0).sum())
    if not count:
        return ""
    assays = and_list(f"{genes.sum():,} in {name}" for name, genes in needs.items() if genes.any())
    return (
        f"For {count:,} of the {result.count:,} discoveries, a response shows only once hidden "
        f"factors are removed ({assays}). Without that removal, its p-value is above {WEAK_P:g}. "
        "The effects and p-values that ssa reports are those without the removal."
    )
