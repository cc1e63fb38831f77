"""The check of the method's key assumption: how often do shuffled labels give discoveries?"""

import itertools
import logging
import math
from collections import defaultdict
from collections.abc import Mapping
from typing import TypedDict

import numpy as np
from scipy.special import bdtrc

from ssa.analysis.decision import decide
from ssa.analysis.joining import Joined
from ssa.analysis.method import Method
from ssa.analysis.relabelling import Relabelled
from ssa.errors import listing

log = logging.getLogger(__name__)

FEWEST = 8
# "Well above alpha": twice as often as promised, and too often for chance.
_TIMES_ALPHA = 2
_CHANCE = 0.01


class ShuffleCheck(TypedDict):
    verdict: str  # passed, failed, partial, too_few or off
    found: list[int]  # the number of discoveries in each shuffle
    text: str


def shuffle_check(
    joined: Joined, relabelled: Mapping[str, Relabelled], method: Method, most: int, seed: int
) -> ShuffleCheck:
    if most == 0:
        return ShuffleCheck(verdict="off", found=[], text="The shuffle check is turned off.")
    sets = _shuffled_together(relabelled)
    sizes = [len(relabelled[names[0]].statistics) for names in sets]
    fixed = [name for name, each in relabelled.items() if not len(each.statistics)]
    parted = _sharing_but_parted(relabelled, sets)
    if parted:
        log.warning(
            "%s and %s have samples of the same names. If those are the same specimens, the assays "
            "share noise, which can break the FDR, and this design doesn't let it be checked.",
            *parted,
        )
    possible = math.prod(sizes) if sets else 0
    if min(possible, most) < FEWEST or joined.statistics.empty:
        why = f"the labels can be shuffled in {possible} balanced ways, and {FEWEST} are needed"
        why = why if sets else "finished tables and unreplicated assays have no labels to shuffle"
        text = f"Too few replicates to tell if the same genes are noisy in every assay: {why}."
        if possible >= FEWEST:
            text = "There are too few genes or `shuffles` for the shuffle check."
        return ShuffleCheck(verdict="too_few", found=[], text=text)

    found = []
    for choice in _choices(sizes, most, seed):
        table = joined.statistics.copy()
        for names, k in zip(sets, choice, strict=True):
            for name in names:
                table[name] = relabelled[name].statistics[k][joined.rows[name]].astype(float)
        found.append(int(decide(table.dropna(), method).discovered.sum()))

    hits, alpha = int(np.count_nonzero(found)), method.alpha
    text = (
        f"With shuffled labels, {hits} of {len(found)} reruns ({hits / len(found):.0%}) found a "
        f"gene, where about {alpha * 100:.3g}% should"
    ) + (f"; the most in one was {max(found)}." if hits else ".")
    if hits >= _TIMES_ALPHA * alpha * len(found) and bdtrc(hits - 1, len(found), alpha) < _CHANCE:
        text += (
            " The same genes seem to be noisy in more than one assay, which breaks the method's "
            "key assumption. Don't quote the FDR for this group, and confirm its genes another way."
        )
        return ShuffleCheck(verdict="failed", found=found, text=text)
    if fixed:
        text += f" The labels of {listing(fixed)} can't be shuffled, so this check is a weak one."
    elif parted:
        text += " Noise from shared specimens would not show in this check."
    return ShuffleCheck(verdict="partial" if fixed or parted else "passed", found=found, text=text)


def _shuffled_together(relabelled: Mapping[str, Relabelled]) -> list[list[str]]:
    """Assays with the same sample names may share specimens, and so noise. They move as one."""
    by_design = defaultdict(list)
    for name, each in relabelled.items():
        if len(each.statistics):
            design = repr([each.samples, each.labels])
            by_design[design if len(each.statistics) >= FEWEST else name].append(name)
    return list(by_design.values())


def _sharing_but_parted(
    relabelled: Mapping[str, Relabelled], sets: list[list[str]]
) -> tuple[str, ...]:
    """Two assays that have sample names in common, yet can't be shuffled together."""
    for a, b in itertools.combinations(relabelled, 2):
        together = any(a in names and b in names for names in sets)
        if not together and set(relabelled[a].samples) & set(relabelled[b].samples):
            return a, b
    return ()


def _choices(sizes: list[int], most: int, seed: int) -> list[tuple[int, ...]]:
    """Up to `most` distinct ways to take one relabelling from each set."""
    if math.prod(sizes) <= most:
        return list(itertools.product(*map(range, sizes)))
    rng = np.random.default_rng(seed)
    chosen: dict[tuple[int, ...], None] = {}
    while len(chosen) < most:
        chosen[tuple(rng.integers(sizes).tolist())] = None
    return list(chosen)
