"""Real replicates of one condition, split at random, with simulated signals planted among them.

A signal is planted by binomial thinning (Gerard 2020): a gene's counts on one side are redrawn as
Binomial(count, 2^-e), so the noise stays real. The data folder is SSA_TEST_DATA, or ../shared/data.
"""

import os
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ssa.genes.count_files import combine_counts
from ssa.models.design import Design
from ssa.models.formula_design import Formula
from ssa.models.measurements import Measurements
from ssa.models.model import Model
from ssa.models.negative_binomial.count_model import NegativeBinomial
from ssa.tables.counts import read_counts

DATA = Path(os.environ.get("SSA_TEST_DATA", Path(__file__).resolve().parents[2] / "shared/data"))
LEAST_MEAN = 15
PROMOTER = 10_000
# The log2 effect e is the first number, plus an exponential with the second as its mean.
EFFECTS = {"macrophage": (0.8, 1.0), "yeast": (0.3, 0.6), "muscles": (0.3, 0.4)}


class Layout(NamedTuple):
    data: str  # macrophage, yeast or muscles
    specimens: str  # same or different; or halves, for one library thinned into two
    treated: int = 3
    controls: int = 3
    paired: bool = False
    assays: int = 2


class Experiment(NamedTuple):
    measurements: Measurements
    design: Design
    model: Model = NegativeBinomial()


class Signals(NamedTuple):
    shared: int
    first: int  # in the first assay alone
    second: int  # in the second alone; with three assays, in all but the first


NONE, ONE_SIDED, FEW = Signals(0, 0, 0), Signals(0, 1500, 0), Signals(40, 80, 80)
SOME, MANY = Signals(200, 300, 300), Signals(1000, 700, 700)


@cache
def macrophage() -> list[pd.DataFrame]:
    """Autosomal genes' RNA counts, and the ATAC counts of the peaks near their starts."""
    rna, peaks, genes = (
        pd.read_csv(DATA / "macrophage" / f"{name}.tsv.gz", sep="\t", index_col=0)
        for name in ("countsRNA.sampled", "countsATAC.75k", "genes")
    )
    genes = genes[~genes.index.duplicated() & genes.index.isin(rna.index)]
    places = peaks.index.to_series().str.extract(r"(chr\d+):(\d+)-(\d+)").dropna()
    sums = []
    for chromosome, own in places.groupby(0):
        near = genes[genes["chr"] == chromosome]
        start = near["start"].where(near["strand"] == "+", near["end"]).to_numpy()[:, None]
        left, right = own[[1, 2]].astype(int).to_numpy().T
        linked = (right >= start - PROMOTER) & (left <= start + PROMOTER)
        counts = 1.0 * linked @ peaks.loc[own.index, rna.columns].to_numpy()
        sums.append(pd.DataFrame(counts, near.index, rna.columns))
    atac = pd.concat(sums)
    rna = rna.loc[atac.index]
    kept = (rna.mean(axis=1) >= LEAST_MEAN) & (atac.mean(axis=1) >= LEAST_MEAN)
    return [rna[kept].astype(int), atac[kept].astype(int)]


@cache
def yeast() -> list[pd.DataFrame]:
    files = sorted((DATA / "yeast_counts").glob("WT_*"))
    if not files:
        sys.exit(f"No yeast counts in {DATA}. Set SSA_TEST_DATA.")
    counts = combine_counts({str(file): read_counts(file, [file.name]).values for file in files})
    return [counts[counts.mean(axis=1) >= LEAST_MEAN].astype(int)] * 3


@cache
def muscles() -> list[pd.DataFrame]:
    """Two muscles' RNA, in the male rats. Their real training is noise that both share."""
    sheet, *tables = (
        pd.read_csv(DATA / "rat_muscle" / name, sep="\t", index_col=0)
        for name in ("samples.tsv", "gastrocnemius_counts.tsv.gz", "vastus_counts.tsv.gz")
    )
    males = sheet.index[sheet["sex"] == "male"].unique()
    rats = males.intersection(tables[0].columns).intersection(tables[1].columns)
    deep = [table.index[table[rats].mean(axis=1) >= LEAST_MEAN] for table in tables]
    return [table.loc[deep[0].intersection(deep[1]), rats].round().astype(int) for table in tables]


REPLICATES = {"macrophage": macrophage, "yeast": yeast, "muscles": muscles}


def split(
    layout: Layout, signals: Signals, rng: np.random.Generator
) -> tuple[list[Experiment], np.ndarray]:
    """Each assay's experiment, and the planted signs (assays by genes)."""
    tables = REPLICATES[layout.data]()[: layout.assays]
    size, genes = layout.treated + layout.controls, len(tables[0])
    order = rng.permutation(tables[0].columns)
    step = size if layout.specimens == "different" else 0
    tables = [table[order[d * step : d * step + size]] for d, table in enumerate(tables)]
    if layout.specimens == "halves":
        half = rng.binomial(tables[0], 0.5)
        tables = [tables[0] * 0 + half, tables[0] - half]

    shared, first, second, _ = np.split(rng.permutation(genes), np.cumsum(signals))
    experiments, signs = [], np.zeros((layout.assays, genes), int)
    for d, table in enumerate(tables):
        planted = np.r_[shared, second if d else first]
        signs[d, planted] = rng.choice([-1, 1], len(planted))
        experiments.append(with_signals(table, signs[d], layout, rng))
    return experiments, signs


def with_signals(
    table: pd.DataFrame, signs: np.ndarray, layout: Layout, rng: np.random.Generator
) -> Experiment:
    """The table's first columns are treated. A row with a sign of 1 is thinned in the controls."""
    treated = np.arange(table.shape[1]) < layout.treated
    least, mean = EFFECTS[layout.data]
    thinned = signs[:, None] == np.where(treated, -1, 1)
    kept = 2 ** -(least + rng.exponential(mean, (len(table), 1)))
    counts = rng.binomial(table, np.where(thinned, kept, 1)).astype(float)
    pairs = [str(i % layout.treated) for i in range(len(treated))] if layout.paired else []
    return experiment(pd.DataFrame(counts, table.index, table.columns), treated, pairs)


def experiment(counts: pd.DataFrame, treated: np.ndarray, pairs: Sequence[str] = ()) -> Experiment:
    conditions = dict(zip(counts.columns, np.where(treated, "treated", "control"), strict=True))
    formula = Formula.of_conditions("treated", "control", ["pair"] if pairs else [])
    cells = zip(*([pairs] if pairs else []), conditions.values(), strict=True)
    design = formula.design(dict(zip(conditions, cells, strict=True)))
    return Experiment(Measurements(counts, "the split"), design)
