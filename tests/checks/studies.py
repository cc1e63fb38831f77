"""Simulated studies with any sheet, and the ways into ssa that can take them."""

import contextlib
import io
import warnings

import numpy as np
import pandas as pd
import yaml

import ssa
from ssa.cli import main
from ssa.errors import InputError
from ssa.methods.calibrated import benjamini_hochberg
from ssa.output import read_tsv

GENES = pd.Index([f"Sim{k:04d}" for k in range(1500)], name="gene_id")
RESPONDING = GENES[:100]
VALUES = {"kinds": {"rna": "continuous", "ribo": "continuous"}}  # for the tables of `logs_with`


def two_groups(size, **columns):
    conditions = ["control"] * size + ["treated"] * size
    names = [f"s{k:02}" for k in range(2 * size)]
    return pd.DataFrame({"sample": names, "condition": conditions, **columns})


def response(shape, rng, size=1.5):
    """Genes x samples, in log2. Half of the RESPONDING genes rise with `shape`, and half fall."""
    effects = np.zeros(len(GENES))
    effects[:100] = np.tile([1, -1], 50) * size * rng.uniform(0.7, 1.3, 100)
    return np.outer(effects, shape)


def effects_of(labels, deviation, rng, share=1.0):
    """Genes x samples: what each donor or batch adds to a share of the genes."""
    codes, names = pd.factorize(pd.Series(labels))
    effects = rng.normal(0, deviation, (len(GENES), len(names)))
    return effects[:, codes] * (rng.random((len(GENES), 1)) < share)


def logs_with(shared, sheet, rng, noise=0.25):
    """Two assays' log2 values, with the same `shared` part and noise of their own."""
    shape = len(GENES), len(sheet)
    return {
        name: pd.DataFrame(
            rng.normal(8, 1, (len(GENES), 1)) + shared + rng.normal(0, noise, shape),
            GENES,
            sheet["sample"].tolist(),
        )
        for name in ("rna", "ribo")
    }


def counts_with(shared, sheet, rng, noise=0.25):
    logs = logs_with(shared, sheet, rng, noise)
    return {name: table * 0 + rng.poisson(2**table) for name, table in logs.items()}


def found(genes):
    return set(genes.loc[genes["discovered"], "gene_id"])


def by_analyse(tables, sheet, folder, **settings):
    with warnings.catch_warnings(action="ignore"):
        return ssa.analyse(tables, sheet, **settings)


def by_config(tables, sheet, folder, **settings):
    kinds, normalize = settings.pop("kinds", {}), settings.pop("normalize", {})
    rows = pd.concat(sheet.assign(assay=name) for name in tables) if "assay" not in sheet else sheet
    rows.to_csv(folder / "samples.tsv", sep="\t", index=False)
    assays = {}
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.tsv", sep="\t")
        kind = kinds.get(name, "expression")
        assays[name] = {"kind": kind, "values" if kind == "continuous" else "counts": f"{name}.tsv"}
        if name in normalize:
            assays[name]["normalize"] = normalize[name]
    config = {"name": "simulated", "samples": "samples.tsv", "assays": assays, **settings}
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    with warnings.catch_warnings(action="ignore"):
        return ssa.run(folder / "config.yaml").genes()


def by_command(tables, sheet, folder, **settings):
    """`ssa expression` on the first table. Its discoveries are Benjamini and Hochberg's."""
    name, table = next(iter(tables.items()))
    table.to_csv(folder / "table.tsv", sep="\t")
    sheet.to_csv(folder / "samples.tsv", sep="\t", index=False)
    words = ["expression", folder / "table.tsv", "--samples", folder / "samples.tsv"]
    words += [
        "-o",
        folder / "genes.tsv",
        "--kind",
        settings.get("kinds", {}).get(name, "expression"),
    ]
    if "design" in settings:
        words += ["--design", settings["design"], "--test", settings.get("test", "")]
    else:
        words += ["--treated", "treated", "--control", "control"]
    words += [f"--baseline={c}={level}" for c, level in settings.get("baseline", {}).items()]
    words += [f"--ignore-column={column}" for column in settings.get("ignore_columns", [])]
    words += [f"--accept={stop}" for stop in settings.get("accept", [])]
    if "normalize" in settings:
        words += ["--normalize", settings["normalize"][name]]
    with contextlib.redirect_stderr(io.StringIO()) as printed:
        status = main(list(map(str, words)))
    if status:
        raise InputError(printed.getvalue())
    genes = read_tsv(folder / "genes.tsv").rename(columns={"log2_fold_change": "rna_effect"})
    return genes.assign(discovered=benjamini_hochberg(genes["p_value"].to_numpy()) <= 0.05)


ENTRANCES = [by_analyse, by_config, by_command]
