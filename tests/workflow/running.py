"""Running the workflow as a user does."""

import multiprocessing
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

from ssa.cli import main
from tests.conftest import ROOT

SSA = [sys.executable, "-m", "ssa"]
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile"]
ALIGNERS = ("hisat2", "bowtie2", "samtools", "featureCounts", "fastp")

FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload(["ssa.cli.launch", "pytest"])


def call(*command, status=0, **options):
    """Run a command, check how it ends, and return what it printed."""
    done = subprocess.run(
        list(map(str, command)),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **options,
    )
    return checked(done.stdout, done.returncode, status)


def checked(printed, returned, status):
    assert returned == status, printed[-6000:]
    assert "Traceback" not in printed, printed[-6000:]
    return printed


def run(config, *options, status=0, **keywords):
    """`ssa run`. Where it can, it starts from a process that has imported Snakemake."""
    words = list(map(str, ["run", config, *options]))
    if keywords:
        return call(*SSA, *words, status=status, **keywords)
    with tempfile.NamedTemporaryFile("a+", encoding="utf-8") as printed:
        process = FORKS.Process(target=as_command, args=[words, printed.name])
        process.start()
        process.join()
        printed.seek(0)
        return checked(printed.read(), process.exitcode, status)


def as_command(words, printed):
    with Path(printed).open("ab") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    sys.exit(main(words))


def planned(config, *options):
    """The number of jobs of each rule that a run would start."""
    return jobs_in(run(config, "--dry-run", *options))


def jobs_in(dry_run):
    stats = dry_run.partition("Job stats:")[2].partition("total")[0]
    return {rule: int(count) for rule, count in re.findall(r"^(\w+) +(\d+)$", stats, re.MULTILINE)}


def write_config(folder, **settings):
    path = Path(folder, "config.yaml")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump({"name": "study", **settings}, sort_keys=False))
    return path


def write_sheet(folder, rows):
    columns = list(dict.fromkeys(key for row in rows for key in row))
    lines = [columns, *([str(row.get(key, "")) for key in columns] for row in rows)]
    Path(folder, "samples.tsv").write_text("".join("\t".join(line) + "\n" for line in lines))
    return "samples.tsv"


def tables(results):
    """The bytes of every table that a run writes."""
    patterns = ["*.tsv", "gene_table.md", "gene_table.tex", "groups/**/*.tsv", "counts/**/*.tsv"]
    files = [file for pattern in patterns for file in Path(results).glob(pattern)]
    assert len(files) >= 8
    return {str(file.relative_to(results)): file.read_bytes() for file in files}
