"""Shuffles of the condition labels, in which a specimen has one label in all of its assays.

They are plain permutations within the covariates' strata. Choosing balanced ones would make the
real labels unlike the others, and the calibrated bound rests on their being alike where nothing
responds.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ssa.models.design import Design

FEWEST = 7  # to serve as a null, or as the reruns of a check; four pairs give this many
MOST = 100  # with 19, a real list of 550 genes moved by a third with the seed
_DRAWS = 5000

Specimen = tuple[bool, str]  # whether it is treated, and its name


class Shuffling(NamedTuple):
    """The config's `shuffles` and `seed`."""

    most: int = 100
    seed: int = 1


class Shuffles(NamedTuple):
    """Those of one assay."""

    designs: Sequence[Design] = ()
    moves_with: tuple[str, ...] = ()  # the assays that share its shuffles, itself among them
    parted_from: tuple[str, ...] = ()  # those that share specimens with it, but not shuffles
    lacks: str = ""  # for enough shuffles: replicates, freedom from covariates, or `shuffles`


def shuffles_of(assays: Mapping[str, Design], shuffling: Shuffling) -> dict[str, Shuffles]:
    """The assays that have enough shuffles get equally many, and move together where they can."""
    most = min(shuffling.most, MOST) if shuffling.most >= FEWEST else 0
    alone = {name: _draw({name: each}, most, shuffling.seed) for name, each in assays.items()}
    able = {name: each for name, each in assays.items() if len(alone[name][name]) >= FEWEST}
    sets = [alone[name] for name in assays if name not in able]
    for names in _sharing(able):
        # The assay with the least freedom draws first, so that the others can follow it.
        ordered = {name: able[name] for name in sorted(names, key=lambda n: (_ways(able[n]), n))}
        enough = min(len(alone[name][name]) for name in names)
        joint = _draw(ordered, enough, shuffling.seed) if names[1:] else alone[names[0]]
        sets += [joint] if len(joint[names[0]]) >= FEWEST else [alone[name] for name in names]
    set_of = {name: each for each in sets for name in each}
    common = min((len(set_of[name][name]) for name in able), default=most)
    result = {}
    for name, own in assays.items():
        sharing = [other for other, theirs in assays.items() if _share(own, theirs)]
        result[name] = Shuffles(
            designs=set_of[name][name][:common],
            moves_with=tuple(sorted(set_of[name])),
            parted_from=tuple(other for other in sharing if other not in set_of[name]),
            lacks="" if name in able else _lacks(own),
        )
    return result


def _specimens(design: Design) -> list[Specimen]:
    return list(zip(design.treated.tolist(), design.samples, strict=True))


def _share(first: Design, second: Design) -> bool:
    return not set(_specimens(first)).isdisjoint(_specimens(second))


def _lacks(design: Design) -> str:
    for lack, each in {"replicates": design.unadjusted(), "freedom": design}.items():
        if len(_draw({"": each}, FEWEST, 0)[""]) < FEWEST:
            return lack
    return "shuffles"


def _sharing(assays: Mapping[str, Design]) -> list[list[str]]:
    """The sets of assays that shared specimens link."""
    sets: list[list[str]] = []
    for name, own in assays.items():
        linked = [s for s in sets if any(_share(own, assays[other]) for other in s)]
        sets = [s for s in sets if s not in linked] + [[*(n for s in linked for n in s), name]]
    return sets


def _strata(design: Design) -> list[list[Specimen]]:
    """The sheet's order plays no part. Two assays of one design get like shuffles, so specimens
    with names like rna_1 and chip_1 still move together."""
    strata = defaultdict(list)
    for specimen, stratum in sorted(zip(_specimens(design), design.strata, strict=True)):
        strata[stratum].append(specimen)
    return list(strata.values())


def _ways(design: Design) -> int:
    return math.prod(math.comb(len(s), sum(treated for treated, _ in s)) for s in _strata(design))


def _draw(assays: Mapping[str, Design], most: int, seed: int) -> dict[str, list[Design]]:
    """Up to `most` joint shuffles, each of which splits every assay's samples in a new way."""
    rng = np.random.default_rng(seed)
    strata = [stratum for design in assays.values() for stratum in _strata(design)]
    taken = {name: {_split(design)} for name, design in assays.items()}
    found: list[dict[str, Design]] = []
    for _ in range(min(_DRAWS, 30 * math.prod(map(_ways, assays.values())))):
        if len(found) == most:
            break
        if labels := _shuffle(strata, rng):
            drawn = {name: _relabelled(design, labels) for name, design in assays.items()}
            if all(_split(new) not in taken[n] and new.is_estimable for n, new in drawn.items()):
                found.append(drawn)
                for name, design in drawn.items():
                    taken[name].add(_split(design))
    return {name: [each[name] for each in found] for name in assays}


def _split(design: Design) -> bytes:
    """Swapping the two labels gives the same split."""
    return (design.treated == design.treated[0]).tobytes()


def _relabelled(design: Design, labels: Mapping[Specimen, bool]) -> Design:
    treated = [labels[specimen] for specimen in _specimens(design)]
    return design.shuffled(np.where(treated, design.treated.argmax(), design.treated.argmin()))


def _shuffle(strata: list[list[Specimen]], rng: np.random.Generator) -> dict[Specimen, bool]:
    """Labels that keep each stratum's number of treated samples, or none if this try fails."""
    labels: dict[Specimen, bool] = {}
    for stratum in strata:
        free = [specimen for specimen in stratum if specimen not in labels]
        lacking = sum(specimen[0] - labels.get(specimen, False) for specimen in stratum)
        if not 0 <= lacking <= len(free):
            return {}
        labels |= zip(free, (rng.permutation(len(free)) < lacking).tolist(), strict=True)
    return labels
