"""Time and peak memory of whole studies on large simulated tables, through `ssa.run`.

Run `python -m benchmarks.large_tables [array] [groups] [rows] [cohort]`. Each study runs in a
process of its own. `array` writes about 1.5 GB to the temporary folder.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import ssa
from benchmarks.tables import print_table
from ssa.tables.counts import read_counts

Config = dict[str, Any]

GENES, RESPONDING = 20_000, 300
PROBES, ARRAYS, MANIFEST_COLUMNS = 866_000, 100, 52
HEADING = "Illumina, Inc.,,,\n[Heading],,,\nDescriptor File Name,simulated.bpm,,\n[Assay],,,\n"
CONTROLS = "[Controls],,,\n21630339,STAINING,-99,DNP(20K)\n27630314,STAINING,Red,DNP (High)\n"


def gene_names(genes: int) -> list[str]:
    return [f"Sim{k}" for k in range(genes)]


def sheet_of(groups: int, size: int, assays: list[str]) -> pd.DataFrame:
    """Every other sample is treated."""
    rows = [
        (f"s{k}", assay, "treated" if k % 2 else "control", f"tissue{k // size}")
        for assay in assays
        for k in range(groups * size)
    ]
    return pd.DataFrame(rows, columns=["sample", "assay", "condition", "tissue"])


def write_counts(path: Path, genes: int, samples: int, seed: int) -> str:
    """The first genes double in every other sample."""
    rng = np.random.default_rng(seed)
    means = np.outer(rng.lognormal(5, 1.5, genes), rng.uniform(0.7, 1.3, samples))
    means[:RESPONDING, 1::2] *= 2
    counts = rng.poisson(means * rng.gamma(50, 1 / 50, means.shape))
    table = pd.DataFrame(counts, gene_names(genes), [f"s{k}" for k in range(samples)])
    table.to_csv(path, sep="\t", index_label="gene_id")
    return str(path)


def counts_study(folder: Path, groups: int, genes: int) -> Config:
    """Two assays, each with all of its groups of six samples in one table."""
    assays = {
        name: {"kind": "expression", "counts": write_counts(folder / name, genes, 6 * groups, seed)}
        for seed, name in enumerate(["rna", "ribo"])
    }
    return {"samples": sheet_of(groups, 6, list(assays)), "group_by": ["tissue"], "assays": assays}


def write_betas(path: Path) -> str:
    """The probes of the first genes gain methylation in every other sample."""
    rng = np.random.default_rng(2)
    cells = "\t%.6f" * ARRAYS + "\n"
    with path.open("w") as file:
        file.write("\t".join(["ID_REF", *(f"s{k}" for k in range(ARRAYS))]) + "\n")
        for probe in range(PROBES):
            logits = rng.normal(rng.normal(0, 2), 0.4, ARRAYS)
            logits[1::2] += 0.6 * (probe % GENES < RESPONDING)
            file.write(f"cg{probe:08d}" + cells % tuple((1 / (1 + np.exp(-logits))).tolist()))
    return str(path)


def write_manifest(path: Path) -> str:
    """As Illumina lays one out, with sequences, numbers, words and gaps, at its size."""
    rng = np.random.default_rng(3)
    bases = "".join(rng.choice(list("ACGT"), PROBES + 200))
    header = ["IlmnID", "Name", "AddressA_ID", "AlleleA_ProbeSeq", "Forward_Sequence", "CHR"]
    header += ["MAPINFO", "SourceSeq", "Strand", "UCSC_RefGene_Name", "UCSC_RefGene_Group"]
    notes = range(MANIFEST_COLUMNS - len(header))
    with path.open("w") as file:
        file.write(HEADING + ",".join([*header, *(f"Note_{k}" for k in notes)]) + "\n")
        for probe in range(PROBES):
            name, sequence = f"cg{probe:08d}", bases[probe : probe + 124]
            gene, chromosome, place = f"Sim{probe % GENES}", probe % 22 + 1, 10_000 + 97 * probe
            genes = [f"{gene};{gene}", "5'UTR;Body"] if probe % 7 else ["", ""]
            cells = [name, name, 1_600_000 + probe, sequence[:50], sequence, chromosome, place]
            cells += [sequence[60:110], "FR"[probe % 2], *genes]
            kinds = ["", f"chr{chromosome}:{place}-{place + 300}", "TRUE", place + 5, "", "II"]
            cells += [kinds[k % len(kinds)] for k in notes]
            file.write(",".join(map(str, cells)) + "\n")
        file.write(CONTROLS)
    return str(path)


def array_study(folder: Path) -> Config:
    betas, manifest = write_betas(folder / "betas.tsv"), write_manifest(folder / "manifest.csv")
    assays = {
        "rna": {"kind": "expression", "counts": write_counts(folder / "rna", GENES, ARRAYS, 0)},
        "methylation": {"kind": "continuous", "values": betas, "features": manifest},
    }
    return {"samples": sheet_of(1, ARRAYS, list(assays)), "assays": assays}


def run_study(config: Config) -> str:
    warnings.simplefilter("ignore")
    return f"{len(ssa.run(config).discoveries):,} discoveries"


def read_cohort(path: str) -> str:
    counts = read_counts(path, [f"s{k}" for k in range(2000)]).values
    return f"{counts.size:,} counts"


def measured(work: Callable[[Any], str], argument: object) -> dict[str, str]:
    start, processor = time.perf_counter(), time.process_time()
    outcome = work(argument)
    return {
        "seconds": f"{time.perf_counter() - start:.1f}",
        "processor seconds": f"{time.process_time() - processor:.1f}",
        "peak GB": f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.2f}",
        "result": outcome,
    }


def apart(function: Callable[..., Any], *arguments: object) -> Any:
    """Call it in a new process, since a child's peak memory starts from its parent's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main(chosen: list[str]) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cases: list[tuple[str, str, Callable[[Any], str], Callable[..., Any], list[object]]] = [
            ("array", "100 arrays of 850K, with RNA", run_study, array_study, [folder]),
            ("groups", "6 groups in one table", run_study, counts_study, [folder, 6, GENES]),
            ("groups", "60 groups in one table", run_study, counts_study, [folder, 60, GENES]),
            ("rows", "20,000 rows", run_study, counts_study, [folder, 1, GENES]),
            ("rows", "200,000 rows", run_study, counts_study, [folder, 1, 10 * GENES]),
            (
                "cohort",
                "Reading 60,000 genes by 2,000 samples",
                read_cohort,
                write_counts,
                [folder / "cohort", 60_000, 2000, 0],
            ),
        ]
        for key, title, work, write, arguments in cases:
            if key in chosen or not chosen:
                rows.append({"case": title} | apart(measured, work, apart(write, *arguments)))
    print_table("Simulated tables", rows)


if __name__ == "__main__":
    main(sys.argv[1:])
