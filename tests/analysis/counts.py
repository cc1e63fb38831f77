"""Simulated counts, and `ssa.analyse` with the sample table that their columns imply."""

import warnings

import numpy as np
import pandas as pd

import ssa

GENES = pd.Index([f"Sim{number:04d}" for number in range(1500)])


def simulated(rng, name, replicates=3, noise=0.1, signals=0, fold=8, means=300):
    """The first half of the columns is treated, and the first genes respond."""
    logs = rng.normal(size=(len(GENES), 2 * replicates)) * np.reshape(noise, (-1, 1))
    means = np.reshape(means, (-1, 1)) * np.exp(logs)
    means[:signals, :replicates] *= np.reshape(fold, (-1, 1))
    names = [f"{name}_{side}{n}" for side in ("treated", "control") for n in range(replicates)]
    return pd.DataFrame(rng.poisson(means), GENES, names)


def sheet(*tables):
    names = dict.fromkeys(c for table in tables for c in table if "treated" in c or "control" in c)
    return pd.DataFrame(
        {"condition": ["treated" if "treated" in n else "control" for n in names]}, names
    )


def analysed(*tables, alpha=0.1, **settings):
    samples = sheet(*tables)
    with warnings.catch_warnings(action="ignore"):
        assays = dict(zip("abc", tables, strict=False))
        return ssa.analyse(assays, samples if len(samples) else None, alpha=alpha, **settings)


def warned(result):
    return " ".join(result.attrs["warnings"])
