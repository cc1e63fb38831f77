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
from numpy.typing import NDArray

from ssa.fdr.method import Shuffling
from ssa.models.design import Sample, covariate_matrix, is_estimable

FEWEST = 7  # to serve as a null, or as the reruns of a check; four pairs give this many
MOST = 100  # with 19, a real list of 550 genes moved by a third with the seed
_DRAWS = 5000

Labels = NDArray[np.bool_]
Specimen = tuple[bool, str]  # whether it is treated, and its name


class Compared(NamedTuple):
    """One assay's samples in one group."""

    samples: Sequence[Sample]
    treated: str

    @property
    def specimens(self) -> list[Specimen]:
        return [(sample.condition == self.treated, sample.name) for sample in self.samples]


class Relabellings(NamedTuple):
    labels: Labels  # shuffles by samples; no rows for an assay that has none
    moves_with: tuple[str, ...] = ()  # the assays that share its shuffles, itself among them
    parted_from: tuple[str, ...] = ()  # those that share specimens with it, but not shuffles
    lacks: str = ""  # for enough shuffles: replicates, freedom from covariates, or `shuffles`


def relabellings(assays: Mapping[str, Compared], shuffling: Shuffling) -> dict[str, Relabellings]:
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
        sharing = [other for other in assays if set(assays[other].specimens) & set(own.specimens)]
        parted = tuple(other for other in sharing if other not in set_of[name])
        lacks = "" if name in able else _lacks(own)
        result[name] = Relabellings(
            set_of[name][name][:common], tuple(sorted(set_of[name])), parted, lacks
        )
    return result


def _lacks(assay: Compared) -> str:
    plain = [sample._replace(categories=(), numbers=()) for sample in assay.samples]
    for lack, each in {"replicates": assay._replace(samples=plain), "freedom": assay}.items():
        if len(_draw({"": each}, FEWEST, 0)[""]) < FEWEST:
            return lack
    return "shuffles"


def _sharing(assays: Mapping[str, Compared]) -> list[list[str]]:
    """The sets of assays that shared specimens link."""
    sets: list[list[str]] = []
    for name, each in assays.items():
        own = set(each.specimens)
        linked = [s for s in sets if any(own & set(assays[other].specimens) for other in s)]
        sets = [s for s in sets if s not in linked] + [[*(n for s in linked for n in s), name]]
    return sets


def _strata(assay: Compared) -> list[list[Specimen]]:
    """The sheet's order plays no part. Two assays of one design get like shuffles, so specimens
    with names like rna_1 and chip_1 still move together."""
    strata = defaultdict(list)
    for specimen, sample in sorted(zip(assay.specimens, assay.samples, strict=True)):
        strata[sample.categories].append(specimen)
    return list(strata.values())


def _ways(assay: Compared) -> int:
    return math.prod(math.comb(len(s), sum(treated for treated, _ in s)) for s in _strata(assay))


def _draw(assays: Mapping[str, Compared], most: int, seed: int) -> dict[str, Labels]:
    """Up to `most` joint shuffles, each of which splits every assay's samples in a new way."""
    rng = np.random.default_rng(seed)
    strata = [stratum for assay in assays.values() for stratum in _strata(assay)]
    specimens = {name: assay.specimens for name, assay in assays.items()}
    covariates = {name: covariate_matrix(assay.samples) for name, assay in assays.items()}
    taken = {name: [np.array([treated for treated, _ in own])] for name, own in specimens.items()}

    def is_new(name: str, labels: Labels) -> bool:
        # Swapping the two labels gives the same split.
        repeats = (np.ptp(1 * (taken[name] ^ labels), axis=1) == 0).any()
        return not repeats and is_estimable(labels, covariates[name])

    found = 0
    for _ in range(min(_DRAWS, 30 * math.prod(map(_ways, assays.values())))):
        if found == most:
            break
        if drawn := _shuffle(strata, rng):
            labels = {name: np.array([drawn[s] for s in own]) for name, own in specimens.items()}
            if all(is_new(*each) for each in labels.items()):
                found += 1
                for name in assays:
                    taken[name].append(labels[name])
    return {name: np.array(each)[1:] for name, each in taken.items()}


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
