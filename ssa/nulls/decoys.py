"""The null of decoys: made-up covariates, in which a specimen has one value in all its assays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ssa.fdr.lookup import POINTS, Lookup
from ssa.models.design import Design, replicates_of
from ssa.models.model import Floats
from ssa.nulls.evidence import Evidence
from ssa.nulls.null import Draws, Shuffling
from ssa.nulls.permutations import sharing, specimens

COUNT = 100
_ROUNDS, _STEP = 100, 0.5
_LAST_SURE = 10  # decoy statistics; beyond the last so many, the tail is too thin to count


@dataclass(frozen=True)
class Decoys:
    name: str = "decoys"

    def draws(self, designs: Mapping[str, Design], shuffling: Shuffling) -> dict[str, Draws]:
        return decoys_of(designs, shuffling.seed)

    def tail(self, evidence: Sequence[Evidence], assay: int) -> np.ndarray:
        """It is NaN for a feature that wasn't tested."""
        statistics = evidence[assay].statistics
        tested = np.count_nonzero(~np.isnan(statistics[0]))
        if not tested:
            return statistics
        pooled = statistics[1:].astype(np.float32).ravel()
        pooled.sort()
        pooled = pooled[: tested * (len(statistics) - 1)]  # NaN sorts last
        counts = np.geomspace(len(pooled), min(_LAST_SURE, len(pooled)), 400).round().astype(int)
        knots, first = np.unique(pooled[-counts], return_index=True)
        last = max(float(knots[-1]), 1e-12)
        log_shares = np.log(counts[first] / (len(pooled) + 1))
        grid = np.linspace(0, last, POINTS)
        shares = Lookup(0, last, np.exp(np.interp(grid, knots, log_shares)))
        p = np.empty(statistics.shape, np.float32)
        for row, values in zip(p, statistics, strict=True):
            row[:] = shares.at(values)
            beyond = values > last
            row[beyond] *= (last / values[beyond]) ** 4  # a heavy tail only keeps the order
        return p

    def basis(self, assays: str, draws: int) -> str:
        return (
            f"The FDR is estimated from {draws} decoys, which are made-up covariates that were "
            f"tested among the residuals of {assays}."
        )

    def caveat(self, assays: str) -> str:
        return ""

    def source(self, draws: int, design: Design | None) -> str:
        return f"{draws} made-up covariates, tested among the model's residuals"


DECOYS = Decoys()


def decoys_of(assays: Mapping[str, Design], seed: int) -> dict[str, Draws]:
    """For each assay, designs whose tested columns are made up.

    The sheet's order plays no part. Assays that share no name get like numbers for like labels, so
    specimens with names like rna_1 and chip_1 still move together.
    """
    assays, result = replicates_of(assays), {}
    for names in sharing(assays):
        designs = [assays[name] for name in names]
        everyone = sorted({each for design in designs for each in specimens(design)})
        places = [[everyone.index(each) for each in specimens(design)] for design in designs]
        bases = [
            np.eye(len(everyone))[:, own] @ design.residual_basis
            for own, design in zip(places, designs, strict=True)
        ]
        shape = max(len(design.tested) for design in designs), COUNT, len(everyone)
        draws = _spread_out(np.random.default_rng(seed).normal(size=shape), bases)
        for name, design, own in zip(names, designs, places, strict=True):
            columns = draws[: len(design.tested), :, own].transpose(1, 2, 0)
            made_up = [replace(design, matrix=np.hstack([design.adjusted, c])) for c in columns]
            result[name] = Draws(DECOYS.name, made_up, moves_with=tuple(sorted(names)))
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
