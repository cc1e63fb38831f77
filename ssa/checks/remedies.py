"""The next steps that warnings share, fitted to the study so that none is done or refused."""

from collections.abc import Mapping

from ssa.entrance import setting
from ssa.errors import listing
from ssa.fdr.procedures import CALIBRATED, Method
from ssa.models.evidence import AssayEvidence
from ssa.models.shuffles import FEWEST

_FOR_SHUFFLES = {
    "counts": "Give {} as counts, with replicates, for labels to shuffle.",
    "replicates": "To be shuffled, {} would need 3 replicates of each condition, or 4 pairs.",
    "freedom": "The covariates of {} leave too few ways to shuffle, so drop any that isn't needed, "
    "or add replicates: 4 pairs are enough.",
    "shuffles": f"Remove `shuffles`, or raise it to {FEWEST} or more.",
}


def for_shuffles(assays: Mapping[str, AssayEvidence]) -> str:
    """What would give enough shuffles to each of the assays that has too few."""
    lacking = {
        text: [name for name, each in assays.items() if each.lacks == lack]
        for lack, text in _FOR_SHUFFLES.items()
    }
    return " ".join(text.format(listing(names)) for text, names in lacking.items() if names)


def pooled(assays: Mapping[str, AssayEvidence]) -> str:
    """The assays that have replicates, and throw away what those say by taking a ratio of sums."""
    return listing(name for name, each in assays.items() if each.pools_replicates)


def to_calibrated(method: Method, assays: Mapping[str, AssayEvidence]) -> str:
    """What to set."""
    text = setting("bound", CALIBRATED.name)
    if names := pooled(assays):
        text += f", with {setting('statistic', 'z')} for {names}"
    if method.rank_settings:
        text += f", and remove {listing(method.rank_settings)}"
    return text
