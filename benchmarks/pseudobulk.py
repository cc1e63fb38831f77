"""Adding up 500,000 simulated cells of 20,000 genes from a file, beside scanpy and decoupler.

Each program starts afresh, with the file in the system's cache, and their sums are compared. The
peers load the whole matrix, and need about 17 GB. decoupler is left out unless it is installed.
"""

import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from anndata import AnnData
from anndata.io import sparse_dataset, write_elem
from scipy.sparse import csr_matrix

from benchmarks.tables import print_table
from benchmarks.workflow import SSA, measure

CELLS, GENES, SAMPLES, TYPES = 500_000, 20_000, 40, 8
BLOCK = 5000  # cells, whose counts are repeated under other labels

CONFIG = """\
name: atlas
at_least: 2
assays:
  rna: {kind: expression, counts: cells.h5ad, sum_by: sample_id, split_by: cell_type}
"""
# Each leaves `sums`, of samples by genes, and their `names`.
PROGRAMS = {
    "ssa": """
from ssa.plan.config_files import load_plan
from ssa.study.assay_tables import AssayTables
from ssa.study.building import read_study
plan = read_study(load_plan([f"{folder}/config.yaml"])).plan
(assay,) = plan.summed_assays
table = AssayTables(plan, plan.readable).get(assay, assay.file)
names, sums = table.header[1:], table.matrix(range(1, len(table.header))).T
""",
    "scanpy": """
import scanpy
cells = scanpy.read_h5ad(f"{folder}/cells.h5ad")
summed = scanpy.get.aggregate(cells, ["sample_id", "cell_type"], "sum")
names = [" | ".join(pair) for pair in summed.obs[["sample_id", "cell_type"]].to_numpy()]
sums = summed.layers["sum"]
""",
    "decoupler": """
import anndata, decoupler
cells = anndata.read_h5ad(f"{folder}/cells.h5ad")
summed = decoupler.pp.pseudobulk(cells, "sample_id", "cell_type")
names = [" | ".join(pair) for pair in summed.obs[["sample_id", "cell_type"]].to_numpy()]
sums = summed.X
""",
}
AROUND = """
import sys, numpy
folder, name = sys.argv[1:]
{}
numpy.save(f"{{folder}}/{{name}}.npy", numpy.asarray(sums)[numpy.argsort(names)])
"""


def write_cells(path: Path) -> int:
    """Returns how many counts are not 0."""
    rng = np.random.default_rng(0)
    means = rng.lognormal(-4.4, 2, GENES)
    block = csr_matrix(rng.poisson(means, (BLOCK, GENES)).astype("float32"))
    block.indptr = block.indptr.astype(np.int64)
    samples = rng.integers(SAMPLES, size=CELLS)
    labels = {
        "sample_id": [f"s{number}" for number in samples],
        "condition": np.where(samples % 2, "treated", "control"),
        "cell_type": [f"type {number}" for number in rng.integers(TYPES, size=CELLS)],
    }
    cells = pd.DataFrame(labels, [f"cell{number}" for number in range(CELLS)], dtype="category")
    genes = pd.DataFrame(index=[f"SIMG{number}" for number in range(GENES)])
    AnnData(obs=cells, var=genes).write_h5ad(path)
    with h5py.File(path, "a") as file:
        write_elem(file, "X", block)
        for _ in range(CELLS // BLOCK - 1):
            sparse_dataset(file["X"]).append(block)
    return int(block.nnz) * CELLS // BLOCK


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        filled = write_cells(folder / "cells.h5ad")
        (folder / "config.yaml").write_text(CONFIG)
        rows = []
        for name in filter(find_spec, PROGRAMS):
            run = measure([sys.executable, "-c", AROUND.format(PROGRAMS[name]), scratch, name])
            is_same = np.array_equal(*(np.load(folder / f"{n}.npy") for n in (name, "ssa")))
            rows.append((name, run, "equal" if is_same else "DIFFERENT"))
        whole = measure([*SSA, "run", f"{scratch}/config.yaml", "--cores", "2"])
        rows.append(("ssa run, to the report", whole, ""))
        size = (folder / "cells.h5ad").stat().st_size / 1e9
    print_table(
        f"{CELLS:,} cells, {filled / CELLS:,.0f} genes seen in each, {size:.1f} GB",
        [
            {
                "program": name,
                "time": f"{run.seconds:.1f} s",
                "peak memory": f"{run.megabytes:,.0f} MB",
                "sums, against ssa's": verdict,
            }
            for name, run, verdict in rows
        ],
    )


if __name__ == "__main__":
    main()
