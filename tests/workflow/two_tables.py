"""The smallest simulated study: two tables of p-values."""

import numpy as np
import pandas as pd

SHARED = [f"Sim{number}" for number in range(12)]


def two_tables(folder):
    """Write the tables, and return the study's settings."""
    rng = np.random.default_rng(0)
    for name in "ab":
        p = np.append(rng.random(len(SHARED)) / 1e9, rng.random(493))
        table = pd.DataFrame({"logFC": 1.0, "PValue": p}).add_prefix("Sim", axis=0)
        table.to_csv(folder / f"{name}.csv", index_label="gene")
    return {"assays": {name: {"kind": "table", "file": f"{name}.csv"} for name in "ab"}}
