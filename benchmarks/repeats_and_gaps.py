"""The FDR of `(1|donor)`, and of the test of proteins that one condition lacks: docs/evidence.md.

python -m benchmarks.repeats_and_gaps [SPLITS [WORD ...]]

The noise is that of real replicates. The donors and the signals are simulated.
"""

import os

os.environ["OMP_NUM_THREADS"] = "1"  # splits run side by side

import sys
import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from multiprocessing import Pool

import numpy as np
import pandas as pd
from numpy.random import Generator

from benchmarks import rat_splits
from benchmarks.analyses import scored
from benchmarks.real_splits import EFFECTS, ONE_SIDED, REPLICATES, SOME, Experiment, Signals
from ssa.analysis.combine import ranked_genes
from ssa.messages import muted
from ssa.methods.procedures import Method
from ssa.models.measurements import Measurements
from ssa.nulls.null import Shuffling
from ssa.plan.formulas import parsed

ALPHA = 0.05
DONORS = 1.5  # their standard deviation, over each gene's own among the real replicates
ABSENT = 50  # proteins

# The experiments, the genes that respond in both, and those among them that the row is about.
Planted = tuple[list[Experiment], pd.Index, pd.Index]


def _sheet(sizes: Sequence[int]) -> pd.DataFrame:
    """The first half of the donors are controls. Each one's samples are early and late in turn."""
    rows = [
        (f"d{donor}", "control" if 2 * donor < len(sizes) else "treated", ("pre", "post")[k % 2])
        for donor, size in enumerate(sizes)
        for k in range(size)
    ]
    return pd.DataFrame(rows, columns=["donor", "group", "time"])


def repeated(
    data: str, sizes: Sequence[int], formula: str, signals: Signals, rng: Generator
) -> Planted:
    """Each sample is a real replicate, and a donor adds one simulated effect to all of its own."""
    tables, sheet = REPLICATES[data]()[:2], _sheet(sizes)
    sheet.index = rng.permutation(tables[0].columns)[: len(sheet)]
    terms = parsed({"design": formula}, "", {}, "the split")["design"]
    terms = terms._replace(known={name: tuple(sheet[name].unique()) for name in terms.columns})
    design = terms.design(
        dict(zip(sheet.index, sheet[list(terms.columns)].to_numpy().tolist(), strict=True))
    )
    genes, (least, mean) = tables[0].index, EFFECTS[data]
    roles = rng.permutation(np.searchsorted(np.cumsum(signals), range(len(genes)), "right"))
    shapes = {"group": sheet["group"] == "treated", "time": sheet["time"] == "post"}
    shapes["group:time"] = shapes["group"] & shapes["time"]
    experiments = []
    for role, table in enumerate(tables, 1):
        deviations = (
            np.log2(table / table.sum() * table.sum().mean() + 2).std(axis=1).clip(upper=0.7)
        )
        donors = rng.normal(size=(len(genes), len(sizes)))[:, sheet["donor"].factorize()[0]]
        logs = DONORS * deviations.to_numpy()[:, None] * donors
        for term, shape in shapes.items():
            chosen = np.isin(roles, (0, role))
            if term != design.term:  # the formula's other terms move a fifth of the genes
                chosen = (rng.random(len(genes)) < 0.2) & (term in design.adjusted_for)
            sizes_of = (least + rng.exponential(mean, len(genes))) * rng.choice([-1, 1], len(genes))
            logs += np.outer(chosen * sizes_of, shape)
        counts = rng.binomial(table[sheet.index], 2 ** (logs - logs.max(axis=1, keepdims=True)))
        values = pd.DataFrame(counts, genes, sheet.index, float)
        experiments.append(Experiment(Measurements(values, "the split"), design))
    return experiments, genes[roles == 0], genes[roles == 0]


def absent(rats: int, by_plex: bool, signals: Signals, rng: Generator) -> Planted:
    """Some of the proteins that respond are taken out of the controls.

    With `by_plex`, the real gaps of one plex take the place of the controls', and those of another
    the treated rats'. The gaps then follow the labels as closely as they can.
    """
    layout = rat_splits.Layout("~ factor(level)", "level", 1, 2, rats)
    (rna, protein), is_true = rat_splits.split(layout, signals, rng)
    values, treated = protein.measurements.values.copy(), protein.design.treated
    if by_plex:
        gaps = rat_splits.muscle().protein.isna().T.drop_duplicates().to_numpy()
        values = values.mask(gaps[rng.permutation(len(gaps))[:2]][treated.astype(int)].T)
    genes, owners = rna.measurements.values.index, rat_splits.muscle().links.pairs["gene_id"]
    removed = genes[is_true][:ABSENT]
    values.loc[owners.isin(removed).to_numpy(), ~treated] = np.nan
    protein = protein._replace(measurements=replace(protein.measurements, values=values))
    return [rna, protein], genes[is_true], removed


_EVEN, _UNEVEN = [3] * 6, [1, 2, 5, 2, 3, 1, 4, 2]
ROWS: dict[str, Callable[[Signals, Generator], Planted]] = {
    f"{data.title()}, {label}": partial(repeated, data, sizes, formula)
    for data in ("macrophage", "muscles")
    for label, (sizes, formula) in {
        "between 6 donors with 3 samples": (_EVEN, "~ group + (1|donor)"),
        "between 8 donors with 1 to 5": (_UNEVEN, "~ time + group + (1|donor)"),
        "within those donors": (_UNEVEN, "~ group + time + (1|donor)"),
        "group by time, in those donors": (_UNEVEN, "~ group * time + (1|donor)"),
    }.items()
}
for size in (3, 5):
    ROWS[f"Absent proteins, {size} against {size}"] = partial(absent, size, False)
    ROWS[f"Absent proteins, {size} against {size}, gaps by condition"] = partial(absent, size, True)


def one_split(label: str, signals: Signals, seed: int) -> tuple[float, int]:
    """The share of the list that is false, and how many of the row's own genes it has."""
    rng = np.random.default_rng([zlib.crc32(f"{label} {signals}".encode()), seed])
    method = Method(ALPHA, "joint")
    with muted():
        experiments, true, wanted = ROWS[label](signals, rng)
        genes = ranked_genes(scored(experiments, method, Shuffling()), method)
    found = genes.loc[genes["discovered"], "gene_id"]
    return (~found.isin(true)).sum() / max(len(found), 1), int(found.isin(wanted).sum())


def main(splits: int, words: Sequence[str]) -> None:
    with Pool() as pool:
        for label in (row for row in ROWS if not words or any(word in row for word in words)):
            cells = [label]
            for signals in (ONE_SIDED, SOME):
                runs = [(label, signals, seed) for seed in range(splits)]
                false, found = np.array(pool.starmap(one_split, runs)).T
                cells.append(f"{false.mean():.3f} ± {false.std(ddof=1) / splits**0.5:.3f}")
            print(f"| {' | '.join(cells)} | {found.mean():.0f} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 30, sys.argv[2:])
