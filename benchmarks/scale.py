"""The time and memory of large simulated studies: python -m benchmarks.cohorts [PART...]

The parts are `growth`, `cohorts` and `array`, and all run by default. Each study is written to
files, and then read and analysed by `ssa.run` in a fresh process, with the default settings.
"""

import resource
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import ssa
from benchmarks.tables import print_table

GENES = 20_000
RESPONDING = 0.03  # the share of the genes, which are the first ones
MOST_GROWTH = 12  # times the time, for ten times the samples or rows


class Study(NamedTuple):
    samples: int
    genes: int = GENES
    second: str = "counts"  # beside counts of RNA: `counts`, `values`, or an array's `probes`
    probes: int = 0
    is_swapped: bool = False  # whether the sheet exchanges the conditions of two samples


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    gigabytes: float
    answer: str


def sheet_of(samples: int, rng: np.random.Generator) -> pd.DataFrame:
    """The design uses the sex, batch and age. The last three columns are spare."""
    numbers = np.arange(samples)
    return pd.DataFrame(
        {
            "sample": [f"s{number:04}" for number in numbers],
            "condition": np.where(numbers % 2, "treated", "control"),
            "sex": np.where(numbers // 2 % 2, "female", "male"),
            "batch": [f"b{number}" for number in numbers // 4 % 4],
            "age": rng.uniform(20, 80, samples).round(1),
            "bmi": rng.normal(26, 4, samples).round(1),
            "smoker": rng.choice(["yes", "no"], samples),
            "clinic": rng.choice(["north", "south", "east"], samples),
        }
    )


def log_changes(sheet: pd.DataFrame, effects: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Rows x samples: the response, the covariates, three hidden factors and each row's noise."""
    covariates = pd.get_dummies(sheet[["sex", "batch"]]).assign(age=sheet["age"] / 30)
    factors = np.column_stack([covariates.to_numpy(float), rng.normal(size=(len(sheet), 3))])
    changes = rng.normal(size=(len(effects), len(sheet))) * rng.gamma(8, 0.03, (len(effects), 1))
    changes += rng.normal(0, 0.06, (len(effects), factors.shape[1])) @ factors.T
    return changes + np.outer(effects, sheet["condition"] == "treated")


def write_study(study: Study, folder: Path) -> dict[str, Any]:
    """Write a study's tables, and return its config."""
    rng = np.random.default_rng(1)
    sheet = sheet_of(study.samples, rng)
    genes = pd.Index([f"GENE{number}" for number in range(study.genes)], name="gene")
    responds = np.arange(study.genes) < RESPONDING * study.genes
    effects = responds * rng.choice([-1, 1], study.genes) * rng.uniform(0.5, 1.5, study.genes)

    def written(name: str, values: np.ndarray, rows: pd.Index) -> str:
        pd.DataFrame(values, rows, sheet["sample"]).to_csv(folder / name, sep="\t")
        return str(folder / name)

    def counts(name: str) -> dict[str, Any]:
        depths = np.outer(rng.lognormal(5, 1.5, study.genes), rng.uniform(0.7, 1.4, study.samples))
        reads = rng.poisson(depths * np.exp(log_changes(sheet, effects, rng)))
        return {"kind": "expression", "counts": written(name, reads, genes)}

    assays = {"rna": counts("rna.tsv")}
    if study.second == "counts":
        assays["nascent"] = counts("nascent.tsv")
    elif study.second == "values":
        logs = rng.normal(22, 2, (study.genes, 1)) + log_changes(sheet, effects, rng)
        logs[logs < rng.normal(17, 1, logs.shape)] = np.nan  # faint proteins go missing
        values = written("protein.tsv", logs.round(3), genes)
        assays["protein"] = {"kind": "continuous", "values": values}
    else:
        probes = pd.Index([f"cg{number:08}" for number in range(study.probes)], name="probe")
        gene_of = rng.integers(study.genes, size=study.probes)
        pd.DataFrame({"gene": genes[gene_of]}, probes).to_csv(folder / "map.tsv", sep="\t")
        logits = rng.normal(0, 2, (study.probes, 1)) + log_changes(sheet, effects[gene_of], rng)
        betas = written("betas.tsv", (1 / (1 + np.exp(-logits))).round(4), probes)
        assays["array"] = {"kind": "continuous", "values": betas, "features": f"{folder}/map.tsv"}

    if study.is_swapped:
        sheet.loc[[0, 1], "condition"] = ["treated", "control"]
    rows = pd.concat([sheet.assign(assay=name) for name in assays])
    rows.to_csv(folder / "samples.tsv", sep="\t", index=False)
    design = "~ sex + batch + age + condition"
    return {"samples": str(folder / "samples.tsv"), "design": design, "assays": assays}


def analyse(config: dict[str, Any]) -> Run:
    run = ssa.run  # loads the package before the clock starts
    start, cpu_start = time.perf_counter(), time.process_time()
    try:
        with warnings.catch_warnings(action="ignore"):
            genes = run(config).genes()
        numbers = genes["gene_id"].str.removeprefix("GENE").astype(int)
        false = genes["discovered"] & (numbers >= RESPONDING * (numbers.max() + 1))
        answer = f"{genes['discovered'].sum():,} genes, {false.sum()} of them false"
    except ssa.InputError as error:
        answer = f"stopped: {str(error).partition(': ')[2].partition('. ')[0]}"
    kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Run(
        time.perf_counter() - start, time.process_time() - cpu_start, kilobytes / 1e6, answer
    )


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def measure(study: Study) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        return in_fresh_process(analyse, in_fresh_process(write_study, study, Path(folder)))


def growth() -> None:
    pairs = {f"{n:,} to {10 * n:,} samples": (Study(n), Study(10 * n)) for n in (20, 100, 200)}
    pairs["20,000 to 200,000 genes"] = Study(20), Study(20, 10 * GENES)
    pairs["50,000 to 500,000 probes"] = (
        Study(100, second="probes", probes=50_000),
        Study(100, second="probes", probes=500_000),
    )
    rows = []
    for name, studies in pairs.items():
        small, large = map(measure, studies)
        ratio = large.seconds / small.seconds
        rows.append(
            {
                "growth": name,
                "seconds": f"{small.seconds:.1f} to {large.seconds:.1f}",
                "GB": f"{small.gigabytes:.1f} to {large.gigabytes:.1f}",
                "ratio": f"{ratio:.1f}",
                "ratio of CPU time": f"{large.cpu_seconds / small.cpu_seconds:.1f}",
                "target": "met" if ratio <= MOST_GROWTH else "MISSED",
            }
        )
    print_table(f"Ten times the size takes at most {MOST_GROWTH} times as long", rows)


def print_runs(title: str, studies: dict[str, Study], gigabytes: float) -> None:
    rows = []
    for name, study in studies.items():
        run = measure(study)
        rows.append(
            {
                "study": name,
                "seconds": f"{run.seconds:.0f}",
                "CPU seconds": f"{run.cpu_seconds:.0f}",
                "GB": f"{run.gigabytes:.1f}",
                "answer": run.answer,
                "target": "met" if run.seconds < 120 and run.gigabytes < gigabytes else "MISSED",
            }
        )
    print_table(f"{title}, in under 2 minutes and {gigabytes} GB", rows)


def cohorts() -> None:
    studies = {
        "counts and counts": Study(1000),
        "counts and values": Study(1000, second="values"),
        "two labels swapped": Study(1000, is_swapped=True),
    }
    print_runs(f"1,000 samples and {GENES:,} genes in two assays", studies, 3)


def array() -> None:
    study = Study(100, 25_000, "probes", 866_000)
    print_runs("866,000 probes and 100 samples", {"an array and counts": study}, 4)


if __name__ == "__main__":
    parts = {"growth": growth, "cohorts": cohorts, "array": array}
    for part in sys.argv[1:] or parts:
        parts[part]()
