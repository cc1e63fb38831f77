"""The default's FDR where assays share their controls or their donors, as under `split_by`.

python -m benchmarks.shared_samples [WORD ...]

Real replicates are split at random, and simulated signals are planted among them. With words, only
the rows whose labels hold one of them are run.
"""

import sys
import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.analyses import analysed, combined, scored
from benchmarks.real_splits import DATA, EFFECTS, REPLICATES, Experiment, Signals, experiment
from benchmarks.sound_studies import snf2_counts
from benchmarks.tables import print_table
from ssa.fdr.direction import fitting_among
from ssa.messages import muted
from ssa.methods.procedures import Method
from ssa.nulls.null import Shuffling

ALPHA, GENES, SPLITS = 0.1, 3000, 20
STRAINS, TIMES = ("Snf2", "WT"), ("8W", "4W", "SED")
# The second is a response in the first assay alone. In the third, each assay has its own genes.
SETTINGS = [
    Signals(0, 0, 0),
    Signals(0, 600, 0),
    Signals(0, 300, 300),
    Signals(40, 80, 80),
    Signals(400, 200, 200),
]


class Layout(NamedTuple):
    data: str
    sharing: str  # controls; or donors, which takes the data's two tables
    treated: int
    controls: int
    paired: bool = False
    assays: int = 2
    at_least: int | None = None
    direction: str = "any"
    bound: str = "auto"

    @property
    def label(self) -> str:
        size = f"{self.treated} pairs" if self.paired else f"{self.treated} against {self.controls}"
        parts = [self.data, f"shared {self.sharing}", size]
        parts += [f"{self.at_least or 'all'} of {self.assays}"] if self.assays > 2 else []
        parts += [word for word in (self.direction, self.bound) if word not in ("any", "auto")]
        return ", ".join(parts)


LAYOUTS = [
    *(Layout(data, "controls", *sizes) for data in REPLICATES for sizes in [(2, 2), (6, 2)]),
    Layout("muscles", "controls", 4, 4, assays=4, at_least=3, direction="same"),
    Layout("muscles", "controls", 5, 5),
    *(Layout(data, "controls", 4, 1) for data in ("macrophage", "yeast")),
    Layout("macrophage", "controls", 3, 3, paired=True),
    Layout("macrophage", "controls", 3, 3, direction="same"),
    Layout("macrophage", "controls", 6, 2, bound="calibrated"),
    Layout("muscles", "controls", 3, 3, assays=3, at_least=2),
    Layout("yeast", "controls", 3, 3, assays=3),
    Layout("yeast", "controls", 5, 2, assays=3, at_least=2, direction="same"),
    Layout("yeast", "controls", 2, 1),
    Layout("muscles", "controls", 2, 2, paired=True),
    Layout("yeast", "controls", 2, 2, paired=True, assays=3, at_least=2),
    *(Layout("muscles", "donors", size, size) for size in (2, 3, 5)),
    Layout("muscles", "donors", 3, 3, paired=True, direction="same"),
    Layout("muscles", "donors", 2, 2, paired=True),
    Layout("muscles", "donors", 2, 2, paired=True, bound="joint"),
    Layout("macrophage", "donors", 2, 2, paired=True),
]


def planted_signs(assays: int, signals: Signals, rng: np.random.Generator) -> np.ndarray:
    """Assays by genes. A shared gene goes the same way in all, as it would under like drugs."""
    sizes = [signals.shared, signals.first, *[signals.second] * (assays - 1)]
    shared, *alone, _ = np.split(rng.permutation(GENES), np.cumsum(sizes))
    ways, signs = rng.choice([-1, 1], GENES), np.zeros((assays, GENES), int)
    for d, genes in enumerate(alone):
        signs[d, np.r_[shared, genes]] = ways[np.r_[shared, genes]]
    return signs


