"""A simulated study of three assays that name their genes in two ways, and each lack some."""

import numpy as np
import pandas as pd

from tests.checks.specimens import sheet
from tests.workflow.running import write_config

SYMBOLS = [f"Sim{k:03d}" for k in range(600)]
IDS = [f"ENSSIMG{k:011d}" for k in range(600)]
IN_ALL, RNA_AND_ATAC, RNA_AND_PROTEIN, NO_PROTEIN = (SYMBOLS[k : k + 30] for k in (0, 30, 60, 90))
NO_RNA, RNA_ALONE = SYMBOLS[-20:-10], SYMBOLS[-10:]


def write_study(folder):
    rng = np.random.default_rng(0)

    def logs(up, down, lacking):
        table = pd.DataFrame(rng.normal(9, 0.2, (600, 8)), SYMBOLS, sheet()["sample"].tolist())
        table.loc[up, "t1":"t4"] += 1.5
        table.loc[down, "t1":"t4"] -= 1.5
        return table.add(rng.normal(size=600), axis=0).drop(lacking)

    rna = (2 ** logs(IN_ALL + RNA_AND_ATAC, RNA_AND_PROTEIN + NO_PROTEIN, NO_RNA)).round()
    atac = (2 ** logs(IN_ALL + RNA_AND_ATAC, NO_PROTEIN, RNA_ALONE)).round()
    protein = logs(IN_ALL, RNA_AND_PROTEIN, NO_PROTEIN + RNA_ALONE)
    id_of = dict(zip(SYMBOLS, IDS, strict=True))
    for name, counts in {"rna": rna, "atac": atac}.items():
        table = counts.astype(int).reset_index(names="symbol").set_axis(counts.index.map(id_of))
        table.to_csv(folder / f"{name}.csv", index_label="gene_id")
    rows = pd.Index([f"isoform_{k}" for k in range(len(protein))], name="row")
    protein.set_axis(rows).to_csv(folder / "protein.csv")
    pd.Series(protein.index, rows, name="symbol").to_csv(folder / "protein_genes.csv")
    assays = {name: {"kind": "expression", "counts": f"{name}.csv"} for name in ("rna", "atac")}
    assays["protein"] = {
        "kind": "continuous",
        "values": "protein.csv",
        "features": "protein_genes.csv",
    }
    samples = pd.concat([sheet().assign(assay=name) for name in assays])
    samples.to_csv(folder / "samples.csv", index=False)
    settings = {"samples": "samples.csv", "bound": "joint", "at_least": 2, "alpha": 0.1}
    return write_config(folder, assays=assays, **settings)
