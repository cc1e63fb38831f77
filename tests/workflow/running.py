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
from ssa.output import read_tsv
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


def released_tables(results):
    """The same, without the summary's notes and later columns, or the shuffles' own figures."""
    summary = read_tsv(Path(results, "summary.tsv"))
    assert set(summary) >= {"shuffles", "shuffles_with_discoveries", "most_in_a_shuffle", "note"}
    return tables(results) | {"summary.tsv": summary.loc[:, :"shuffle_check"].to_csv()}


def with_symbols_as_in(now, released):
    """The tables, with the symbols in statistics/ empty again where the release left them so."""
    now = dict(now)
    for name in (name for name in released if "/statistics/" in name):
        rows = [line.split(b"\t") for line in now[name].splitlines(keepends=True)]
        for row, old in zip(rows, released[name].splitlines(), strict=True):
            if not old.split(b"\t")[1]:
                row[1] = b""
        now[name] = b"".join(b"\t".join(row) for row in rows)
    return now


def assert_keeps(results, released):
    """Every released table is there, byte for byte, but for new symbols and last columns."""
    now = with_symbols_as_in(released_tables(results), released)
    for name, old in released.items():
        new = now[name]
        if name.endswith(("discoveries.tsv", "genes.tsv", "libraries.tsv", "published.tsv")):
            width = old.partition(b"\n")[0].count(b"\t") + 1
            rows = [line.split(b"\t")[:width] for line in new.splitlines()]
            new = b"".join(b"\t".join(row) + b"\n" for row in rows)
        assert new == old, name