def split(
    layout: Layout, signals: Signals, rng: np.random.Generator
) -> tuple[list[Experiment], pd.DataFrame]:
    """Each assay's experiment, and the planted signs (genes by assays)."""
    tables = REPLICATES[layout.data]()
    genes = tables[0].index[np.sort(rng.permutation(len(tables[0]))[:GENES])]
    controls, others = np.split(rng.permutation(tables[0].columns), [layout.controls])
    signs, (least, mean) = planted_signs(layout.assays, signals, rng), EFFECTS[layout.data]
    effects = signs * (least + rng.exponential(mean, signs.shape))
    # Counts can only be thinned, so each gene's highest condition keeps all of its reads.
    highest = np.maximum(effects.max(axis=0), 0)

    def thinned(table: pd.DataFrame, samples: np.ndarray, effect: np.ndarray) -> pd.DataFrame:
        counts = rng.binomial(table.loc[genes, samples], 2 ** (effect - highest)[:, None])
        return pd.DataFrame(counts, genes, samples, float)

    baseline, experiments = thinned(tables[0], controls, np.zeros(GENES)), []
    is_treated = np.arange(layout.treated + layout.controls) < layout.treated
    pairs = [str(k) for k in range(layout.treated)] * 2 if layout.paired else []
    for d, effect in enumerate(effects):
        if layout.sharing == "controls":
            treated = thinned(tables[0], others[d * layout.treated :][: layout.treated], effect)
        else:
            treated = thinned(tables[d], others[: layout.treated], effect)
            baseline = thinned(tables[d], controls, np.zeros(GENES))
        experiments.append(experiment(pd.concat([treated, baseline], axis=1), is_treated, pairs))
    return experiments, pd.DataFrame(signs.T, genes)


def one_split(layout: Layout, signals: Signals, seed: int) -> tuple[float, int, bool]:
    """The share of false discoveries, the true ones, and whether a check doubted the list."""
    rng = np.random.default_rng([zlib.crc32(layout.label.encode()), *signals, seed])
    experiments, planted = split(layout, signals, rng)
    method = Method(ALPHA, layout.bound, direction=layout.direction, at_least=layout.at_least)
    shuffling, signs = Shuffling(seed=seed), planted.to_numpy().T
    with muted():
        result = combined(scored(experiments, method, shuffling), method, shuffling)
    is_true = fitting_among(signs, signs != 0, layout.direction, method.needed(layout.assays))
    hits = int(result.discoveries["gene_id"].isin(planted.index[is_true]).sum())
    return (result.count - hits) / max(result.count, 1), hits, bool(result.check.doubts)


def real_treatments(data: str, rng: np.random.Generator) -> tuple[int, int]:
    """With 2 shared controls: the genes of two real treatments, and of one beside more controls.

    The treatments are two sets of snf2 cultures, or 8 and 4 weeks' training of male rats.
    """
    if data == "yeast":
        counts = snf2_counts()
        mutants, untreated = (rng.permutation(counts.filter(like=kind).columns) for kind in STRAINS)
        first, second = mutants[:4], mutants[4:]
    else:
        counts = REPLICATES[data]()[0]
        sheet = pd.read_csv(DATA / "rat_muscle/samples.tsv", sep="\t", index_col=0)
        times = sheet["timepoint"].groupby(level=0).first()[counts.columns]
        first, second, untreated = (rng.permutation(times.index[times == time]) for time in TIMES)
    counts = counts.iloc[np.sort(rng.permutation(len(counts))[:GENES])].astype(float)

    def against_controls(treated: np.ndarray) -> Experiment:
        samples = [*treated, *untreated[:2]]
        return experiment(counts[samples], np.isin(samples, treated))

    with muted():
        both, one = (
            analysed([against_controls(first), against_controls(other)], Method(ALPHA)).count
            for other in (second, untreated[2:6])
        )
    return both, one


def cell_text(outcomes: Sequence[Sequence[float]], alpha: float) -> str:
    """FDR / true discoveries, in bold where the FDR is over alpha by two standard errors."""
    false, hits, doubted = np.array(outcomes).T
    rate = f"{false.mean():.2f}"
    if false.mean() > alpha + 2 * false.std(ddof=1) / np.sqrt(len(false)):
        rate = f"**{rate}**"
    rate += f" / {hits.mean():.0f}" if hits.any() else ""
    return rate + (f" ({doubted.sum():.0f} doubted)" if doubted.any() else "")


def main(words: Sequence[str]) -> None:
    rows = []
    for layout in LAYOUTS:
        if words and not any(word in layout.label for word in words):
            continue
        row = {"data": layout.label}
        for signals in SETTINGS:
            outcomes = [one_split(layout, signals, seed) for seed in range(SPLITS)]
            row[", ".join(map(str, signals))] = cell_text(outcomes, ALPHA)
        print(*row.values(), sep=" | ", file=sys.stderr, flush=True)
        rows.append(row)
    print_table("FDR / true genes, by those that respond in all, the first, and another", rows)
    rows = []
    for data in ("yeast", "muscles") if not words or "real" in words else ():
        runs = [real_treatments(data, np.random.default_rng(seed)) for seed in range(SPLITS)]
        both, one = np.array(runs).T
        rows.append(
            {
                "data": data,
                "two: genes": f"{both.mean():.0f}",
                "one: FDR": f"{np.mean(one > 0):.2f}",
            }
        )
    print_table("Real treatments", rows)


if __name__ == "__main__":
    main(sys.argv[1:])
