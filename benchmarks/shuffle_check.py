"""How often the shuffle check warns, on real null splits and on simulated data.

python -m benchmarks.shuffle_check [SPLITS]
"""

import os
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ssa.analysis.decision import decide
from ssa.analysis.design import Sample
from ssa.analysis.experiment import Experiment, Ratio, combine_counts, compare
from ssa.analysis.joining import join
from ssa.analysis.method import Method
from ssa.analysis.relabelling import relabel
from ssa.analysis.shuffle_check import shuffle_check
from ssa.formats.counts import read_counts

METHOD = Method(alpha=0.1)
GENES = 6000

Assays = dict[str, Experiment]
Maker = Callable[[np.random.Generator], Assays]


def experiment(counts: pd.DataFrame, ratio: bool = False) -> Experiment:
    """The first half of the columns is treated."""
    samples = [Sample(str(name)) for name in counts]
    treated = np.arange(len(samples)) < len(samples) // 2
    return Experiment(counts, samples, treated, Ratio(0.5, 20, "median") if ratio else None)


def yeast_split(counts: pd.DataFrame, replicates: int, rng: np.random.Generator) -> Assays:
    """Two comparisons of wild type with wild type that share no sample."""
    halves = rng.permutation(counts.columns)[: 4 * replicates].reshape(2, -1)
    return {name: experiment(counts[half]) for name, half in zip("ab", halves, strict=True)}


def simulated(replicates: int, shared: int, ratio: bool, rng: np.random.Generator) -> Assays:
    """Each assay draws its own means and dispersions, so noise is unrelated between them."""
    assays = {}
    for name in "ab":
        means = np.tile(rng.lognormal(5, 1.3, (GENES, 1)), 2 * replicates)
        means[:shared, :replicates] *= 2 ** rng.normal(0, 2, (shared, 1))
        dispersions = 0.03 * rng.lognormal(0, 0.6, (GENES, 1))
        counts = rng.poisson(rng.gamma(1 / dispersions, means * dispersions)).astype(float)
        table = pd.DataFrame(counts).add_prefix(name).add_prefix("simulated", axis=0)
        assays[name] = experiment(table, ratio and name == "b")
    return assays


def run(assays: Assays) -> tuple[bool, bool, float]:
    """Whether the real labels find a gene, whether the check warns, and its rate."""
    tables = {name: compare(each).assign(symbol="") for name, each in assays.items()}
    joined = join(tables, {name: name for name in assays})
    relabelled = {name: relabel(each, 100, seed=1) for name, each in assays.items()}
    check = shuffle_check(joined, relabelled, METHOD, 100, seed=1)
    found = bool(decide(joined.statistics, METHOD).discovered.any())
    return found, check["verdict"] == "failed", float(np.mean(np.array(check["found"]) > 0))


def settings() -> Iterator[tuple[str, Maker]]:
    folder = Path(os.environ.get("SSA_TEST_DATA", "../shared/data"), "yeast_counts")
    files = sorted(folder.glob("WT_*"))
    if not files:
        sys.exit(f"No yeast counts in {folder}. Set SSA_TEST_DATA.")
    counts = combine_counts({str(file): read_counts(file, [file.name]).values for file in files})
    for replicates in (3, 4):
        label = f"Yeast, wild type only, {replicates} against {replicates}"
        yield label, partial(yeast_split, counts, replicates)
    yield "Simulated, no signal, 3 against 3", partial(simulated, 3, 0, False)
    yield "Simulated, no signal, 4 against 4", partial(simulated, 4, 0, False)
    yield "Simulated, 100 shared signals, 3 against 3", partial(simulated, 3, 100, False)
    yield "The same, with one assay a log ratio", partial(simulated, 3, 100, True)


def main(splits: int) -> None:
    print("| data | real labels find a gene | shuffles that do | warned | warned, of those found |")
    print("|---|---|---|---|---|")
    for label, make in settings():
        results = [run(make(np.random.default_rng(seed))) for seed in range(splits)]
        found, warned, rates = map(np.array, zip(*results, strict=True))
        print(
            f"| {label} | {found.mean():.0%} | {rates.mean():.0%} | {warned.mean():.0%} | "
            f"{np.sum(warned & found)} of {found.sum()} |",
            flush=True,
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 60)
