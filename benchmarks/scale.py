"""The time and memory of large simulated studies: python -m benchmarks.scale [PART...]

The parts are `growth`, `cohorts`, `array` and `links`, and all run by default. Each study is
written to files, and then read and analysed by `ssa.run` in a fresh process, with the default
settings. The array takes about 1.5 GB of the temporary folder.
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
MOST_GROWTH = 12  # times the time, for ten times the groups, samples or rows
MANIFEST_COLUMNS = 52


class Study(NamedTuple):
    samples: int
    genes: int = GENES
    second: str = "counts"  # beside counts of RNA: `counts`, `values`, or an array's `probes`
    probes: int = 0
    groups: int = 1  # which share the samples, and each assay's one table
    genes_a_probe: int = 1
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


def write_manifest(path: Path, genes_of_probes: dict[str, str]) -> None:
    """As Illumina lays one out, with its sequences, numbers, words and gaps."""
    bases = "".join(np.random.default_rng(3).choice(list("ACGT"), len(genes_of_probes) + 124))
    header = ["IlmnID", "Name", "AddressA_ID", "AlleleA_ProbeSeq", "Forward_Sequence", "CHR"]
    header += ["MAPINFO", "SourceSeq", "Strand", "UCSC_RefGene_Name", "UCSC_RefGene_Group"]
    notes = range(MANIFEST_COLUMNS - len(header))
    with path.open("w") as file:
        file.write("Illumina, Inc.,,,\n[Heading],,,\nFile Name,simulated,,\n[Assay],,,\n")
        file.write(",".join([*header, *(f"Note_{k}" for k in notes)]) + "\n")
        for row, (probe, genes) in enumerate(genes_of_probes.items()):
            sequence, chromosome, place = bases[row : row + 124], row % 22 + 1, 10_000 + 97 * row
            cells = [probe, probe, 1_600_000 + row, sequence[:50], sequence, chromosome, place]
            cells += [sequence[60:110], "FR"[row % 2], genes, "Body"]
            kinds = ["", f"chr{chromosome}:{place}-{place + 300}", "TRUE", place + 5, "", "II"]
            cells += [kinds[k % len(kinds)] for k in notes]
            file.write(",".join(map(str, cells)) + "\n")
        file.write("[Controls],,,\n21630339,STAINING,-99,DNP(20K)\n")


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
        cycled = [*genes, *genes]
        linked = [";".join(cycled[first : first + study.genes_a_probe]) for first in gene_of]
        write_manifest(folder / "map.csv", dict(zip(probes, linked, strict=True)))
        logits = rng.normal(0, 2, (study.probes, 1)) + log_changes(sheet, effects[gene_of], rng)
        betas = written("betas.tsv", (1 / (1 + np.exp(-logits))).round(4), probes)
        assays["array"] = {"kind": "continuous", "values": betas, "features": f"{folder}/map.csv"}

    if study.is_swapped:
        sheet.loc[[0, 1], "condition"] = ["treated", "control"]
    sheet["tissue"] = [f"t{k * study.groups // study.samples}" for k in range(study.samples)]
    rows = pd.concat([sheet.assign(assay=name) for name in assays])
    rows.to_csv(folder / "samples.tsv", sep="\t", index=False)
    return {
        "samples": str(folder / "samples.tsv"),
        "group_by": ["tissue"],
        "design": "~ sex + batch + age + condition",
        "assays": assays,
    }


def analyse(config: dict[str, Any]) -> Run:
    run = ssa.run  # loads the package before the clock starts
    start, cpu_start = time.perf_counter(), time.process_time()
    try:
        with warnings.catch_warnings(action="ignore"):
            genes = run(config).genes("t0")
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
    pairs["6 to 60 groups"] = Study(6 * 16, groups=6), Study(60 * 16, groups=60)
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
                "answer": large.answer,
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
    print_runs("866,000 probes, their manifest and 100 samples", {"an array and counts": study}, 4)


def links() -> None:
    study = Study(16, second="probes", probes=400_000, genes_a_probe=100)
    print_runs("A map with 40 million links is refused", {"an array and counts": study}, 4)


if __name__ == "__main__":
    parts = {"growth": growth, "cohorts": cohorts, "array": array, "links": links}
    for part in sys.argv[1:] or parts:
        parts[part]()
