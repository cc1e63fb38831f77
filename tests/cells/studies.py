"""Simulated bulk counts, and the single cells that they can be dealt out to."""

import warnings

import numpy as np
import pandas as pd
from anndata import AnnData
from scipy.sparse import csr_matrix, vstack

import ssa

GENES = pd.Index([f"SIMG{number:03d}" for number in range(300)])
TYPES = ["B", "NK", "T"]
DONORS = ["d1", "d2", "d3"]
# Each ten respond in the cell types that are named.
RESPONDING = {"B NK T": GENES[:10], "B NK": GENES[10:20], "T": GENES[20:30]}
SHEET = pd.DataFrame(
    {"sample_id": f"{donor}_{condition}", "donor": donor, "condition": condition, "cell_type": kind}
    for kind in TYPES
    for donor in DONORS
    for condition in ("control", "treated")
)


def bulk_counts(seed=0):
    """Genes by the rows of SHEET."""
    rng = np.random.default_rng(seed)
    means = rng.uniform(30, 300, (len(GENES), 1)) * rng.lognormal(0, 0.1, (len(GENES), len(SHEET)))
    means = pd.DataFrame(means, GENES, SHEET["sample_id"] + "_" + SHEET["cell_type"])
    for kinds, genes in RESPONDING.items():
        is_raised = SHEET["cell_type"].isin(kinds.split()) & (SHEET["condition"] == "treated")
        means.loc[genes, is_raised.to_numpy()] *= 6
    return pd.DataFrame(rng.poisson(means), means.index, means.columns)


def dealt_out(counts, sheet, cells=12, seed=0):
    """An AnnData whose cells add up to the counts. `cells` may have a number for each column."""
    rng = np.random.default_rng(seed)
    sizes = np.broadcast_to(cells, len(sheet))
    blocks = [
        csr_matrix(rng.multinomial(column, rng.dirichlet(np.full(size, 5))).T.astype("float32"))
        for column, size in zip(counts.to_numpy(int).T, sizes, strict=True)
    ]
    order = np.random.default_rng(seed).permutation(sizes.sum())  # whatever the counts
    obs = sheet.iloc[np.repeat(np.arange(len(sheet)), sizes)[order]]
    obs = obs.set_axis([f"cell{number}" for number in range(len(obs))])
    return AnnData(vstack(blocks, "csr")[order], obs, pd.DataFrame(index=counts.index.rename(None)))


def logged(data):
    """As scanpy leaves it: logarithms in X, and the counts in a layer."""
    data = data.copy()
    data.layers["counts"] = data.X.copy()
    data.X = csr_matrix(data.X.multiply(1000 / data.X.sum(axis=1))).log1p()
    return data


def bulk_assays(counts, kinds=TYPES):
    """The settings of the same study, with an assay written out for each cell type."""
    sheet = SHEET.assign(sample=SHEET["sample_id"], assay=SHEET["cell_type"], column=counts.columns)
    sheet = sheet[sheet["assay"].isin(kinds)].drop(columns=["sample_id", "cell_type"])
    assays = {kind: {"kind": "expression", "counts": counts} for kind in kinds}
    return {"samples": sheet, "assays": assays}


def split_cells(source, **keys):
    assay = {"kind": "expression", "counts": source, "sum_by": "sample_id", "split_by": "cell_type"}
    return {"assays": {"rna": assay | keys}}


def run(settings, **more):
    with warnings.catch_warnings(action="ignore"):
        return ssa.run({"alpha": 0.1} | settings | more)


def found(result):
    return set(result.discoveries["gene_id"])


def assert_same_genes(result, expected):
    pd.testing.assert_frame_equal(result.genes(), expected.genes(), rtol=1e-6)
