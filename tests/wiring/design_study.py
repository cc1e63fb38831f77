"""A simulated time course: RNA counts and protein intensities of 18 animals.

The first 30 genes rise with time in both assays. Then 20 fall in RNA alone, 20 in both but only in
males, and 10 in protein alone, so that about as many fall as rise.
Each of the first 10 genes has a second isoform, which doesn't respond.
"""

import numpy as np
import pandas as pd

rng = np.random.default_rng(21)
GENES = [f"Simg{k:03}" for k in range(300)]
DAYS = {"rest": 0, "mid": 2, "late": 6}
SHEET = pd.DataFrame(
    [
        {"sample": f"{sex[0]}_{time}{k}", "sex": sex, "time": time, "day": day, "plex": f"p{k}"}
        for sex in ("female", "male")
        for time, day in DAYS.items()
        for k in (1, 2, 3)
    ]
)
NAMES = SHEET["sample"].tolist()
COURSE, MALE = SHEET["day"].to_numpy() / 6, (SHEET["sex"] == "male").to_numpy()
SHARED, IN_MALES = GENES[:30], GENES[50:70]


def planted(alone):
    logs = rng.normal(0, 0.5, (300, 1)) * MALE
    logs[:30] += 1.5 * COURSE
    logs[alone] -= 1.5 * COURSE
    logs[50:70] -= 3 * COURSE * MALE
    return logs


_means = 2 ** (rng.uniform(6, 10, (300, 1)) + planted(slice(30, 50)))
RNA = pd.DataFrame(rng.negative_binomial(60, 60 / (60 + _means)), GENES, NAMES)
RNA = RNA.rename_axis("gene_id")

PROTEINS = [f"Q9{k:03}0" for k in range(310)]
MAP = pd.DataFrame({"accession": PROTEINS, "symbol": [*GENES, *GENES[:10]]})
_logs = np.vstack([planted(slice(70, 80)), np.zeros((10, 18))]) + rng.uniform(18, 28, (310, 1))
_logs += rng.normal(0, 0.1, (310, 3))[:, SHEET["plex"].factorize()[0]]
_logs += rng.normal(0, 0.2, (310, 18)) * rng.lognormal(0, 0.3, (310, 1))
_logs[100:300][rng.random((200, 18)) < 0.08] = np.nan
_logs[299] = np.where(COURSE == 1, 20 + rng.normal(0, 0.2, 18), np.nan)
LOGS = pd.DataFrame(_logs, PROTEINS, NAMES).rename_axis("accession")
INTENSITIES = (2**LOGS).fillna(0)


def settings(protein=None, rna=None, **study):
    return {
        "samples": pd.concat([SHEET.assign(assay=name) for name in ("rna", "protein")]),
        "design": "~ sex + time",
        "baseline": {"time": "rest"},
        "alpha": 0.1,
        "bound": "calibrated",
        "shuffles": 20,
        "assays": {
            "rna": {"kind": "expression", "counts": RNA, **(rna or {})},
            "protein": {"kind": "continuous", "values": INTENSITIES, "features": MAP}
            | (protein or {}),
        },
    } | study


def on_disk(folder, given):
    """The same settings, with each DataFrame as a file."""
    saved = {}
    for key, value in given.items():
        if isinstance(value, pd.DataFrame):
            value.to_csv(folder / f"{key}.tsv", sep="\t", index=value.index.name is not None)
            value = f"{key}.tsv"
        saved[key] = on_disk(folder, value) if isinstance(value, dict) else value
    return saved
