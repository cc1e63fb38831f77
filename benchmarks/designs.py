"""The linear model against limma, and the muscle study: python -m benchmarks.designs

The model's data are simulated. Both sides start with them in memory, test a factor of five levels
beside sex on one core, and are timed in turns; the best time of each counts.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import subprocess
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd

from benchmarks.real_splits import DATA
from benchmarks.workflow import SSA, measure
from ssa.models.linear.moderated import moderated_fit, shuffled_tests

ROUNDS = 3
SAMPLES, MISSING = 60, 0.08
ADJUSTED = np.column_stack([np.ones(SAMPLES), np.arange(SAMPLES) // 30]).astype(float)
TESTED = 1.0 * (np.arange(SAMPLES)[:, None] % 5 == np.arange(1, 5))
# Prints the seconds of its second fit, once R has compiled everything, then each row's variance.
LIMMA = """
suppressPackageStartupMessages(library(limma))
y <- matrix(readBin("values", "double", 1e7), ncol = 60, byrow = TRUE)
design <- model.matrix(~ factor(0:59 %/% 30) + factor(0:59 %% 5))
steps <- function() eBayes(lmFit(y, design)[, 3:6], trend = TRUE)
fit <- steps()
cat(system.time(steps())[["elapsed"]], fit$s2.prior)
"""
STUDY = """\
name: muscle
samples: samples.tsv
design: ~ sex + timepoint
baseline: {{timepoint: SED}}
bound: calibrated
reference: {{annotation: "{0}/genes.tsv.gz"}}
assays:
  gastrocnemius: {{kind: expression, counts: "{0}/gastrocnemius_counts.tsv.gz"}}
  protein:
    kind: continuous
    values: "{0}/protein_log2.tsv.gz"
    features: "{0}/protein_genes.tsv.gz"
"""


def simulated(rows: int) -> np.ndarray:
    rng = np.random.default_rng(0)
    spreads = rng.lognormal(-1, 0.4, (rows, 1))
    values = rng.normal(rng.uniform(18, 30, (rows, 1)), spreads, (rows, SAMPLES))
    return np.where(rng.random(values.shape) < MISSING, np.nan, values)


def seconds(values: np.ndarray, shuffles: int = 0) -> float:
    rng, start = np.random.default_rng(0), perf_counter()
    fit = moderated_fit(values, ADJUSTED, TESTED)
    fit.test.p_values()
    list(shuffled_tests(values, ADJUSTED, [rng.permutation(TESTED) for _ in range(shuffles)], fit))
    return perf_counter() - start


def print_row(work: str, measured: str, target: str, met: bool) -> None:
    print(f"| {work} | {measured} | {target} | {'met' if met else 'MISSED'} |", flush=True)


def against_limma(folder: Path) -> None:
    values = simulated(10_000)
    values.tofile(folder / "values")
    ours = theirs = np.inf
    for _ in range(ROUNDS):
        ours = min(ours, seconds(values))
        output = subprocess.check_output(["Rscript", "-"], input=LIMMA, text=True, cwd=folder)
        took, *prior = map(float, output.split())
        theirs = min(theirs, took)
    if not np.allclose(moderated_fit(values, ADJUSTED, TESTED).prior, prior, rtol=1e-4):
        raise SystemExit("The answers differ from limma's, so the times can't be compared.")
    measured = f"{ours:.3f} s; {theirs / ours:.1f} times as fast as limma"
    print_row("10,000 rows by 60 samples", measured, "at least 5 times", theirs >= 5 * ours)


def tenfold() -> None:
    tables = simulated(10_000), simulated(100_000)
    small, large = np.min([[seconds(each, 100) for each in tables] for _ in range(ROUNDS)], axis=0)
    measured = f"{small:.1f} s, and {large / small:.1f} times that for ten times the rows"
    print_row("With 100 shuffles", measured, "at most 12 times", large <= 12 * small)


def muscle_study(folder: Path) -> None:
    data = DATA.resolve() / "rat_muscle"
    sheet = pd.read_csv(data / "samples.tsv", sep="\t")
    sheet[sheet["assay"] != "vastus"].to_csv(folder / "samples.tsv", sep="\t", index=False)
    (folder / "config.yaml").write_text(STUDY.format(data))
    run = measure([*SSA, "run", str(folder), "--directory", ".", "--cores", "2"])
    met = run.seconds < 40 and run.megabytes < 1000
    measured = f"{run.seconds:.0f} s and {run.megabytes:,.0f} MB"
    print_row("The muscle study, with 100 shuffles", measured, "under 40 s and 1 GB", met)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        against_limma(Path(scratch))
        tenfold()
        muscle_study(Path(scratch))


if __name__ == "__main__":
    main()
