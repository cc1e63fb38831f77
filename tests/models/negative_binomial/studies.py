"""Inputs for comparisons: seeded simulations, and subsets of the public data."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ssa.models.negative_binomial.comparison import differential_expression


@dataclass(frozen=True)
class Study:
    counts: np.ndarray
    treated: np.ndarray
    covariates: np.ndarray | None = None
    sizes: np.ndarray | None = None

    def compare(self):
        return differential_expression(
            self.counts, self.treated, self.covariates, library_sizes=self.sizes
        )


def dummies(labels):
    return pd.get_dummies(np.asarray(labels), drop_first=True).to_numpy(float)


def simulate(
    seed=0,
    *,
    genes=2000,
    groups=(3, 3),
    dispersion=0.05,
    log_mean=4.5,
    depths=1.5,
    changed=0.1,
    dropout=0.0,
    silenced=0.0,
    batches=0,
    numeric=0,
    fractional=False,
):
    """Negative binomial counts. `depths` is the ratio of the largest library to the smallest."""
    rng = np.random.default_rng(seed)
    treated = np.repeat([False, True], groups)
    columns = [rng.normal(size=(len(treated), numeric))]
    if batches:
        columns.append(dummies(np.concatenate([np.arange(n) % batches for n in groups])))
    covariates = np.hstack(columns)
    base = rng.normal(log_mean, 1.8, (genes, 1))
    effect = rng.normal(0, 1.5, (genes, 1)) * (rng.random((genes, 1)) < changed)
    nuisance = rng.normal(0, 0.4, (genes, covariates.shape[1])) @ covariates.T
    depth = rng.permutation(np.geomspace(depths**-0.5, depths**0.5, len(treated)))
    mean = np.exp(base + effect * treated + nuisance) * depth
    phi = dispersion * (1 + 3 * np.exp(-base / 2)) * rng.lognormal(0, 0.5, (genes, 1))
    counts = rng.poisson(mean * rng.gamma(1 / phi, phi, mean.shape)).astype(float)
    counts[rng.random(counts.shape) < dropout] = 0
    side = rng.random((genes, 1)) < 0.5
    counts[(rng.random((genes, 1)) < silenced) & (treated == side)] = 0
    if fractional:
        counts = np.round(counts * rng.uniform(0.7, 1, counts.shape), 3)
    return Study(counts, treated, covariates if covariates.size else None)


def simulate_windows(seed=0):
    """Overlapping windows, whose counts add up to more than their library."""
    study = simulate(seed, groups=(2, 2))
    return replace(study, sizes=np.round(study.counts.sum(axis=0) / [3.0, 2.5, 3.5, 2.8]))


SIMULATED = {
    "10 genes": {"genes": 10},
    "50 genes": {"genes": 50},
    "300 genes": {"genes": 300},
    "1 v 2": {"groups": (2, 1)},
    "dispersion 0.001": {"dispersion": 0.001},
    "dispersion 2": {"dispersion": 2, "groups": (5, 5)},
    "low counts": {"log_mean": 1},
    "40% zeros": {"dropout": 0.4, "groups": (6, 6)},
    "85% zeros": {"dropout": 0.85, "groups": (3, 12)},
    "groups of zeros": {"silenced": 0.3},
    "groups of zeros, batches": {"silenced": 0.3, "batches": 2, "groups": (4, 4)},
    "100-fold depths": {"depths": 100},
    "3 pairs": {"batches": 3},
    "12 pairs": {"batches": 12, "groups": (12, 12)},
    "6 pairs, low counts": {"batches": 6, "groups": (6, 6), "log_mean": 1, "dispersion": 0.3},
    "numeric covariates": {"numeric": 2, "groups": (5, 5)},
    "fractional": {"fractional": True},
    "100 samples": {"groups": (50, 50), "batches": 4},
}

# Where edgeR's own approximations take it away from the model. docs/evidence.md has the causes.
DEPARTURES = {
    "Poisson": {"dispersion": 1e-7},
    "2 pairs, groups of zeros": {
        "silenced": 0.3,
        "batches": 2,
        "groups": (2, 2),
        "dispersion": 0.3,
    },
    "4 pairs, 30% zeros": {"dropout": 0.3, "batches": 4, "groups": (4, 4)},
    "numeric covariates, 40% zeros": {"dropout": 0.4, "numeric": 2},
}


def public(data, name, samples=slice(None), batch=False):
    """Mammary or pasilla, or some of their samples by position."""
    sheet = pd.read_csv(data / name / "samples.tsv", sep="\t").iloc[samples]
    counts = pd.read_csv(data / name / "counts.tsv.gz", sep="\t", index_col=0)[sheet["sample"]]
    treated = sheet["condition"].isin(["luminal", "treated"]).to_numpy()
    return Study(counts.to_numpy(float), treated, dummies(sheet["batch"]) if batch else None)


def yeast(data, controls, treated, strain="Snf2"):
    """Wild-type replicates against those of a strain, by replicate number."""
    names = [f"WT_rep{i:02}" for i in controls] + [f"{strain}_rep{i:02}" for i in treated]
    files = [data / "yeast_counts" / f"{name}.txt.gz" for name in names]
    counts = pd.concat([pd.read_csv(f, sep="\t", header=None, index_col=0) for f in files], axis=1)
    genes = counts.iloc[:-5]  # htseq-count ends with five summary rows
    return Study(genes.to_numpy(float), np.repeat([False, True], [len(controls), len(treated)]))


PUBLIC = {
    "mammary": lambda data: public(data, "mammary"),
    "mammary, batch": lambda data: public(data, "mammary", batch=True),
    "mammary 2 v 2": lambda data: public(data, "mammary", [0, 1, 6, 7]),
    "mammary 3 pairs": lambda data: public(data, "mammary", [0, 2, 4, 6, 8, 10], batch=True),
    "pasilla": lambda data: public(data, "pasilla"),
    "pasilla, batch": lambda data: public(data, "pasilla", batch=True),
    "pasilla 2 pairs": lambda data: public(data, "pasilla", [0, 2, 4, 5], batch=True),
    "yeast 1 v 2": lambda data: yeast(data, [1, 2], [1]),
    "yeast 2 v 2": lambda data: yeast(data, [3, 4], [2, 3]),
    "yeast 3 v 3": lambda data: yeast(data, [5, 6, 7], [4, 5, 7]),
    "yeast 8 v 20": lambda data: yeast(data, range(1, 21), [1, 2, 3, 4, 5, 7, 8, 9]),
    "yeast null 3 v 3": lambda data: yeast(data, [8, 9, 10], [11, 12, 13], "WT"),
    "yeast null 10 v 10": lambda data: yeast(data, range(1, 11), range(11, 21), "WT"),
}
