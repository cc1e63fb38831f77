"""Whole runs on two cores, each beside its floor: a bare workflow that does next to nothing.

The two take turns, each time in a new folder, and the median times count. The two real tables
come from SSA_TEST_DATA, or else ../shared/data. Given the Python of another installation of ssa,
as in `python -m benchmarks.workflow old/.venv/bin/python`, the two are compared as well.
"""

import compileall
import itertools
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil

from ssa.layout import EXAMPLE_CONFIG, ROOT

SSA = [sys.executable, "-m", "ssa"]
LARGE_STUDY = """\
name: large
samples: samples.tsv
group_by: [tissue]
reference: {build: mm10}
assays: {rna: {kind: expression}, chip: {kind: windows}}
"""
TWO_TABLES = """\
name: tables
assays:
  rna: {{kind: table, file: "{0}/rna.tsv"}}
  k9a: {{kind: table, file: "{0}/k9a.tsv"}}
"""
MANY_GROUPS = """\
name: groups
samples: samples.tsv
group_by: [tissue]
assays: {rna: {kind: expression, counts: rna.tsv}, ribo: {kind: expression, counts: ribo.tsv}}
"""
ONE_JOB = """\
rule draw:
    output: "figure.png"
    script: "draw.py"
"""
BARE_JOBS = """\
rule all:
    input: expand("{{n}}.txt", n=range({}))
rule touch:
    output: touch("{{n}}.txt")
"""
DRAW = """\
import pandas
from matplotlib.figure import Figure
figure = Figure()
figure.subplots().plot(pandas.Series([1, 2]))
figure.savefig(snakemake.output[0])
"""


class Measured(NamedTuple):
    seconds: float
    megabytes: float  # the peak of all its processes together
    lines: int


def peak_megabytes(run: subprocess.Popen) -> float:
    """Wait for its end. Jobs run in forks of a server, which getrusage wouldn't see."""
    root, peak, done = psutil.Process(run.pid), 0, threading.Event()

    def watch() -> None:
        nonlocal peak
        while not done.wait(0.02 if peak < 5e7 else 0.25):
            with suppress(psutil.Error):
                tree = [root, *root.children(recursive=True)]
                peak = max(peak, sum(process.memory_full_info().pss for process in tree))

    threading.Thread(target=watch, daemon=True).start()
    run.wait()
    done.set()
    return peak / 1e6


def measure(command: list[str]) -> Measured:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as text:
        start = time.perf_counter()
        with subprocess.Popen(command, cwd=folder, stdout=text, stderr=text) as run:
            megabytes = peak_megabytes(run)
        seconds = time.perf_counter() - start
        text.seek(0)
        printed = text.read().decode()
    if run.returncode:
        sys.exit(f"failed: {command}\n{printed[-2000:]}")
    return Measured(seconds, megabytes, len(printed.splitlines()))


def print_row(
    work: str, peer: str, pairs: list[tuple[Measured, Measured]], limit: float = 0
) -> None:
    ours, theirs = (median(run.seconds for run in side) for side in zip(*pairs, strict=True))
    measured = f"{ours:.1f} s; {ours / theirs:.2f} times the {theirs:.1f} s of {peer}"
    memory = f"{max(run.megabytes for run, _ in pairs):.0f} MB"
    target = verdict = ""
    if limit:
        target, verdict = f"at most {limit:g} times", "met" if ours <= limit * theirs else "MISSED"
    print(f"| {work} | {measured} | {target} | {memory} | {verdict} |", flush=True)


def write_large_study(folder: Path) -> None:
    """The files are empty, since planning reads none of them."""
    rows = ["sample\tassay\ttissue\tcondition\tfastq_1\tfastq_2"]
    design = itertools.product(["rna", "chip"], range(50), ["treated", "control"], range(5))
    for n, (assay, tissue, condition, _) in enumerate(design):
        mates = [f"s{n}_{mate}.fastq.gz" for mate in (1, 2)]
        rows.append("\t".join([f"s{n}", assay, f"t{tissue}", condition, *mates]))
        for mate in mates:
            (folder / mate).touch()
    (folder / "samples.tsv").write_text("\n".join(rows))
    (folder / "config.yaml").write_text(LARGE_STUDY)


