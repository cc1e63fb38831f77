"""Each assay's own list of significant genes, and the overlap of those lists, in words."""

from ssa.analysis.result import Result
from ssa.fdr.direction import fitting
from ssa.methods.calibrated import benjamini_hochberg
from ssa.nulls.p_values import P_VALUES


def reference_text(result: Result) -> str:
    """A sentence on the assays that have p-values, if any has."""
    if not result.significant:
        return ""
    counts = ", ".join(f"{count:,} in {name}" for name, count in result.significant.items())
    if result.overlap is not None:
        where = f" in {result.needed} or more" if result.is_partial else ""
        counts += f"; {result.overlap:,} overlap{where}, with no FDR of their own"
    text = f"Significant by each assay's own p-values: {counts}."
    if result.overlap is None or result.count <= result.overlap:
        return text
    if result.count <= (shared := _shared_overlap(result)):
        text += (
            f" Adjusted over only the {result.tested:,} genes that every assay has, "
            f"{shared:,} overlap, and the discoveries are among those."
        )
    return text


def _shared_overlap(result: Result) -> int:
    """The overlap that limits a list from p-values alone, and 0 for any other list."""
    if set(result.nulls.values()) != {P_VALUES} or not result.method.procedure.has_cutoffs:
        return 0
    assays = [result.scores[name].evidence.values.of(rows) for name, rows in result.rows.items()]
    on_lists = fitting([assay.signs[0] for assay in assays], result.method.direction)
    for assay in assays:
        assert assay.p_values is not None
        on_lists &= benjamini_hochberg(assay.p_values) <= result.method.alpha
    return int(on_lists.sum())
