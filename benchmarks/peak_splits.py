"""Real RNA and peaks of macrophage donors, split at random, on the autosomes.

A simulated signal is planted in one peak, and a gene is a true discovery if its RNA has a signal
and so has any peak in its window.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from benchmarks.real_splits import (
    DATA,
    FEW,
    LEAST_MEAN,
    NONE,
    ONE_SIDED,
    SOME,
    Experiment,
    Layout,
    Signals,
    with_signals,
)
from ssa.genome.windows import GeneWindow, link_peaks
from ssa.models.measurements import Links
from ssa.tables.annotation import read_annotation
from ssa.tables.places import places_of

REACH = GeneWindow(100_000, "tss")
ROWS = {
    "3 against 3": (
        Layout("macrophage", "same"),
        [NONE, ONE_SIDED, Signals(0, 0, 1500), FEW, SOME],
    ),
    "6 against 6": (Layout("macrophage", "same", 6, 6), [NONE, FEW]),
}


def counts() -> list[pd.DataFrame]:
    """Those of RNA and of peaks, on all chromosomes."""
    return [
        pd.read_csv(DATA / "macrophage" / f"{name}.tsv.gz", sep="\t", index_col=0)
        for name in ("countsRNA.sampled", "countsATAC.75k")
    ]


def links_of(peaks: pd.DataFrame) -> Links:
    annotation = read_annotation(DATA / "macrophage/genes.tsv.gz")
    return Links(link_peaks(places_of(peaks.index), annotation, REACH, "peaks"), str(REACH))


@cache
def study() -> tuple[pd.DataFrame, pd.DataFrame, Links, csr_array]:
    """RNA counts, peak counts, the peaks' genes, and the links as a matrix of genes by peaks."""
    rna, peaks = counts()
    peaks = peaks.loc[peaks.index.str.match(r"chr\d"), rna.columns]
    every = links_of(peaks)
    links = every.pairs
    rna = rna[rna.index.isin(links["gene_id"]) & (rna.mean(axis=1) >= LEAST_MEAN)]
    links = links[links["gene_id"].isin(rna.index)]
    pairs = rna.index.get_indexer(pd.Index(links["gene_id"])), links["peak"]
    matrix = csr_array((np.ones(len(links)), pairs), shape=(len(rna), len(peaks)))
    return rna, peaks, every, matrix


def split(
    layout: Layout, signals: Signals, rng: np.random.Generator
) -> tuple[list[Experiment], np.ndarray]:
    """The experiments on RNA and on peaks, and which genes respond in both."""
    rna, peaks, genes, links = study()
    donors = rng.permutation(rna.columns)[: layout.treated + layout.controls]
    deep = links.multiply((peaks.mean(axis=1) >= LEAST_MEAN).to_numpy()).tocsr()
    deep.eliminate_zeros()
    able = rng.permutation(np.flatnonzero(deep.sum(axis=1)))
    shared, first, second, _ = np.split(able, np.cumsum(signals))
    in_rna, in_peaks = np.zeros(len(rna), int), np.zeros(len(peaks), int)
    in_rna[np.r_[shared, first]] = rng.choice([-1, 1], len(shared) + len(first))
    for gene in np.r_[shared, second]:
        in_peaks[rng.choice(deep[[gene]].indices)] = rng.choice([-1, 1])
    true = (in_rna != 0) & (links @ np.abs(in_peaks) > 0)

    expression = with_signals(rna[donors], in_rna, layout, rng)
    access = with_signals(peaks[donors], in_peaks, layout, rng)
    linked = replace(access.measurements, links=genes)
    return [expression, access._replace(measurements=linked)], true
