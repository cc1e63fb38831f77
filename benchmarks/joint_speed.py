"""The joint bound's time against edgeR's, on one core: python -m benchmarks.joint_speed

ssa's time is for simulated assays of 6 against 6, from counts in memory to q-values. edgeR's is for
one fit of one such table. They take turns, and the best times count.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import warnings
from time import process_time

import numpy as np
import pandas as pd

import ssa
from benchmarks.analyses import q_values, scored
from benchmarks.real_splits import experiment
from benchmarks.shuffles import GENES, ROUNDS, SHEET, edger_seconds, megabytes, simulated
from ssa.methods.procedures import Method
from ssa.nulls.null import Shuffling


def seconds(tables: list[pd.DataFrame]) -> float:
    start = process_time()
    experiments = [experiment(each.astype(float), np.arange(12) < 6) for each in tables]
    q_values(scored(experiments, Method(0.1), Shuffling()), Method(0.1))
    return process_time() - start


def whole(tables: list[pd.DataFrame], at_least: int | None = None) -> float:
    """From DataFrames to the checked result."""
    named = {f"assay{d}": table for d, table in enumerate(tables)}
    start = process_time()
    with warnings.catch_warnings(action="ignore"):
        ssa.analyse(named, SHEET, at_least=at_least)
    return process_time() - start


def main() -> None:
    usual, six = simulated(GENES), simulated(GENES, 6)
    times = [(seconds(usual), whole(usual), edger_seconds(usual[0])) for _ in range(ROUNDS)]
    ours, checked, theirs = np.min(times, axis=0)
    memory, longer = megabytes(usual, whole), min(map(seconds, [simulated(10 * GENES)] * 2)) / ours
    of_six = seconds(six)
    rows = [
        (
            f"The default: {GENES:,} genes, 6 against 6 in two assays, both views, one core",
            f"{ours:.1f} s; {ours / theirs:.2f} edgeR fits of one table; {memory:.0f} MB of arrays",
            "under one fit, and 300 MB",
            ours < theirs and memory < 300,
        ),
        ("With ten times the genes", f"{longer:.1f} times the time", "at most 12", longer <= 12),
        ("With six assays", f"{of_six:.0f} s", "under 20 s", of_six < 20),
    ]
    for *cells, met in rows:
        print(f"| {' | '.join(cells)} | {'met' if met else 'MISSED'} |")
    print(
        f"| By `ssa.analyse`, which also reads, matches and checks | {checked:.1f} s for two "
        f"assays; {whole(six):.0f} s for six; {whole(six, 3):.0f} s for at least three of six | | |"
    )


if __name__ == "__main__":
    main()
