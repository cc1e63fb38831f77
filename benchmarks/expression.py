"""Expression z-scores against edgeR's same steps, on one core: python -m benchmarks.expression

Both sides start with the mammary counts in memory, fit `~ batch + condition`, and are timed in
turns; the best time of each counts. The data folder is SSA_TEST_DATA, or else ../shared/data.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd

from benchmarks.discover import peak_megabytes
from ssa.models.negative_binomial.comparison import differential_expression

ROUNDS = 3
TARGET = 1.5
# Prints the seconds of its second fit, once R has loaded and compiled everything, then each z.
EDGER = """
suppressPackageStartupMessages(library(edgeR))
sheet <- read.delim("samples.tsv")
counts <- as.matrix(read.delim("counts.tsv.gz", row.names = 1)[sheet$sample])
design <- model.matrix(MODEL, sheet)
steps <- function() {
  y <- DGEList(counts)
  y <- calcNormFactors(y[filterByExpr(y, design), , keep.lib.sizes = FALSE])
  glmLRT(glmFit(estimateDisp(y, design), design))$table
}
test <- steps()
cat(system.time(steps())[["elapsed"]], sign(test$logFC) * sqrt(pmax(test$LR, 0)))
"""


def run_edger(folder: Path, model: str = "~ batch + condition") -> tuple[float, np.ndarray]:
    """edgeR's seconds and z-scores."""
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    output = subprocess.check_output(
        ["Rscript", "-"], input=EDGER.replace("MODEL", model), text=True, cwd=folder, env=one_thread
    )
    seconds, *z = map(float, output.split())
    return seconds, np.array(z)


def main() -> None:
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("SSA_TEST_DATA", default)) / "mammary"
    if not folder.is_dir():
        sys.exit(f"No mammary counts in {folder}. Set SSA_TEST_DATA.")
    if not shutil.which("Rscript"):
        sys.exit("This benchmark needs R with edgeR.")
    sheet = pd.read_csv(folder / "samples.tsv", sep="\t")
    counts = pd.read_csv(folder / "counts.tsv.gz", sep="\t", index_col=0)[sheet["sample"]]
    treated = sheet["condition"] == "luminal"
    batches = pd.get_dummies(sheet["batch"], drop_first=True)

    ours = theirs = np.inf
    for _ in range(ROUNDS):
        start = perf_counter()
        result = differential_expression(counts, treated, batches)
        ours = min(ours, perf_counter() - start)
        seconds, z = run_edger(folder)
        theirs = min(theirs, seconds)
        if len(z) != len(result.z) or np.median(np.abs(z - result.z)) > 0.01:
            sys.exit("The answers differ from edgeR's, so the times can't be compared.")
    print(
        "| Expression, mammary with covariate, one core "
        f"| {theirs / ours:.1f} times as fast as edgeR ({ours:.2f} s against {theirs:.2f} s) "
        f"| at least {TARGET} times | {peak_megabytes():.0f} MB "
        f"| {'met' if theirs >= TARGET * ours else 'MISSED'} |"
    )


if __name__ == "__main__":
    main()
