"""The FDR and power of each bound on real replicates: the figures in docs/evidence.md.

python -m benchmarks.calibration [SPLITS [WORD ...]]

With words, only the rows whose labels hold one of them are run.
"""

import os

os.environ["OMP_NUM_THREADS"] = "1"  # splits run side by side

import sys
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from multiprocessing import Pool

import numpy as np
from scipy.special import stdtr
from scipy.stats import false_discovery_control

from benchmarks.real_splits import Experiment, Layout, Signals, experiment, macrophage, split, yeast
from ssa.analysis.combine import combine
from ssa.analysis.score import Scores, score, score_finished
from ssa.fdr.direction import fitting
from ssa.formats.name_columns import no_names
from ssa.formats.statistics import ResultTable
from ssa.messages import muted
from ssa.methods.procedures import Method
from ssa.models.log_ratio import LogRatio
from ssa.models.variance_prior import variance_prior
from ssa.nulls.assay_evidence import signs_of
from ssa.nulls.evidence import Evidence
from ssa.nulls.shuffles import Shuffling, shuffles_of

ALPHAS = (0.05, 0.1)
NONE, ONE_SIDED, FEW = Signals(0, 0, 0), Signals(0, 1500, 0), Signals(40, 80, 80)
SOME, MANY = Signals(200, 300, 300), Signals(1000, 700, 700)
EVERY, FEWER = [NONE, ONE_SIDED, FEW, SOME, MANY], [NONE, ONE_SIDED, FEW, SOME]
SAME, YEAST = "Macrophage, same donors", "Yeast, separate cultures"
HALVES = "Yeast, halves of one library"
ROWS = {
    SAME: (Layout("macrophage", "same"), EVERY),
    "Macrophage, different donors": (Layout("macrophage", "different"), EVERY),
    YEAST: (Layout("yeast", "different"), EVERY),
    HALVES: (Layout("yeast", "halves"), [NONE, FEW]),
    "Same donors, 4 pairs": (Layout("macrophage", "same", 4, 4, paired=True), FEWER),
    "Same donors, 6 against 6": (Layout("macrophage", "same", 6, 6), FEWER),
    "Same donors, 2 against 4": (Layout("macrophage", "same", 2, 4), FEWER),
    "Yeast, three assays": (Layout("yeast", "different", assays=3), FEWER),
}
CHECKED = (SAME, YEAST, HALVES)
_LISTS = {"bad": "lists over 20% false", "good": "other lists", "empty": "empty lists"}
_NAMES = {"calibrated": "calibrated", "product": "paper's"}

Cell = tuple[str, str, float]  # a table, a column and alpha


def counted(experiments: Sequence[Experiment], seed: int, most: int = 100) -> list[Scores]:
    designs = {str(d): each.design for d, each in enumerate(experiments)}
    plans = shuffles_of(designs, Shuffling(most, seed)).values()
    return [
        score(each.measurements, each.model, each.design, shuffles)
        for each, shuffles in zip(experiments, plans, strict=True)
    ]


def finished(scores: Scores, p_values: np.ndarray) -> Scores:
    with np.errstate(divide="ignore"):
        table = scores.table[["effect"]].assign(statistic=-np.log10(p_values), p_value=p_values)
    return score_finished(ResultTable(table, no_names(), "", "", "raw"), "the split")


def limma_trend(scores: Scores) -> np.ndarray:
    """The p-values of a moderated t on log counts (Law et al. 2014), NaN for filtered genes."""
    assert scores.samples and scores.counts is not None and scores.scales is not None
    kept, treated = scores.table["statistic"].notna().to_numpy(), scores.samples.design.treated
    logs = np.log2(scores.counts[kept] * scores.scales + 2)
    sides = [logs[:, treated], logs[:, ~treated]]
    df = np.full(len(logs), len(treated) - 2)
    variances = sum(side.var(axis=1) * side.shape[1] for side in sides) / df
    prior, prior_df = variance_prior(variances, df, logs.mean(axis=1))
    prior_df = min(prior_df, df.sum())
    shrunk = (prior_df * prior + df * variances) / (prior_df + df)
    error = np.sqrt(shrunk * sum(1 / side.shape[1] for side in sides))
    p_values = np.full(len(kept), np.nan)
    t = (sides[0].mean(axis=1) - sides[1].mean(axis=1)) / error
    p_values[kept] = 2 * stdtr(prior_df + df, -np.abs(t))
    return p_values


def fewer(whole: Experiment, each_side: int) -> Experiment:
    kept = [*range(each_side), *range(-each_side, 0)]
    return experiment(whole.measurements.values.iloc[:, kept], whole.design.treated[kept])


def analyses(
    label: str, experiments: list[Experiment], seed: int
) -> Iterator[tuple[str, str, list[Scores], str]]:
    """Each table that a split serves: its name, a prefix for its columns, assays and direction."""
    assays = counted(experiments, seed)
    yield "shuffles", "", assays, "any"
    if ROWS[label][0][2:] != Layout("", "")[2:] or label == HALVES:
        return
    ratios = [finished(each, each.table["p_value"].to_numpy()) for each in assays]
    moderated = [finished(each, limma_trend(each)) for each in assays]
    yield "p-values", "likelihood ratio: ", ratios, "any"
    yield "p-values", "moderated t: ", moderated, "any"
    if label in (SAME, YEAST):
        yield "direction: same", "", assays, "same"
        yield "one shuffled", "table: ", [assays[0], ratios[1]], "any"
        duplicates = counted([fewer(experiments[1], 2)], seed)
        yield "one shuffled", "2 against 2: ", [assays[0], *duplicates], "any"
        ratio = LogRatio(0.5, 20, "median", scaled=True)
        single = counted([fewer(experiments[1], 1)._replace(model=ratio)], seed)
        yield "one shuffled", "scaled ratio: ", [assays[0], *single], "any"