def real_tables() -> Path:
    data = Path(os.environ.get("SSA_TEST_DATA", ROOT.parent / "shared/data"), "rna_acetylation")
    if not data.is_dir():
        sys.exit(f"No tables in {data}. Set SSA_TEST_DATA.")
    return data.resolve()


def whole_run(config: Path, python: str = sys.executable) -> list[str]:
    return [python, "-m", "ssa", "run", str(config), "--directory", ".", "--cores", "2"]


def write_groups(folder: Path, groups: int, genes: int = 20_000) -> Path:
    """Simulated counts, with all the groups of an assay in one table. Returns the config."""
    rng = np.random.default_rng(0)
    levels = [[f"t{k}" for k in range(groups)], ["treated", "control"], range(3)]
    design = pd.MultiIndex.from_product(levels).to_frame(False, ["tissue", "condition", "sample"])
    design["sample"] = [f"sim{k}" for k in design.index]
    responds = np.outer(np.arange(genes) < 200, design["condition"] == "treated")
    folder.mkdir()
    for assay in ("rna", "ribo"):
        means = (20 + rng.lognormal(5, 1.5, (genes, 1))) * np.where(responds, 3, 1)
        counts = pd.DataFrame(rng.negative_binomial(20, 20 / (20 + means)), None, design["sample"])
        counts = counts.add_prefix("SIMG", axis=0).rename_axis("gene")
        counts.to_csv(folder / f"{assay}.tsv", sep="\t")
    sheet = pd.concat([design.assign(assay=assay) for assay in ("rna", "ribo")])
    sheet.to_csv(folder / "samples.tsv", sep="\t", index=False)
    (folder / "config.yaml").write_text(MANY_GROUPS)
    return folder / "config.yaml"


def many_groups(folder: Path) -> None:
    runs = [measure(whole_run(write_groups(folder / str(count), count))) for count in (60, 6)]
    work = "Sixty groups of 20,000 genes in one table, to their report"
    print_row(work, "six groups", [(runs[0], runs[1])], 12)


def beside_installation(folder: Path, python: str) -> None:
    studies = {"The example": EXAMPLE_CONFIG, "Two real tables": folder / "tables.yaml"}
    for work, config in studies.items():
        pairs = [(measure(whole_run(config)), measure(whole_run(config, python))) for _ in range(5)]
        print_row(work, "the other installation", pairs, 1.2)


def two_tables(folder: Path) -> None:
    files = {
        "tables.yaml": TWO_TABLES.format(real_tables()),
        "Snakefile": ONE_JOB,
        "draw.py": DRAW,
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    ours = whole_run(folder / "tables.yaml")
    theirs = [sys.executable, "-m", "snakemake", "-s", str(folder / "Snakefile"), "--cores", "2"]
    pairs = [(measure(ours), measure(theirs)) for _ in range(5)]
    work = f"Two real tables, to their report, printing {pairs[0][0].lines} lines"
    print_row(work, "a one-job workflow that imports pandas and saves a figure", pairs, 2)


def planning(folder: Path) -> None:
    write_large_study(folder)
    ours = [*SSA, "run", str(folder), "--dry-run"]
    plan = subprocess.run(ours, capture_output=True, text=True, check=True)
    jobs = int(re.findall(r"(?m)^total +(\d+)", plan.stdout + plan.stderr)[0])
    (folder / "bare.smk").write_text(BARE_JOBS.format(jobs))
    theirs = [sys.executable, "-m", "snakemake", "-s", str(folder / "bare.smk"), "--dry-run"]
    pairs = [(measure(ours), measure(theirs)) for _ in range(3)]
    print_row("Planning 1,000 samples from FASTQ", f"planning {jobs:,} empty jobs", pairs)


def main() -> None:
    compileall.compile_dir(ROOT / "ssa", quiet=1)
    runs = [measure([*SSA, "--help"]) for _ in range(11)]
    seconds, peak = median(run.seconds for run in runs), max(run.megabytes for run in runs)
    verdict = "met" if seconds < 0.3 else "MISSED"
    print(f"| `ssa --help` | {seconds:.2f} s | under 0.3 s | {peak:.0f} MB | {verdict} |")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        two_tables(folder)
        for python in sys.argv[1:]:
            beside_installation(folder, str(Path(python).absolute()))
        many_groups(folder)
        planning(folder)


if __name__ == "__main__":
    main()
