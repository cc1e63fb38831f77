"""Small simulated studies of each kind, analysed once and never drawn."""

from functools import cache

import numpy as np
import pandas as pd

from tests.checks.specimens import GENES, sheet, simulated
from tests.report.conftest import in_memory
from tests.wiring.test_gwas import trait

CELL_TYPES = ["Naive B cells", "CD4 T cells", "CD8 T cells", "CD14+ Monocytes", "FCGR3A+ Monocytes"]
AWKWARD = ["<b>$x_1$ & 5%", "a|b {c}"]


def of_counts(tables, samples=None, kinds=None, **settings):
    samples = sheet() if samples is None else samples
    assays = {name: {"kind": "expression", "counts": table} for name, table in tables.items()}
    rows = pd.concat([samples.assign(assay=name) for name in tables], ignore_index=True)
    return {"samples": rows, "assays": assays | (kinds or {}), "alpha": 0.1, **settings}


def of_tables(tables, **settings):
    assays = {name: {"kind": "table", "file": table} for name, table in tables.items()}
    return {"assays": assays, **settings}


def finished(seed, genes=GENES, shared=40):
    rng = np.random.default_rng(seed)
    p_values = np.append(rng.random(shared) / 1e9, rng.random(len(genes) - shared))
    effects = rng.normal(size=len(genes))
    return pd.DataFrame({"gene": genes, "logFC": effects, "PValue": p_values})


def proportions():
    tables = simulated()
    values = {"kind": "continuous", "values": tables["ribo"] / (tables["ribo"] + 256)}
    annotation = pd.DataFrame({"gene_id": GENES, "symbol": [gene.upper() for gene in GENES]})
    return of_counts(
        tables,
        kinds={"ribo": values},
        gene_sets={"first": GENES[:50]},
        reference={"annotation": annotation, "build": "sim1"},
    )


def ratio():
    tables = simulated(8, 8, shared=0)
    windows = {"kind": "windows", "counts": tables["ribo"], "statistic": "log_ratio"}
    return of_counts(tables, kinds={"ribo": windows}, bound="product", shuffles=0)


def contrasts():
    """One control of three samples serves two doses."""
    samples = sheet(5).assign(condition=["low"] * 3 + ["high"] * 4 + ["none"] * 3)
    tables = simulated(0, 0, size=5, shared=0)
    return of_counts(tables, samples, treated=["low", "high"], control="none")


def levels():
    samples = sheet(6).assign(day=np.repeat([7, 3, 0], [6, 3, 3])).drop(columns="condition")
    return of_counts(simulated(size=6), samples, design="~ factor(day)")


def five():
    tables = simulated(shared=0, assays=CELL_TYPES)
    tables[CELL_TYPES[0]] = tables[CELL_TYPES[0]].iloc[10:]
    return of_counts(tables, at_least=3, pool=True, hidden_factors=False)


def awkward():
    genes = [*AWKWARD, *GENES[2:]]
    return of_tables({"a_1": finished(1, genes, 20), "b": finished(2, genes, 20)})


STUDIES = {
    "joint": lambda: of_counts(simulated()),
    "shuffled": lambda: of_counts(simulated(), bound="calibrated", shuffles=19),
    "proportions": proportions,
    "ratio": ratio,
    "contrasts": contrasts,
    "levels": levels,
    "five": five,
    "tables": lambda: of_tables({"a": finished(1), "b": finished(2)}),
    "two thresholds": lambda: of_tables({"a": finished(1), "b": finished(2)}, thresholds="two"),
    "gwas": lambda: of_tables({"a": trait(1), "b": trait(2)}),
    "awkward": awkward,
}


def analysed(config):
    return in_memory(config)._findings


@cache
def findings_of(kind):
    return analysed(STUDIES[kind]())


def result_of(kind):
    (result,) = findings_of(kind).results.values()
    return result