def q_values(assays: list[Scores], direction: str, bounds: Sequence[str]) -> dict[str, np.ndarray]:
    """Each gene's q-value under each bound, and for the overlap where there are p-values."""
    tables = [each.table for each in assays]
    tested = np.flatnonzero(np.all([table["statistic"].notna() for table in tables], axis=0))
    with_nulls = [each.evidence.for_bound.of(tested) for each in assays]
    columns = (table[["statistic", "effect"]].to_numpy()[tested].T for table in tables)
    plain = [Evidence(statistic[None], signs_of(effect[None])) for statistic, effect in columns]
    found = {}
    for bound in bounds:
        method = Method(0.5, bound, direction=direction)
        evidence = with_nulls if method.procedure.uses_nulls else plain
        found[_NAMES[bound]] = method.decide(evidence).q_values
    if all("p_value" in table for table in tables):
        p = np.array([table["p_value"].to_numpy()[tested] for table in tables])
        fits = fitting([each.signs[0] for each in plain], direction)
        found["overlap"] = np.where(fits, false_discovery_control(p, axis=1).max(axis=0), 1)
    every = np.ones((len(found), len(tables[0])))
    every[:, tested] = list(found.values())
    return dict(zip(found, every, strict=True))


def check_fails(assays: list[Scores], seed: int) -> bool:
    scores = {str(d): each for d, each in enumerate(assays)}
    return combine(scores, Method(ALPHAS[1]), Shuffling(seed=seed)).check.failed


def one_split(label: str, signals: Signals, seed: int) -> dict[Cell, tuple[float, float]]:
    """The share of false discoveries and the number of true ones, by each method."""
    rng = np.random.default_rng([zlib.crc32(label.encode()), *signals, seed])
    experiments, signs = split(ROWS[label][0], signals, rng)
    cells: dict[Cell, tuple[float, float]] = {}
    with muted():
        for name, prefix, assays, direction in analyses(label, experiments, seed):
            true = signs.all(axis=0) & fitting(list(signs), direction)
            bounds = ["calibrated"] if prefix else list(_NAMES)
            for column, q in q_values(assays, direction, bounds).items():
                for alpha in ALPHAS:
                    found, hits = np.sum(q <= alpha), np.sum(q[true] <= alpha)
                    cells[name, prefix + column, alpha] = (found - hits) / max(found, 1), hits
            if name == "shuffles" and label in CHECKED and signals in (NONE, FEW):
                share, hits = cells[name, _NAMES["product"], ALPHAS[1]]
                kind = "empty" if not share + hits else "bad" if share > 2 * ALPHAS[1] else "good"
                cells["check", "", ALPHAS[1]] = list(_LISTS).index(kind), check_fails(assays, seed)
    return cells


def cell_text(results: np.ndarray, alpha: float) -> str:
    """FDR / true discoveries, in bold where the FDR is over alpha by two standard errors."""
    (fdr, hits), error = results.mean(axis=0), results[:, 0].std(ddof=1) / np.sqrt(len(results))
    rate = f"**{fdr:.3f}**" if fdr > alpha + 2 * error else f"{fdr:.3f}"
    return f"{rate} / {hits:.{1 if hits < 100 else 0}f}" if hits else rate


def check_text(results: np.ndarray) -> dict[str, str]:
    failed = [results[results[:, 0] == kind, 1] for kind in range(len(_LISTS))]
    pairs = zip(_LISTS.values(), failed, strict=True)
    return {name: f"{each.sum():.0f} of {len(each)}" for name, each in pairs}


def main(splits: int, words: Sequence[str]) -> None:
    yeast(), macrophage()  # before the fork
    tables: dict[str, list[dict[str, str]]] = defaultdict(list)
    with Pool() as pool:
        for label, (_, settings) in ROWS.items():
            for signals in settings if not words or any(w in label for w in words) else []:
                runs = pool.starmap(one_split, [(label, signals, seed) for seed in range(splits)])
                start = {"data": label, "signals": ", ".join(map(str, signals))}
                rows: dict[str, dict[str, str]] = defaultdict(start.copy)
                for name, column, alpha in sorted(runs[0], key=lambda cell: cell[2]):
                    results = np.array([run[name, column, alpha] for run in runs])
                    if name == "check":
                        rows[name] |= check_text(results)
                    else:
                        rows[name][f"{column}, {alpha}"] = cell_text(results, alpha)
                for name, row in rows.items():
                    tables[name].append(row)
                print(*rows["shuffles"].values(), sep=" | ", file=sys.stderr, flush=True)
    print_tables(tables, splits)


def print_tables(tables: dict[str, list[dict[str, str]]], splits: int) -> None:
    for name, table in tables.items():
        lines = [list(table[0]), ["---"] * len(table[0]), *(row.values() for row in table)]
        print(
            f"{name}, {splits} splits\n", *(f"| {' | '.join(row)} |" for row in lines), "", sep="\n"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200, sys.argv[2:])
