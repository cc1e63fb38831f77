"""Run edgeR on a study, and measure how far our answer is from it."""

import subprocess
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd


def read_answers(folder):
    """The tables of genes and of samples that edger.R writes."""
    return [pd.read_csv(folder / f"edger_{name}.tsv", sep="\t") for name in ("genes", "samples")]


def run_edger(study):
    terms = [np.ones(len(study.treated)), study.covariates, study.treated]
    design = np.column_stack([term for term in terms if term is not None])
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for name, values in {
            "counts": study.counts,
            "design": design,
            "sizes": study.sizes,
        }.items():
            if values is not None:
                np.savetxt(folder / f"{name}.tsv", values, fmt="%.17g", delimiter="\t")
        subprocess.run(["Rscript", Path(__file__).with_name("edger.R"), folder], check=True)
        return read_answers(folder)


@dataclass(frozen=True)
class Agreement:
    genes: int
    factor_gap: float
    median_z_gap: float
    high_z_gap: float  # the 99th percentile
    largest_z_gap: float
    top: int
    top_shared: int

    @property
    def close(self):
        return (
            self.factor_gap <= 1e-6
            and self.median_z_gap <= 0.01
            and self.high_z_gap <= 0.15
            and self.top_shared >= 0.98 * self.top
        )


def agreement(result, rows, z, factors):
    """Compare with edgeR's kept rows, z-scores and TMM factors. The rows must be the same."""
    np.testing.assert_array_equal(np.flatnonzero(result.kept), rows)
    z, factors = np.asarray(z), np.asarray(factors)
    top = min(500, max(1, len(z) // 4))
    ours, theirs = (set(np.argsort(-np.abs(scores))[:top]) for scores in (result.z, z))
    gaps = np.quantile(np.abs(result.z - z), [0.5, 0.99, 1])
    factor_gap = np.abs(result.norm_factors - factors).max()
    return Agreement(len(z), factor_gap, *gaps, top, len(ours & theirs))


def live_agreement(study):
    genes, samples = run_edger(study)
    return agreement(study.compare(), genes["row"], genes["z"], samples["norm_factor"])
