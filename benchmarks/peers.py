"""The lists that the default is set beside, and the tools' tables that they come from.

limma-voom and DESeq2 run in R. edgeR's tests, and limma's of continuous values, are ssa's own
versions of them, whose agreement docs/evidence.md gives.
"""

import os
import subprocess
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.analyses import Assay, finished
from benchmarks.real_splits import Experiment
from ssa.analysis.score import Scores
from ssa.fdr.direction import fitting_among
from ssa.methods.calibrated import benjamini_hochberg
from ssa.methods.procedures import Method

PEERS = ("limma's overlap", "edgeR's overlap", "AdaFilter")


@cache
def _r(process_id: int) -> subprocess.Popen[str]:
    """One for each process. It ends when its standard input closes."""
    command = ["Rscript", str(Path(__file__).with_suffix(".R"))]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def tests_by(tool: str, experiment: Experiment) -> pd.DataFrame:
    """Each row's `effect` and `p_value`, by limma, edger or deseq2."""
    values, design = experiment.measurements.values, experiment.design
    if tool == "edger" or experiment.measurements.scale:
        fit = experiment.model.fit(experiment.measurements, design)
        return fit.table.set_axis(values.index[fit.kept]).reindex(values.index)
    r = _r(os.getpid())
    assert r.stdin and r.stdout
    with tempfile.NamedTemporaryFile() as file:
        np.r_[values.to_numpy(float).ravel("F"), design.matrix.ravel("F")].tofile(file.name)
        sizes = len(values), *design.matrix.shape, len(design.tested)
        print(tool, file.name, *sizes, sep="\t", file=r.stdin, flush=True)
        if not r.stdout.readline():
            raise RuntimeError(f"R stopped while running {tool}.")
        found = np.fromfile(file.name).reshape(2, -1).T
    return pd.DataFrame(found, values.index, ["effect", "p_value"])


def table_by(tool: str, assay: Assay) -> Scores:
    if isinstance(assay, Scores):
        return assay
    return finished(tests_by(tool, assay), assay.measurements.links)


def peer_q_values(
    by_limma: Sequence[Scores], by_edger: Sequence[Scores], method: Method
) -> dict[str, pd.Series]:
    """For each of PEERS, the least alpha at which each gene is on its list."""
    needed, found = method.needed(len(by_limma)), []
    for tables in (by_limma, by_edger):
        genes, p, fits = _lined_up(tables, method)
        adjusted = np.sort([benjamini_hochberg(assay) for assay in p], axis=0)[needed - 1]
        found.append(pd.Series(adjusted, genes)[fits])
    genes, p, fits = _lined_up(by_limma, method)
    found.append(pd.Series(adafilter(np.nan_to_num(p[:, fits], nan=1), needed), genes[fits]))
    return dict(zip(PEERS, found, strict=True))


def _lined_up(tables: Sequence[Scores], method: Method) -> tuple[pd.Index, np.ndarray, np.ndarray]:
    """All genes, their p-values by assay, and which of them are tested and fit the direction."""
    statistics, effects = (
        pd.concat([scores.table[column] for scores in tables], axis=1)
        for column in ("statistic", "effect")
    )
    p, needed = 10.0 ** -statistics.to_numpy().T, method.needed(len(tables))
    fits = fitting_among(effects.to_numpy().T, ~np.isnan(p), method.direction, needed)
    return statistics.index, p, fits


def adafilter(p: np.ndarray, needed: int) -> np.ndarray:
    """The adjusted p-values of AdaFilter BH (Wang et al. 2022), from assays x genes.

    A gene is tested by its `needed`-th least p-value, and charged for those whose one before that
    is as small.
    """
    filtering, selecting = (len(p) - needed + 1) * np.sort(p, axis=0)[needed - 2 : needed]
    order = np.argsort(selecting)
    charged = np.searchsorted(np.sort(filtering), selecting[order], "right")
    rates = selecting[order] * charged / np.arange(1, len(order) + 1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum.accumulate(rates[::-1])[::-1]
    return adjusted
