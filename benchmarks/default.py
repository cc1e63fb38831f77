"""The default's FDR and power beside its peers', and its lists on real treatments.

python -m benchmarks.default [WORD ...]

With words, only the rows whose labels hold one of them are run. Each cell gets splits until the
standard error of the default's FDR is at most 0.03. It needs R with edgeR and DESeq2.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # splits run side by side

import sys
import zlib
from collections.abc import Iterator, Sequence
from functools import cache
from multiprocessing import Pool

import numpy as np
import pandas as pd

from benchmarks import treatments
from benchmarks.analyses import Assay, combined, finished, scored
from benchmarks.cells import FORMS, HELD_OUT, TUNING
from benchmarks.peers import PEERS, peer_q_values, table_by, tests_by
from benchmarks.real_splits import SOME, Experiment, Signals, experiment
from benchmarks.tables import print_table
from ssa.fdr.direction import fitting_among
from ssa.messages import muted
from ssa.methods.procedures import Method
from ssa.models.log_ratio import LogRatio
from ssa.nulls.null import Shuffling

ALPHAS = (0.05, 0.1)
MOST_ERROR = 0.03
DEFAULT = "default"
ROWS = TUNING | HELD_OUT

# By form, method and alpha: the share of false discoveries, and the number of true ones.
Outcomes = dict[tuple[str, str, float], tuple[float, int]]


def one_split(label: str, signals: Signals, seed: int, forms: Sequence[str]) -> Outcomes:
    row = ROWS[label]
    rng = np.random.default_rng([zlib.crc32(label.encode()), *signals, seed])
    experiments, planted = row.plant(signals, rng)
    signs = planted.to_numpy().T

    @cache
    def tested(tool: str, d: int) -> pd.DataFrame:
        return tests_by(tool, experiments[d])

    @cache
    def given_as(way: str, d: int) -> Assay:
        if way == "counts":
            return experiments[d]
        if way == "one library":
            return _one_library(experiments[d])
        if way == "ranks":
            return finished(tested("edger", d), ranks=True)
        return finished(tested(way, d), experiments[d].measurements.links)

    outcomes: Outcomes = {}
    for name in forms:
        form = FORMS[name]
        ways = [form.given[min(d, len(form.given) - 1)] for d in range(len(experiments))]
        method = Method(ALPHAS[0], form.bound, direction=form.direction, at_least=row.at_least)
        scores = scored(
            [given_as(way, d) for d, way in enumerate(ways)], method, Shuffling(seed=seed)
        )
        true = planted.index[
            fitting_among(signs, signs != 0, form.direction, method.needed(len(ways)))
        ]
        result = None
        for alpha in reversed(ALPHAS):  # the checks depend on it, but an empty list stays empty
            if result is None or result.count or result.is_withheld:
                result = combined(scores, method._replace(alpha=alpha), Shuffling(seed=seed))
            outcomes[name, DEFAULT, alpha] = _outcome(pd.Index(result.discoveries["gene_id"]), true)
        if "one library" in ways:  # which gives the peers no p-values
            continue
        by_limma, by_edger = (
            [
                table_by(tool, given_as(tool if way in ("counts", "ranks") else way, d))
                for d, way in enumerate(ways)
            ]
            for tool in ("limma", "edger")
        )
        for peer, q_values in peer_q_values(by_limma, by_edger, method).items():
            for alpha in ALPHAS:
                outcomes[name, peer, alpha] = _outcome(q_values.index[q_values <= alpha], true)
    return outcomes


def _one_library(whole: Experiment) -> Experiment:
    ends = [0, -1]
    single = experiment(whole.measurements.values.iloc[:, ends], whole.design.treated[ends])
    return single._replace(model=LogRatio(0.5, 20, "median", scaled=True))


def _outcome(found: pd.Index, true: pd.Index) -> tuple[float, int]:
    hits = int(found.isin(true).sum())
    return (len(found) - hits) / max(len(found), 1), hits


def _results(runs: Sequence[Outcomes], form: str, method: str, alpha: float) -> np.ndarray:
    return np.array([run[form, method, alpha] for run in runs if (form, method, alpha) in run])


def _error(results: np.ndarray) -> float:
    return float(results[:, 0].std(ddof=1) / np.sqrt(len(results)))


def _fewest_splits(signals: Signals) -> int:
    """With no shared signal, the FDR is a share of runs, which takes 53 to measure at 0.05."""
    if not signals.shared:
        return 54
    return 20 if signals.shared < SOME.shared else 8


def one_cell(cell: tuple[str, Signals]) -> list[dict[str, str]]:
    """A table row for each form."""
    label, signals = cell
    runs: list[Outcomes] = []
    forms = list(ROWS[label].forms)
    while forms:
        with muted():
            runs.append(one_split(label, signals, len(runs), forms))
        if len(runs) >= max(_fewest_splits(signals), ROWS[label].fewest_splits):
            forms = [
                form
                for form in forms
                if any(_error(_results(runs, form, DEFAULT, a)) > MOST_ERROR for a in ALPHAS)
            ]
    rows = []
    for form in ROWS[label].forms:
        row = {"data": label, "given as": form, "signals": ", ".join(map(str, signals))}
        row["splits"] = str(len(_results(runs, form, DEFAULT, ALPHAS[0])))
        for method, alpha in [(DEFAULT, ALPHAS[0]), *((m, ALPHAS[1]) for m in (DEFAULT, *PEERS))]:
            row[f"{method}, {alpha}"] = _cell_text(_results(runs, form, method, alpha), alpha)
        print(*row.values(), sep=" | ", file=sys.stderr, flush=True)
        rows.append(row)
    return rows


def _cell_text(results: np.ndarray, alpha: float) -> str:
    """FDR / true discoveries, in bold where the FDR is over alpha by two standard errors."""
    if not len(results):
        return ""
    fdr, hits = results.mean(axis=0)
    rate = f"**{fdr:.3f}**" if fdr > alpha + 2 * _error(results) else f"{fdr:.3f}"
    return f"{rate} / {hits:.{1 if hits < 100 else 0}f}" if hits else rate


def _wanted(labels: Sequence[str], words: Sequence[str]) -> Iterator[str]:
    return (label for label in labels if not words or any(word in label for word in words))


def main(words: Sequence[str]) -> None:
    with Pool() as pool:
        for title, rows in {"Tuning data": TUNING, "Held-out data": HELD_OUT}.items():
            labels = _wanted(list(rows), words)
            cells = [(label, signals) for label in labels for signals in rows[label].settings]
            table = [row for cell_rows in pool.map(one_cell, cells, 1) for row in cell_rows]
            print_table(f"{title}: FDR / true discoveries", table)
        studies = _wanted(list(treatments.STUDIES), words)
        print_table("Real treatments: genes", pool.map(treatments.one_study, studies, 1))


if __name__ == "__main__":
    main(sys.argv[1:])
