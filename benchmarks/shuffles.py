"""The calibrated bound's time against edgeR's, on one core: python -m benchmarks.shuffles

ssa's time is for two simulated assays of 6 against 6, from counts in memory to q-values, with 19
shuffles each. edgeR's is for one fit of one such table. They take turns, and the best times count.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import tempfile
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from time import process_time

import numpy as np
import pandas as pd

import ssa
from benchmarks.analyses import q_values, scored
from benchmarks.expression import run_edger
from benchmarks.real_splits import experiment
from ssa.methods.procedures import Method
from ssa.nulls.null import Shuffling

GENES, ROUNDS, TARGET = 20_000, 3, 3
SHEET = pd.DataFrame({"condition": ["treated"] * 6 + ["control"] * 6}).add_prefix("s", axis=0)


def simulated(genes: int, assays: int = 2) -> list[pd.DataFrame]:
    rng, tables = np.random.default_rng(0), []
    for _ in range(assays):
        means = rng.lognormal(5, 1.3, (genes, 1)) * np.ones(12)
        means[: genes // 20, :6] *= 2 ** rng.normal(0, 1, (genes // 20, 1))
        dispersions = 0.05 * rng.lognormal(0, 0.6, (genes, 1))
        counts = rng.poisson(rng.gamma(1 / dispersions, means * dispersions))
        tables.append(pd.DataFrame(counts, columns=SHEET.index).add_prefix("Sim", axis=0))
    return tables


def seconds(tables: list[pd.DataFrame], shuffles: int = 19) -> float:
    start = process_time()
    experiments = [experiment(each.astype(float), np.arange(12) < 6) for each in tables]
    method = Method(0.1, "calibrated")
    q_values(scored(experiments, method, Shuffling(shuffles)), method)
    return process_time() - start


def edger_seconds(table: pd.DataFrame) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        table.to_csv(Path(scratch, "counts.tsv.gz"), sep="\t")
        SHEET.to_csv(Path(scratch, "samples.tsv"), sep="\t", index_label="sample")
        return run_edger(Path(scratch), "~ condition")[0]


def ten_assays() -> str:
    """From DataFrames to the checked result, with the default 100 shuffles."""
    tables = {f"assay{d}": table for d, table in enumerate(simulated(2000, 10))}
    start = process_time()
    ssa.analyse(tables, SHEET, bound="calibrated")
    taken = process_time() - start
    return (
        f"| Calibrated bound: ten assays of 2,000 genes, 6 against 6, 100 shuffles, checked "
        f"| {taken:.0f} s of CPU | under 40 s | | {'met' if taken < 40 else 'MISSED'} |"
    )


def megabytes(
    tables: list[pd.DataFrame], work: Callable[[list[pd.DataFrame]], float] = seconds
) -> float:
    tracemalloc.start()
    work(tables)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    usual, large = simulated(GENES), simulated(10 * GENES)
    times = [(seconds(usual), edger_seconds(usual[0])) for _ in range(ROUNDS)]
    ours, theirs = np.min(times, axis=0)
    memory, more = megabytes(usual), megabytes(large)
    longer = seconds(large) / ours
    by_default = seconds(usual, 100)
    print(
        f"| Calibrated bound: {GENES:,} genes, 6 against 6 in two assays, 19 shuffles, one core "
        f"| {ours:.1f} s; {ours / theirs:.2f} edgeR fits of one table | at most {TARGET} "
        f"| {memory:.0f} MB of arrays | {'met' if ours <= TARGET * theirs else 'MISSED'} |\n"
        f"| The same, with the default 100 shuffles | {by_default:.1f} s; "
        f"{by_default / theirs:.2f} edgeR fits | | | |\n"
        f"| With 19, and ten times the genes | {longer:.1f} times the time, and "
        f"{more / memory:.1f} times the memory | in proportion: at most 12 times "
        f"| {more:.0f} MB of arrays | {'met' if max(longer, more / memory) <= 12 else 'MISSED'} |"
    )
    print(ten_assays())


if __name__ == "__main__":
    main()
