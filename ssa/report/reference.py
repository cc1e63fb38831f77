"""Sentences that put a number of discoveries in context."""

from collections.abc import Mapping


def reference_text(significant: Mapping[str, int], overlap: int | None) -> str:
    """A sentence on the assays that have p-values, if any has."""
    if not significant:
        return ""
    counts = ", ".join(f"{count:,} in {name}" for name, count in significant.items())
    shared = "" if overlap is None else f"; {overlap:,} overlap, with no FDR of their own"
    return f"Significant by each assay's own p-values: {counts}{shared}."


def loci_text(discoveries: int, loci: int) -> str:
    return (
        f"The {discoveries:,} genes lie in {loci:,} separate {'locus' if loci == 1 else 'loci'}. "
        "Those of one locus share their best peak, or their windows overlap."
    )
