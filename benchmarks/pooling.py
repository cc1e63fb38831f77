"""How often pooled intervals cover the truth, on real replicates with labels drawn at random.

Usage: python -m benchmarks.pooling [SPLITS]
"""

import sys
import warnings

import numpy as np
import pandas as pd

import ssa
from benchmarks.real_splits import DATA
from ssa.methods.random_effects import random_effects

LAYOUTS = ("separate donors", "shared controls", "two muscles of the same rats")
SIZE = 5  # of each condition
PLANTED, EFFECT = 500, 0.75  # genes, and their log2 fold change

Tables = dict[str, pd.DataFrame]


def read(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA / name, sep="\t", index_col=0)


def split(layout: str, rng: np.random.Generator) -> Tables:
    """Two assays' counts, each with its treated samples first."""
    if "muscles" in layout:
        tables = [read(f"rat_muscle/{name}_counts.tsv.gz") for name in ("gastrocnemius", "vastus")]
        males = read("rat_muscle/samples.tsv").query("sex == 'male'").index
        in_both = [rat for rat in tables[0].columns if rat in tables[1] and rat in males]
        rats = rng.permutation(in_both)
        return {name: table[rats[: 2 * SIZE]] for name, table in zip("ab", tables, strict=True)}
    counts = read("macrophage/countsRNA.sampled.tsv.gz")
    donors = rng.permutation(counts.columns)[: 4 * SIZE].reshape(4, SIZE)
    controls = donors[1 if layout == "shared controls" else 3]
    return {"a": counts[[*donors[0], *donors[1]]], "b": counts[[*donors[2], *controls]]}


def stops_as_tables(genes: pd.DataFrame) -> bool:
    """Whether the same tests, given as finished tables, are taken to share samples."""
    headers = {"effect": "log2FoldChange", "se": "lfcSE", "p_value": "pvalue"}
    tables = {
        name: genes[["gene_id"]].assign(
            **{new: genes[f"{name}_{old}"] for old, new in headers.items()}
        )
        for name in "ab"
    }
    found = ssa.analyse(tables, pool=True, accept=["shared_samples", "normalization"])
    return any("shared_samples" in text for text in found.attrs["warnings"])


def trial(layout: str, seed: int) -> dict[str, float]:
    rng = np.random.default_rng(seed)
    tables = split(layout, rng)
    expressed = tables["a"].index[tables["a"].mean(axis=1) > 50].intersection(tables["b"].index)
    planted = rng.choice(expressed, PLANTED, replace=False)
    for name, table in tables.items():
        tables[name] = table = table.copy()
        treated = table.columns[:SIZE]
        table.loc[planted, treated] = rng.binomial(table.loc[planted, treated], 2**-EFFECT)
    sheet = pd.concat(
        pd.DataFrame({"sample": table.columns, "assay": name}).assign(
            condition=np.repeat(["treated", "control"], SIZE)
        )
        for name, table in tables.items()
    )
    genes = ssa.analyse(tables, sheet, pool=True, direction="same", accept=["labels"])
    is_planted = genes["gene_id"].isin(planted)
    nulls = genes[~is_planted]
    effects, errors = (nulls[[f"a_{end}", f"b_{end}"]].to_numpy() for end in ("effect", "se"))
    plain = random_effects(effects, errors, np.tile(np.eye(2), (len(nulls), 1, 1)))
    return {
        "covered": np.mean(nulls["pooled_effect"].abs() < 1.96 * nulls["pooled_se"]),
        "if taken as independent": np.mean(np.abs(plain.effect) < 1.96 * plain.se),
        "stops as tables": float(stops_as_tables(genes)),
        "all planted": -genes["pooled_effect"][is_planted].mean(),
        "those discovered": -genes["pooled_effect"][is_planted & genes["discovered"]].mean(),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    seeds = range(int(sys.argv[1]) if len(sys.argv) > 1 else 20)
    for layout in LAYOUTS:
        trials = pd.DataFrame([trial(layout, seed) for seed in seeds])
        print(layout, trials.agg(["mean", "min"]).round(3).to_string(), sep="\n", flush=True)
