"""Shuffles of the tested labels, in which a specimen has one label in all of its assays.

They are plain permutations within the covariates' strata. Choosing balanced ones would make the
real labels unlike the others, and the calibrated bound rests on their being alike where nothing
responds.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping

import numpy as np

from ssa.models.design import Design, replicates_of
from ssa.nulls.null import Draws, Shuffling

FEWEST = 7  # to serve as a null, or as the reruns of a check; four pairs give this many
MOST = 100  # with 19, a real list of 550 genes moved by a third with the seed
_DRAWS = 5000

Specimen = tuple[int, str]  # the code of its label, and its name
Strata = list[list[Specimen]]


def shuffles_of(assays: Mapping[str, Design], shuffling: Shuffling) -> dict[str, Draws]:
    """The assays that have enough shuffles get equally many, and move together where they can."""
    assays = replicates_of(assays)
    most = min(shuffling.most, MOST) if shuffling.most >= FEWEST else 0
    alone = {name: _draw({name: assays[name]}, most, shuffling.seed) for name in assays}
    able = {name: design for name, design in assays.items() if len(alone[name][name]) >= FEWEST}
    sets = [alone[name] for name in assays if name not in able]
    for names in sharing(able):
        # The assay with the least freedom draws first, so that the others can follow it.
        ordered = {name: able[name] for name in sorted(names, key=lambda n: (_ways(able[n]), n))}
        enough = min(len(alone[name][name]) for name in names)
        joint = _together(ordered, enough, shuffling.seed) if len(names) > 1 else alone[names[0]]
        sets += [joint] if len(joint[names[0]]) >= FEWEST else [alone[name] for name in names]
    set_of = {name: drawn for drawn in sets for name in drawn}
    common = min((len(set_of[name][name]) for name in able), default=most)
    result = {}
    for name, design in assays.items():
        others = [other for other, theirs in assays.items() if _share(design, theirs)]
        result[name] = Draws(
            designs=set_of[name][name][:common],
            moves_with=tuple(sorted(set_of[name])),
            parted_from=tuple(other for other in others if other not in set_of[name]),
            shortage="" if name in able else _shortage(design),
        )
    return result


def has_enough(design: Design, shuffling: Shuffling) -> bool:
    """Whether its shuffles can serve as a null."""
    drawn = _draw({"": design.replicates}, min(shuffling.most, FEWEST), shuffling.seed)
    return len(drawn[""]) == FEWEST


def specimens(design: Design) -> list[Specimen]:
    return list(zip(design.codes, design.samples, strict=True))


def _share(first: Design, second: Design) -> bool:
    return not set(specimens(first)).isdisjoint(specimens(second))


def _shortage(design: Design) -> str:
    """Why it has too few shuffles."""
    if not _has_null(design):
        return "null"
    if not has_enough(design.unadjusted(), Shuffling(seed=0)):
        return "replicates"
    return "shuffles" if has_enough(design, Shuffling(seed=0)) else "freedom"


def sharing(assays: Mapping[str, Design]) -> list[list[str]]:
    """The sets of assays that shared specimens link."""
    sets: list[list[str]] = []
    for name, design in assays.items():
        linked = [s for s in sets if any(_share(design, assays[other]) for other in s)]
        sets = [s for s in sets if s not in linked] + [[*(n for s in linked for n in s), name]]
    return sets


def _strata(design: Design) -> Strata:
    """The sheet's order plays no part. Two assays of one design get like shuffles, so specimens
    with names like rna_1 and chip_1 still move together."""
    strata = defaultdict(list)
    for specimen, stratum in sorted(zip(specimens(design), design.strata, strict=True)):
        strata[stratum].append(specimen)
    return list(strata.values())


def _shared_strata(assays: Mapping[str, Design]) -> Strata:
    """Specimens that are in the same assays, and in the same stratum of each."""
    places = defaultdict(list)
    for name, design in assays.items():
        for specimen, stratum in zip(specimens(design), design.strata, strict=True):
            places[specimen].append((name, stratum))
    strata = defaultdict(list)
    for specimen in sorted(places):
        strata[tuple(places[specimen])].append(specimen)
    return list(strata.values())


def _has_null(design: Design) -> bool:
    """Shuffling an interaction's labels would turn its main effects into noise."""
    return design.shape != "interaction"


def _ways(design: Design) -> int:
    ways = 1
    for stratum in _strata(design):
        sizes = Counter(code for code, _ in stratum).values()
        ways *= math.factorial(len(stratum)) // math.prod(map(math.factorial, sizes))
    return ways


def _together(assays: Mapping[str, Design], most: int, seed: int) -> dict[str, list[Design]]:
    """With many labels, one assay's draw seldom suits another, so shared strata are tried first."""
    tries = []
    if any(len(set(design.codes)) > 2 for design in assays.values()):
        tries.append(_draw(assays, most, seed, _shared_strata(assays)))
    first = next(iter(assays))
    if not tries or len(tries[0][first]) < most:
        tries.append(_draw(assays, most, seed))
    return max(tries, key=lambda drawn: len(drawn[first]))


def _draw(
    assays: Mapping[str, Design], most: int, seed: int, strata: Strata | None = None
) -> dict[str, list[Design]]:
    """Up to `most` joint shuffles, each of which splits every assay's samples in a new way."""
    if not all(map(_has_null, assays.values())):
        return {name: [] for name in assays}
    rng = np.random.default_rng(seed)
    strata = strata or [stratum for design in assays.values() for stratum in _strata(design)]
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
    return {name: [drawn[name] for drawn in found] for name in assays}


def _split(design: Design) -> tuple[float, ...]:
    """Renaming the levels, or turning a trend around, gives the same test."""
    if design.shape == "trend":
        values = design.tested_columns[:, 0].round(9)
        return max(tuple(values), tuple(-values))
    return tuple(map(design.codes.index, design.codes))


def _relabelled(design: Design, labels: Mapping[Specimen, int]) -> Design:
    donors = {code: k for k, code in enumerate(design.codes)}
    return design.shuffled(np.array([donors[labels[specimen]] for specimen in specimens(design)]))


def _shuffle(strata: Strata, rng: np.random.Generator) -> dict[Specimen, int]:
    """Labels that keep each stratum's number at every level, or none if this try fails."""
    labels: dict[Specimen, int] = {}
    for stratum in strata:
        free = [specimen for specimen in stratum if specimen not in labels]
        left = Counter(code for code, _ in stratum)
        left.subtract(labels[specimen] for specimen in stratum if specimen in labels)
        if min(left.values()) < 0:
            return {}
        codes = sorted(left.elements(), reverse=True)
        labels |= zip(free, (codes[k] for k in rng.permutation(len(free))), strict=True)
    return labels
