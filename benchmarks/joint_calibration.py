"""The joint bound's FDR and power beside its peers': the table of docs/evidence.md.

python -m benchmarks.joint_calibration [SPLITS [WORD ...]]

With words, only the rows whose labels hold one of them are run. The FDR varies less where hundreds
of genes respond, so those rows have a third of the splits.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # splits run side by side

import sys
import zlib
from collections.abc import Iterator, Sequence
from multiprocessing import Pool

import numpy as np
import pandas as pd

from benchmarks.calibration import ALPHAS, cell_text, counted, finished, print_tables
from benchmarks.joint_cells import (
    HIDDEN,
    ONE_WAY,
    RATIO_TABLES,
    ROWS,
    TABLE,
    TABLES,
    is_dense,
    load,
)
from benchmarks.joint_peers import Assays, decoyed
from benchmarks.real_splits import Experiment, Signals
from ssa.fdr.direction import fitting_among
from ssa.messages import muted
from ssa.methods.procedures import Method

PEERS = ("overlap", "AdaFilter", "radjust")
CALIBRATED_EVERY = 5  # splits, unless hundreds of genes respond, since it is slow

Cell = tuple[str, str, float]  # a variant, a method and alpha


def variants(
    label: str, experiments: list[Experiment], seed: int, *, calibrate: bool
) -> Iterator[tuple[str, Method, Assays, Assays | None]]:
    """Each way to analyse a split, with the evidence for the joint and the calibrated bound."""
    row = ROWS[label]
    method = Method(ALPHAS[1], "joint", at_least=row.at_least)
    own, shuffled = Assays.of(decoyed(experiments, seed), row.at_least), None
    if calibrate and not row.at_least:
        shuffled = Assays.of(counted(experiments, seed))
    yield "", method, own, shuffled
    if HIDDEN in row.variants:
        yield HIDDEN, method, Assays.of(decoyed(experiments, seed, hidden=True)), shuffled
    if ONE_WAY in row.variants:
        yield ONE_WAY, method._replace(direction="same"), own, shuffled
    for name, count in ((TABLE, 1), (TABLES, 2)):
        if name in row.variants:
            yield name, method, own.as_tables(count), shuffled and shuffled.as_tables(count)
    if RATIO_TABLES in row.variants and not seed % 2:
        fits = counted(experiments, seed, 0)
        tables = Assays.of([finished(each, each.table["p_value"].to_numpy()) for each in fits])
        yield RATIO_TABLES, method, tables, tables


def one_split(label: str, signals: Signals, seed: int) -> dict[Cell, tuple[float, float]]:
    """The share of false discoveries and the number of true ones, by each method."""
    rng = np.random.default_rng([zlib.crc32(f"joint {label}".encode()), *signals, seed])
    calibrate = not seed % CALIBRATED_EVERY or (is_dense(signals) and ROWS[label].cost == 1)
    cells: dict[Cell, tuple[float, float]] = {}
    with muted():
        experiments, planted = ROWS[label].plant(signals, rng)
        signs = planted.to_numpy().T
        for name, method, own, shuffled in variants(label, experiments, seed, calibrate=calibrate):
            needed = method.needed(len(signs))
            true = planted.index[fitting_among(signs, signs != 0, method.direction, needed)]
            q = own.q_values(method)
            lists = {("joint", alpha): own.genes[q <= alpha] for alpha in ALPHAS}
            for peer, found in own.peers(method).items():
                lists[peer, method.alpha] = own.genes[found]
            if shuffled:
                calibrated = shuffled.q_values(method._replace(bound="calibrated"))
                lists["calibrated", method.alpha] = shuffled.genes[calibrated <= method.alpha]
            cells |= {(name, *key): _outcome(genes, true) for key, genes in lists.items()}
            if len(lists["joint", method.alpha]):
                cells[name, "warned", method.alpha] = own.warns(method, q), 0
    return cells


def _outcome(found: pd.Index, true: pd.Index) -> tuple[float, float]:
    hits = int(found.isin(true).sum())
    return (len(found) - hits) / max(len(found), 1), hits


def row_of(runs: Sequence[dict[Cell, tuple[float, float]]], variant: str) -> dict[str, str]:
    def results(method: str, alpha: float = ALPHAS[1]) -> np.ndarray:
        key = variant, method, alpha
        return np.array([run[key] for run in runs if key in run])

    row = {"splits": str(len(results("joint")))}
    row |= {f"joint, {alpha}": cell_text(results("joint", alpha), alpha) for alpha in ALPHAS}
    for peer in ("calibrated", *PEERS):
        row[peer] = cell_text(results(peer), ALPHAS[1]) if len(results(peer)) > 1 else ""
    both = [run for run in runs if (variant, "calibrated", ALPHAS[1]) in run]
    ours, theirs = (
        sum(run[variant, method, ALPHAS[1]][1] for run in both)
        for method in ("joint", "calibrated")
    )
    row["gain"] = f"{ours / theirs - 1:+.0%}" if theirs else ""
    warned = results("warned")
    row["warned"] = f"{warned[:, 0].sum():.0f} of {len(warned)}" if warned.any() else ""
    return row


def main(splits: int, words: Sequence[str]) -> None:
    with muted():
        load()
    table = []
    with Pool() as pool:
        for label, row in ROWS.items():
            for signals in row.settings if not words or any(w in label for w in words) else []:
                count = max(splits // row.cost // (3 if is_dense(signals) else 1), 6)
                runs = pool.starmap(one_split, [(label, signals, k) for k in range(count)], 1)
                for variant in ("", *row.variants):
                    start = {"data": f"{label}; {variant}" if variant else label}
                    start["signals"] = ", ".join(map(str, signals))
                    table.append(start | row_of(runs, variant))
                    print(*table[-1].values(), sep=" | ", file=sys.stderr, flush=True)
    print_tables({"FDR / true discoveries": table}, splits)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 36, sys.argv[2:])
