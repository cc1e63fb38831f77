"""The time that a group's figures take, and that of `ssa.run` on two real tables."""

import os

os.environ["OMP_NUM_THREADS"] = "1"

import tempfile
import warnings
from pathlib import Path
from statistics import median
from time import perf_counter, process_time

import ssa
from benchmarks.report import write_study
from benchmarks.workflow import real_tables
from ssa.report import style

GROUPS = 20
FIGURES = ["effects", "heatmap", "shuffles", "pca", "region", "fdp", "checks"]


def figures() -> None:
    """The study is simulated."""
    with tempfile.TemporaryDirectory() as scratch:
        write_study(Path(scratch), 1000, GROUPS, 3, 0)
        result = ssa.run(scratch)
        with style.figure(1.5, 1.5) as first:  # to load what matplotlib loads on first use
            first.subplots().plot([0, 1], "o", rasterized=True)
        style.save_figure(first, Path(scratch, "first"))
        start = process_time()
        for tissue in result.summary["tissue"]:
            for name in FIGURES:
                drawing = result.figure(name, tissue.replace(" ", "_"))
                style.save_figure(drawing, Path(scratch, name))
        seconds = (process_time() - start) / GROUPS
    print(
        f"| A group's seven figures, as PNG and PDF, over {GROUPS} groups of 1,000 genes "
        f"| {seconds:.1f} s of CPU | at most 2 s | | {'met' if seconds <= 2 else 'MISSED'} |"
    )


def in_memory() -> None:
    files = {name: real_tables() / f"{name}.tsv" for name in ("rna", "k9a")}
    config = {"assays": {name: {"kind": "table", "file": file} for name, file in files.items()}}
    run, times = ssa.run, []
    for _ in range(5):
        start = perf_counter()
        run(config)
        times.append(perf_counter() - start)
    print(
        f"| `ssa.run` on two real tables of 13,000 genes, without `write` | {median(times):.1f} s "
        f"| under 2 s | | {'met' if median(times) < 2 else 'MISSED'} |"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    in_memory()
    figures()
