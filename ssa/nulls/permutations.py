"""Shuffles of the tested labels, in which a specimen has one label in all of its assays.

They are plain permutations within the covariates' strata. Choosing balanced ones would make the
real labels unlike the others, and the calibrated bound rests on their being alike where nothing
responds.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import chain

import numpy as np

from ssa.models.design import Design, replicates_of
from ssa.nulls.null import Draws, Shuffling

FEWEST = 7  # to serve as a null, or as the reruns of a check; four pairs give this many
MOST = 100  # with 19, a real list of 550 genes moved by a third with the seed
_DRAWS = 5000

Specimen = tuple[int, str]  # the code of its label, and its name
Strata = list[list[Specimen]]
Shuffle = dict[str, Design]  # one relabelling of the specimens, as each assay's design


def shuffles_of(assays: Mapping[str, Design], shuffling: Shuffling) -> dict[str, Draws]:
    """Each assay's shuffles. Those with enough get equally many, and share them if they can."""
    assays, seed = replicates_of(assays), shuffling.seed
    most = min(shuffling.most, MOST) if shuffling.most >= FEWEST else 0
    shuffles = {name: _draw({name: design}, most, seed) for name, design in assays.items()}
    able = {name: design for name, design in assays.items() if len(shuffles[name]) >= FEWEST}
    moves_with = {name: [name] for name in assays}
    for names in sharing(able):
        # The assay with the least freedom draws first, so that the others can follow it.
        ordered = {name: able[name] for name in sorted(names, key=lambda n: (_ways(able[n]), n))}
        enough = min(len(shuffles[name]) for name in names)
        shared = _together(ordered, enough, seed) if len(names) > 1 else []
        if len(shared) >= FEWEST:
            shuffles |= dict.fromkeys(names, shared)
            moves_with |= dict.fromkeys(names, names)
    common = min((len(shuffles[name]) for name in able), default=most)
    draws = {}
    for name, design in assays.items():
        linked = [other for other in assays if _share(design, assays[other])]
        draws[name] = Draws(
            designs=[shuffle[name] for shuffle in shuffles[name][:common]],
            moves_with=tuple(sorted(moves_with[name])),
            parted_from=tuple(other for other in linked if other not in moves_with[name]),
            shortage="" if name in able else _shortage(design),
        )
    return draws


def has_enough(design: Design, shuffling: Shuffling) -> bool:
    """Whether the design has enough shuffles for them to serve as a null."""
    shuffles = _draw({"": design.replicates}, min(shuffling.most, FEWEST), shuffling.seed)
    return len(shuffles) == FEWEST


def specimens(design: Design) -> list[Specimen]:
    return list(zip(design.codes, design.samples, strict=True))


def shares_controls(first: Design, second: Design) -> bool:
    """Whether two designs share the specimens of some levels only, as two drugs' controls."""
    shared = {code for code, _ in set(specimens(first)) & set(specimens(second))}
    return bool(shared) and shared != set(first.codes) and shared != set(second.codes)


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
        linked = [names for names in sets if any(_share(design, assays[other]) for other in names)]
        sets = [names for names in sets if names not in linked]
        sets.append([*chain(*linked), name])
    return sets


def _strata(design: Design) -> Strata:
    """The specimens of each stratum, sorted so that the sheet's order plays no part.

    Two assays of one design then get like shuffles, so rna_1 and chip_1 still move together.
    """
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
    """False for an interaction, whose main effects a shuffle would turn into noise."""
    return design.shape != "interaction"


def _ways(design: Design) -> int:
    """The number of ways to label its samples within their strata."""
    ways = 1
    for stratum in _strata(design):
        sizes = Counter(code for code, _ in stratum).values()
        ways *= math.factorial(len(stratum)) // math.prod(map(math.factorial, sizes))
    return ways


def _together(assays: Mapping[str, Design], most: int, seed: int) -> list[Shuffle]:
    """Up to `most` shuffles that suit all the assays."""
    in_shared_strata = []
    # With many labels, one assay's draw seldom suits another, so shared strata are tried first.
    if any(len(set(design.codes)) > 2 for design in assays.values()):
        in_shared_strata = _draw(assays, most, seed, _shared_strata(assays))
    if len(in_shared_strata) == most:
        return in_shared_strata
    return max(in_shared_strata, _draw(assays, most, seed), key=len)


def _draw(
    assays: Mapping[str, Design], most: int, seed: int, strata: Strata | None = None
) -> list[Shuffle]:
    """Up to `most` shuffles, each of which splits every assay's samples in a new way."""
    if not all(map(_has_null, assays.values())):
        return []
    rng = np.random.default_rng(seed)
    strata = strata or [stratum for design in assays.values() for stratum in _strata(design)]
    taken = {(name, _split(design)) for name, design in assays.items()}
    shuffles: list[Shuffle] = []
    for _ in range(min(_DRAWS, 30 * math.prod(map(_ways, assays.values())))):
        if len(shuffles) == most:
            break
        if labels := _shuffle(strata, rng):
            shuffle = {name: _relabelled(design, labels) for name, design in assays.items()}
            splits = {(name, _split(design)) for name, design in shuffle.items()}
            if taken.isdisjoint(splits) and all(new.is_estimable for new in shuffle.values()):
                shuffles.append(shuffle)
                taken |= splits
    return shuffles


def _split(design: Design) -> tuple[float, ...]:
    """A key that is equal for labellings that only rename the levels, or turn a trend around."""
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
