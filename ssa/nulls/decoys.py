"""The null of decoys: made-up covariates, in which a specimen has one value in all its assays."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import orth

from ssa.models.arrays import GRID_POINTS, Floats, interpolated, without_span
from ssa.models.decoys.decoy_model import DecoyModel
from ssa.models.design import Design, replicates_of
from ssa.models.model import Model
from ssa.nulls.evidence import Evidence
from ssa.nulls.null import Draws, Null, Shuffling
from ssa.nulls.permutations import sharing, specimens

COUNT = 100
_ROUNDS, _STEP = 100, 0.5
_LAST_SURE = 10  # decoy statistics; beyond the last so many, the tail is too thin to count


class Decoys(Null):
    allows_for_unequal_samples = True

    def draws(self, designs: Mapping[str, Design], shuffling: Shuffling) -> dict[str, Draws]:
        able = {name: design for name, design in designs.items() if not design.missing_for_decoys}
        return dict.fromkeys(designs, Draws(shortage="decoys")) | decoys_of(able, shuffling.seed)

    def model(self, usual: Model, hidden_factors: bool | None, design: Design | None) -> Model:
        """A design that is too small for decoys keeps its usual model, if that gives p-values."""
        if design and design.missing_for_decoys and not usual.pools and not hidden_factors:
            return usual
        return DecoyModel(hidden_factors)

    def tail(self, evidence: Sequence[Evidence], assay: int) -> np.ndarray:
        """The share of all features' decoys that is as large, or NaN for an untested feature."""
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
        grid = np.linspace(0, last, GRID_POINTS)
        shares = np.exp(np.interp(grid, knots, log_shares))
        p = np.empty(statistics.shape, np.float32)
        for row, values in zip(p, statistics, strict=True):
            row[:] = interpolated(values, grid, shares)
            beyond = values > last
            row[beyond] *= (last / values[beyond]) ** 4  # a heavy tail only keeps the order
        return p

    def basis(self, assays: str, draws: int) -> str:
        return (
            f"The FDR is estimated from {draws} decoys in {assays}. A decoy is a random stand-in "
            "for the samples' labels, and shows how many genes noise alone would give."
        )

    def source(self, draws: int, design: Design | None) -> str:
        return (
            f"{draws} synthetic null covariates: random vectors, each projected onto the model's "
            "residual space and tested in place of the variable of interest. Their statistics were "
            "scaled to the spread of the central observed statistics, within limits set by the "
            "residuals"
        )


DECOYS = Decoys("decoys")


def decoys_of(assays: Mapping[str, Design], seed: int) -> dict[str, Draws]:
    """For each assay, designs whose tested columns are made up.

    The sheet's order plays no part. Assays that share no name get like numbers for like labels, so
    specimens with names like rna_1 and chip_1 still move together.
    """
    assays, decoys = replicates_of(assays), {}
    for names in sharing(assays):
        designs = [assays[name] for name in names]
        everyone = sorted({specimen for design in designs for specimen in specimens(design)})
        number_of = {specimen: k for k, specimen in enumerate(everyone)}
        places = [[number_of[specimen] for specimen in specimens(design)] for design in designs]
        shape = max(len(design.tested) for design in designs), COUNT, len(everyone)
        draws = _spread_out(np.random.default_rng(seed).normal(size=shape), designs, places)
        for name, design, samples in zip(names, designs, places, strict=True):
            columns = draws[: len(design.tested), :, samples].transpose(1, 2, 0)
            made_up = [replace(design, matrix=np.hstack([design.adjusted, c])) for c in columns]
            decoys[name] = Draws(made_up, moves_with=tuple(sorted(names)), null=DECOYS)
    return {name: decoys[name] for name in assays}


def _spread_out(draws: Floats, designs: Sequence[Design], places: Sequence[list[int]]) -> Floats:
    """Push the draws apart until they cover each assay's residual directions evenly.

    `draws` is columns x decoys x specimens, and `places` says which specimens each design has.
    This is gradient descent on the sum of the fourth powers of the draws' cosines. Without it, a
    real list moved by 7% with the seed.
    """
    spans = [orth(design.matrix) for design in designs]
    for _ in range(_ROUNDS):
        step = np.zeros_like(draws)
        for span, samples in zip(spans, places, strict=True):
            residuals = without_span(draws[..., samples], span)
            lengths = np.linalg.norm(residuals, axis=2, keepdims=True)
            units = residuals / lengths
            cosines = units @ units.transpose(0, 2, 1)
            cubes = cosines * cosines * cosines
            pushes = cubes @ units
            crowding = np.sum(pushes * units, axis=2, keepdims=True)
            step[..., samples] += (pushes - crowding * units) * lengths / crowding.mean()
        draws = draws - _STEP * step / len(designs)
    return draws
