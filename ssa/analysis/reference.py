"""Each assay's own list of significant genes, and their overlap, which users will compare with."""

from collections.abc import Mapping


def reference_text(significant: Mapping[str, int], overlap: int | None) -> str:
    """A sentence on the assays that have p-values, if any has."""
    if not significant:
        return ""
    counts = ", ".join(f"{count:,} in {name}" for name, count in significant.items())
    shared = "" if overlap is None else f"; {overlap:,} overlap, with no FDR of their own"
    return f"Significant by each assay's own p-values: {counts}{shared}."
