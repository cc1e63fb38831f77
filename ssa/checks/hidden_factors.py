"""Whether removing hidden factors helps or harms the joint bound's list."""

import logging
from collections.abc import Mapping, Sequence

import numpy as np

from ssa.checks.doubts import LOPSIDED, Doubt
from ssa.entrance import setting
from ssa.errors import listing
from ssa.messages import about
from ssa.methods.joint import joint
from ssa.methods.procedures import Method
from ssa.nulls.assay_evidence import AssayEvidence

log = logging.getLogger(__name__)

_QUICK_DECOYS = 10
_LEAST_RATIO, _LEAST_DIFFERENCE = 1.15, 10
_MOST_LOST = 2  # times as many genes, at which the note is a warning


def check_hidden_factors(
    assays: Mapping[str, AssayEvidence], method: Method, found: int, doubts: Sequence[Doubt]
) -> None:
    """`found` is set against a quick estimate of the other list, with p-values for decoys."""
    able = [name for name, each in assays.items() if each.factor_trial]
    if not able or LOPSIDED in doubts:  # a wrong normalisation would decide the matter
        return
    removed = [name for name in able if assays[name].without_factors]
    if removed:
        plain, adjusted = _found(assays, [], method), found
        counts = f"the list has {found:,} genes, and would otherwise have about {plain:,}"
    else:
        plain, adjusted = found, _found(assays, able, method)
        counts = f"the list has {found:,} genes, and without them would have about {adjusted:,}"
    if removed and _exceeds(plain, adjusted):
        log.warning(
            "Removing hidden factors from %s seems to harm: %s. Where replicates respond "
            "unequally, the response itself is taken for a factor. Turn %s off.",
            *(listing(removed), counts, setting("hidden_factors")),
            extra=about("hidden factors"),
        )
    elif removed:
        verdict = "seems to help" if _exceeds(adjusted, plain) else "makes little difference"
        log.info("Removing hidden factors from %s %s: %s.", listing(removed), verdict, counts)
    elif _exceeds(adjusted, plain):
        log.log(
            logging.WARNING if adjusted >= _MOST_LOST * plain else logging.INFO,
            "There seem to be hidden factors, such as unrecorded batches: %s. To remove them, set "
            "%s. Decide once for the study, since taking whichever gives more raises the FDR.",
            *(counts, setting("hidden_factors", "true")),
            extra=about("hidden factors"),
        )


def _found(assays: Mapping[str, AssayEvidence], adjusted: list[str], method: Method) -> int:
    evidence = []
    for name, each in assays.items():
        own = each.values.without_shuffles()
        if each.factor_trial:
            own = each.factor_trial.adjusted if name in adjusted else each.factor_trial.plain
        evidence.append(own)
    found = joint(evidence, method.needed(len(assays)), method.direction, _QUICK_DECOYS)
    return int(np.sum(found.qvalues <= method.alpha))


def _exceeds(more: int, fewer: int) -> bool:
    return more >= max(_LEAST_RATIO * fewer, fewer + _LEAST_DIFFERENCE)
