"""Choosing a group's method. It goes by the settings and the design, and never by the results."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ssa.entrance import setting
from ssa.errors import listing
from ssa.methods.joint import MOST_ASSAYS
from ssa.methods.procedures import ADAPTIVE, CALIBRATED, JOINT, PRODUCT, Method
from ssa.methods.shuffled_counts import MOST_SHUFFLED
from ssa.nulls.assay_evidence import Offer
from ssa.nulls.decoys import DECOYS
from ssa.nulls.null import Null
from ssa.nulls.p_values import P_VALUES
from ssa.nulls.ranks import RANKS
from ssa.nulls.shuffles import SHUFFLES


class Choice(NamedTuple):
    method: Method  # its bound is never `auto`
    null: Null  # the one that draws for the assays with samples, and so picks their model


def choose(method: Method, offers: Mapping[str, Offer]) -> Choice:
    """The method for a group, whose `reason` is a sentence if the choice was left to ssa.

    Args:
        method: As the settings give it.
        offers: By assay. A table that is yet to be read may be taken to have p-values, since the
            other assays get the same null whether it has or not.
    """
    method = _by_settings(method, len(offers))
    if not method.is_open:
        return Choice(method, method.procedure.drawn_by)

    ranked = {name: offer for name, offer in offers.items() if offer.null == RANKS}
    limited = {name: offer for name, offer in offers.items() if offer.null != DECOYS}
    if ranked:
        method = _chosen(method, ADAPTIVE.name, "which goes by ranks", _limits(ranked))
    elif limited:
        method = _chosen(method, CALIBRATED.name, "which can use p-values", _limits(limited))
    elif len(offers) > MOST_ASSAYS:
        too_many = f"there are more than {MOST_ASSAYS} assays"
        method = _chosen(method, CALIBRATED.name, "which takes many assays", too_many)
    else:
        replicated = "every assay has enough of them"
        method = _chosen(method, JOINT.name, "which learns the noise from replicates", replicated)
    # Shuffling takes twice the time with each assay.
    return Choice(method, P_VALUES if len(offers) > MOST_SHUFFLED else method.procedure.drawn_by)


def settled_null(method: Method, assays: int) -> Null:
    """The null that picks the models, whose needs every group's design must meet."""
    method = _by_settings(method, assays)
    return SHUFFLES if method.is_open else method.procedure.drawn_by


def setting_problems(method: Method, assays: int) -> Iterator[str]:
    """Why the settings don't go together, or don't suit so many assays, whatever the design."""
    method = _by_settings(method, assays)
    if not method.is_open:
        yield from _bound_problems(method, assays)
    if method.needed(assays) > assays:
        yield f"{setting('at_least')} is {method.at_least}, of only {assays} assays. Lower it."
    if not method.rank and method.looseness:
        yield "looseness is a factor on ranks. Leave ranking on."
    if method.direction == "opposite" and assays != 2:
        opposite = setting("direction", "opposite")
        yield f"{opposite} needs exactly two assays. Use `same` or `any`."


def _bound_problems(method: Method, assays: int) -> Iterator[str]:
    """A message for each setting that the method's procedure can't take."""
    procedure, joint_settings = method.procedure, method.joint_settings(assays)
    unusable = [] if method.is_on_ranks else method.rank_settings
    for name in unusable + (joint_settings if procedure.has_cutoffs else []):
        if method.reason:
            yield f"{name} doesn't go with another setting: {method.reason} Remove one of them."
        else:
            yield (
                f"{name} doesn't apply to the {method.bound} method. Remove it, or remove "
                f"{setting('bound')}."
            )
    if procedure is JOINT and assays > MOST_ASSAYS:
        yield (
            f"the joint method takes at most {MOST_ASSAYS} assays, and here are {assays}. Leave "
            f"some out, or remove {' and '.join(joint_settings) or setting('bound')}."
        )
    if procedure.one_threshold:
        return
    if assays != 2 or method.bound != procedure.name or method.looseness:
        yield "two thresholds need exactly two assays, the product bound and no looseness. Use one."
    if method.direction != "any":
        yield "a direction needs one threshold. Use one, or leave the direction at `any`."


def _by_settings(method: Method, assays: int) -> Method:
    """The method with its bound chosen, if it has a setting that only one bound takes."""
    if not method.is_open:
        return method
    if names := method.joint_settings(assays):
        return _chosen(method, JOINT.name, "which weighs the assays together", _are_set(names))
    if names := method.rank_settings:
        return _chosen(method, PRODUCT.name, "which is Zhao and Nguyen's", _are_set(names))
    return method


def _chosen(method: Method, bound: str, what: str, why: str) -> Method:
    reason = f"ssa chose the {bound} method, {what}, because {why}."
    return method._replace(bound=bound, reason=reason)


def _are_set(names: list[str]) -> str:
    return f"{' and '.join(names)} {'is' if len(names) == 1 else 'are'} set"


def _limits(offers: Mapping[str, Offer]) -> str:
    """A clause such as "there is only a finished table for each of rna and chip"."""
    assays = defaultdict(list)
    for name, offer in offers.items():
        assays[offer.limit].append(name)
    parts = []
    for limit, (*others, last) in assays.items():
        names = f"each of {listing(others)} and {last}" if others else last
        parts.append(f"{limit} for {names}")
    return f"there is only {', and '.join(parts)}"
