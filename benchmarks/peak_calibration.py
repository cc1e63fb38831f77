"""Peaks against summed windows on real replicates: the figures on peaks in docs/evidence.md.

python -m benchmarks.peak_calibration [SPLITS]

Macrophage donors are split at random, on the autosomes. A simulated signal is planted in one peak,
and a gene is a true discovery if its RNA has a signal and so has any peak in its window.
"""

import os

os.environ["OMP_NUM_THREADS"] = "1"  # splits run side by side

import sys
from collections import defaultdict
from dataclasses import replace
from functools import cache
from multiprocessing import Pool

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from benchmarks.calibration import (
    ALPHAS,
    FEW,
    NONE,
    ONE_SIDED,
    SOME,
    cell_text,
    counted,
    print_tables,
    q_values,
)
from benchmarks.real_splits import DATA, LEAST_MEAN, Experiment, Layout, Signals, with_signals
from ssa.formats.annotation import read_annotation
from ssa.formats.peaks import places_of
from ssa.genome.windows import Reach, link_peaks
from ssa.messages import muted
from ssa.models.measurements import Links

REACH = Reach(100_000, "tss")
ROWS = {
    "3 against 3": (
        Layout("macrophage", "same"),
        [NONE, ONE_SIDED, Signals(0, 0, 1500), FEW, SOME],
    ),
    "6 against 6": (Layout("macrophage", "same", 6, 6), [NONE, FEW]),
}
TOP = 0.05
SIZES = {"1": 1, "2-3": 2, "4-7": 4, "8-15": 8, "16 or more": 16}  # of genes, in tested peaks


@cache
def study() -> tuple[pd.DataFrame, pd.DataFrame, Links, csr_array]:
    """RNA counts, peak counts, the peaks' genes, and the links as a matrix of genes by peaks."""
    rna, peaks = (
        pd.read_csv(DATA / "macrophage" / f"{name}.tsv.gz", sep="\t", index_col=0)
        for name in ("countsRNA.sampled", "countsATAC.75k")
    )
    peaks = peaks.loc[peaks.index.str.match(r"chr\d"), rna.columns]
    annotation = read_annotation(DATA / "macrophage/genes.tsv.gz")
    every = links = link_peaks(places_of(peaks.index), annotation, REACH, "peaks")
    rna = rna[rna.index.isin(links["gene_id"]) & (rna.mean(axis=1) >= LEAST_MEAN)]
    links = links[links["gene_id"].isin(rna.index)]
    pairs = rna.index.get_indexer(pd.Index(links["gene_id"])), links["peak"]
    matrix = csr_array((np.ones(len(links)), pairs), shape=(len(rna), len(peaks)))
    return rna, peaks, Links(every, str(REACH)), matrix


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


def one_split(layout: Layout, signals: Signals, seed: int) -> tuple[dict, dict]:
    """Each method's share of false discoveries and number of true ones, and who ranks high."""
    rna, _, _, links = study()
    rng = np.random.default_rng([layout.treated, *signals, seed])
    (expression, access), true = split(layout, signals, rng)
    counts = access.measurements
    sums = pd.DataFrame(links @ counts.values.to_numpy(), rna.index, counts.values.columns)
    variants = [replace(counts, values=sums, links=None), counts]
    with muted():
        others = [access._replace(measurements=each) for each in variants]
        by_gene, summed = counted([expression, others[0]], seed)
        _, by_peak = counted([expression, others[1]], seed)
    rows = by_peak.table.index.get_indexer(rna.index)
    table = by_peak.table.iloc[rows]
    evidence = replace(by_peak.evidence, values=by_peak.evidence.values.of(rows))
    by_peak = replace(by_peak, table=table, evidence=evidence)
    combined = q_values([by_gene, by_peak], "any", ["calibrated", "product"])
    methods = {"peaks": combined["calibrated"], "peaks, paper's bound": combined["paper's"]}
    methods["summed"] = q_values([by_gene, summed], "any", ["calibrated"])["calibrated"]
    cells = {}
    for alpha in ALPHAS:
        for name, q in methods.items():
            found, hits = np.sum(q <= alpha), np.sum(q[true] <= alpha)
            cells[name, alpha] = (found - hits) / max(found, 1), hits

    table = table.dropna(subset="statistic")
    assert by_peak.features
    best = by_peak.features.table().set_index("peak").loc[table["best_peak"], "p_value"].to_numpy()
    sizes = np.digitize(table["peaks"], list(SIZES.values()))
    shares = {
        name: pd.Series(p <= np.quantile(p, TOP)).groupby(sizes).mean()
        for name, p in [("Simes", table["p_value"].to_numpy()), ("best peak alone", best)]
    }
    return cells, shares


def main(splits: int) -> None:
    with muted():
        study()  # before the fork
    tables: dict[str, list[dict[str, str]]] = defaultdict(list)
    with Pool() as pool:
        for label, (layout, settings) in ROWS.items():
            for signals in settings:
                jobs = [(layout, signals, seed) for seed in range(splits)]
                cells, shares = zip(*pool.starmap(one_split, jobs), strict=True)
                row = {"donors": label, "signals": ", ".join(map(str, signals))}
                for name, alpha in cells[0]:
                    results = np.array([each[name, alpha] for each in cells])
                    row[f"{name}, {alpha}"] = cell_text(results, alpha)
                tables["FDR / true discoveries"].append(row)
                print(*row.values(), sep=" | ", file=sys.stderr, flush=True)
                for name in shares[0] if signals == NONE else []:
                    runs = pd.DataFrame([each[name] for each in shares])
                    texts = map("{:.1%} ± {:.1%}".format, runs.mean(), runs.sem())
                    row = {"donors": label, "ranked by": name} | dict(
                        zip(SIZES, texts, strict=True)
                    )
                    tables[f"Genes in the top {TOP:.0%}, by their peaks"].append(row)
                    print(*row.values(), sep=" | ", file=sys.stderr, flush=True)
    print_tables(tables, splits)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
