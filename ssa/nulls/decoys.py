"""Made-up covariates, in which a specimen has the same values in all of its assays."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ssa.models.design import Design
from ssa.models.model import Floats
from ssa.nulls.shuffles import Shuffles, sharing, specimens

DECOYS = 100
_ROUNDS, _STEP = 100, 0.5


def decoys_of(assays: Mapping[str, Design], seed: int) -> dict[str, Shuffles]:
    """For each assay, designs whose tested columns are made up.

    The sheet's order plays no part. Assays that share no name get like numbers for like labels, so
    specimens with names like rna_1 and chip_1 still move together.
    """
    result = {}
    for names in sharing(assays):
        designs = [assays[name] for name in names]
        everyone = sorted({each for design in designs for each in specimens(design)})
        places = [[everyone.index(each) for each in specimens(design)] for design in designs]
        bases = [
            np.eye(len(everyone))[:, own] @ design.residual_basis
            for own, design in zip(places, designs, strict=True)
        ]
        shape = max(len(design.tested) for design in designs), DECOYS, len(everyone)
        draws = _spread_out(np.random.default_rng(seed).normal(size=shape), bases)
        for name, design, own in zip(names, designs, places, strict=True):
            columns = draws[: len(design.tested), :, own].transpose(1, 2, 0)
            made_up = [replace(design, matrix=np.hstack([design.adjusted, c])) for c in columns]
            result[name] = Shuffles(made_up, moves_with=tuple(sorted(names)))
    return {name: result[name] for name in assays}


def _spread_out(draws: Floats, bases: Sequence[Floats]) -> Floats:
    """Push the draws apart until they cover each assay's residual directions evenly.

    `draws` is columns x decoys x specimens. This is gradient descent on the sum of the fourth
    powers of their cosines. Without it, a real list moved by 7% with the seed.
    """
    for _ in range(_ROUNDS):
        steps = []
        for basis in bases:
            within = draws @ basis
            lengths = np.linalg.norm(within, axis=2, keepdims=True)
            units = within / lengths
            cosines = units @ units.transpose(0, 2, 1)
            cubes = cosines * cosines * cosines
            pushes = cubes @ units
            crowding = np.sum(pushes * units, axis=2, keepdims=True)
            steps.append((pushes - crowding * units) * lengths / crowding.mean() @ basis.T)
        draws = draws - _STEP * np.mean(steps, axis=0)
    return draws
