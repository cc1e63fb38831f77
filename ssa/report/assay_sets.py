"""Which assays the discoveries respond in, where they need not respond in all."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssa.analysis.gene_rows import responding
from ssa.analysis.result import Result
from ssa.report.design_words import and_list

_MOST_LISTED = 6


class AssaySet(NamedTuple):
    """The discoveries that seem to respond in just these assays."""

    assays: list[str]
    code: int  # as in `set_codes`
    genes: int
    untested: int  # how many of those genes were not tested in one of the other assays
    untested_in: list[str]  # the assays that didn't test some of them

    @property
    def untested_text(self) -> str:
        return f"not tested in {' or '.join(self.untested_in)}"


def set_codes(result: Result) -> NDArray[np.intp]:
    """A number for each discovery, whose bit k is set if it seems to respond in assay k."""
    found = result.discoveries
    return np.sum([responding(found, name) * 2**k for k, name in enumerate(result.scores)], axis=0)


def assay_sets(result: Result) -> list[AssaySet]:
    """The sets that have a discovery, the largest first. There are none without `at_least`."""
    if not result.is_partial:
        return []
    names, codes = list(result.scores), set_codes(result)
    is_untested = np.column_stack([result.rows[name][: result.count] < 0 for name in names])
    sets = []
    for code in np.unique(codes).tolist():
        gaps = is_untested[codes == code]
        sets.append(
            AssaySet(
                assays=[name for k, name in enumerate(names) if code >> k & 1],
                code=code,
                genes=len(gaps),
                untested=int(gaps.any(axis=1).sum()),
                untested_in=[name for k, name in enumerate(names) if gaps[:, k].any()],
            )
        )
    return sorted(sets, key=lambda assay_set: -assay_set.genes)


def claim_text(result: Result) -> str:
    """What the FDR covers, and what it doesn't."""
    claim = "is associated with" if result.is_gwas else "responds in"
    return (
        f"The FDR covers the claim that a gene {claim} at least {result.needed} of the "
        f"{len(result.scores)} assays. It doesn't cover each assay that is named, which is only "
        "ssa's best guess."
    )


def claim_for_paper(needed: int, rate: str) -> str:
    """The same for a caption or the methods. `rate` is what that text calls the FDR."""
    return (
        f"The assays named for a gene are its most probable set. The {rate} applies to the claim "
        f"of at least {needed} assays, and not to each assay that is named."
    )


def assay_sets_text(result: Result) -> str:
    """How many discoveries each set of assays has, for a terminal."""
    sets = assay_sets(result)
    if not sets:
        return ""
    verb, where = ("be associated", "with") if result.is_gwas else ("respond", "in")
    parts = []
    for assay_set in sets[:_MOST_LISTED]:
        parts.append(f"{assay_set.genes:,} {where} {and_list(assay_set.assays)}")
        if assay_set.untested:
            parts[-1] += f" ({assay_set.untested:,} of them {assay_set.untested_text})"
    if others := sum(assay_set.genes for assay_set in sets[_MOST_LISTED:]):
        parts.append(f"{others:,} {where} other sets of assays")
    return f"The genes seem to {verb} as follows: {'; '.join(parts)}. {claim_text(result)}"
