"""Real treatments with a known truth.

The first assay has the real comparison. The second keeps it for some genes, and for the rest sets
controls against controls. A kept gene counts as true, since a real treatment moves most a little.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from benchmarks.real_splits import DATA, LEAST_MEAN, Experiment, Signals, experiment
from benchmarks.sound_studies import snf2_counts

Spliced = tuple[list[Experiment], pd.DataFrame]


def snf2(signals: Signals, rng: np.random.Generator) -> Spliced:
    """The yeast mutant against the wild type, 3 against 3, with separate cultures."""
    counts = snf2_counts().astype(int)
    mutants, wild = (
        rng.permutation(counts.columns[counts.columns.str.startswith(kind)]).tolist()
        for kind in ("Snf2", "WT")
    )
    first = counts[mutants[:3] + wild[:3]]
    return _spliced(first, counts[mutants[3:6] + wild[3:6] + wild[6:9]], signals, rng)


def training(signals: Signals, rng: np.random.Generator) -> Spliced:
    """Eight weeks against none, in two muscles of two rats of each sex."""
    sheet, first, second = (
        pd.read_csv(DATA / "rat_muscle" / name, sep="\t", index_col=0)
        for name in ("samples.tsv", "gastrocnemius_counts.tsv.gz", "vastus_counts.tsv.gz")
    )
    rats = sheet[~sheet.index.duplicated()].loc[first.columns.intersection(second.columns)]
    drawn = {
        cell: rng.permutation(rows.index).tolist()
        for cell, rows in rats.groupby(["timepoint", "sex"])
    }
    trained, spare, sedentary = (
        [rat for sex in ("female", "male") for rat in drawn[time, sex][start : start + 2]]
        for time, start in (("8W", 0), ("SED", 2), ("SED", 0))
    )
    deep = [table.index[table.mean(axis=1) >= LEAST_MEAN] for table in (first, second)]
    first, second = (
        t.loc[deep[0].intersection(deep[1])].round().astype(int) for t in (first, second)
    )
    tables = first[trained + sedentary], second[trained + spare + sedentary]
    return _spliced(*tables, signals, rng, ["female", "female", "male", "male"] * 2)


def _spliced(
    first: pd.DataFrame,
    second: pd.DataFrame,
    signals: Signals,
    rng: np.random.Generator,
    strata: Sequence[str] = (),
) -> Spliced:
    """`second` has the treated, then as many controls to stand in for them, then the controls."""
    size, genes = second.shape[1] // 3, second.index
    logs = np.log(second[(second > 0).all(axis=1)].to_numpy())
    depths = np.exp(np.median(logs - logs.mean(axis=1, keepdims=True), axis=0))
    pair_depths = np.minimum(depths[:size], depths[size : 2 * size])
    thinned = rng.binomial(second, np.r_[pair_depths, pair_depths, depths[2 * size :]] / depths)
    treated, stand_ins, controls = np.hsplit(thinned, 3)
    is_kept = rng.permutation(len(genes)) < signals.shared
    counts = np.hstack([np.where(is_kept[:, None], treated, stand_ins), controls])
    names = [*second.columns[:size], *second.columns[2 * size :]]
    labels = np.arange(2 * size) < size
    tables = first.astype(float), pd.DataFrame(counts, genes, names, float)
    truth = pd.DataFrame({0: 1, 1: is_kept.astype(int)}, genes)
    return [experiment(table, labels, strata) for table in tables], truth
