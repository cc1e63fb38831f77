"""Killed runs, bad samples and full disks, on a small simulated study."""

import os
import re
import shutil
import subprocess
import time
from contextlib import suppress

import psutil
import pytest

from ssa.output import read_tsv
from tests.messages import mentions
from tests.workflow.mixed_study import PLANTED
from tests.workflow.running import ALIGNERS, SSA, planned, run, tables
from tests.workflow.simulated_reads import NAMES

pytestmark = [pytest.mark.slow, pytest.mark.tools(*ALIGNERS)]

STALLED = "/files/vol1/SRR9000000004.fastq.gz"

# Notes each alignment. While `stall` exists, it passes on only the start of its output and hangs.
STALLING = """#!/bin/bash
[ "$1" = --version ] && exec {real} "$@"
if [ -e {folder}/stall-{name} ]; then
    {real} "$@" | head -c 200000
    touch {folder}/stalled-{name}
    sleep 120
fi
echo "$@" >> {folder}/aligned
exec {real} "$@"
"""

# A limit on file size stands in for a full disk.
SMALL_FILES = """#!/bin/bash
trap "" XFSZ
ulimit -f 50
exec {real} "$@"
"""

# And this is what samtools says on one.
NO_SPACE = """#!/bin/bash
[ "$1" != sort ] && exec {real} "$@"
echo 'samtools sort: failed writing to "bam": No space left on device' >&2
exit 1
"""

# What a full disk does to featureCounts: its table loses its end, and it exits 0.
CUTTING = """#!/bin/bash
{real} "$@"
while [ "$1" != -o ]; do shift; done
truncate -s -2 "$2"
"""


def shimmed(folder, script, *programs):
    """An environment in which a script stands in front of each program."""
    folder.mkdir()
    for name in programs:
        (folder / name).write_text(script.format(real=shutil.which(name), folder=folder, name=name))
        (folder / name).chmod(0o755)
    return os.environ | {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}


def kill_when(ready, config, environment):
    with (config.parent / "killed.log").open("w") as log:
        command = [*SSA, "run", config, "--cores", "1", "--verbose"]
        launcher = psutil.Popen(command, env=environment, stdout=log, stderr=subprocess.STDOUT)
        try:
            deadline = time.time() + 300
            while not ready():
                assert launcher.poll() is None, (config.parent / "killed.log").read_text()[-4000:]
                assert time.time() < deadline
                time.sleep(0.01)
        finally:
            family = []
            with suppress(psutil.NoSuchProcess):  # stopped first, so that none starts another
                while new := [p for p in [launcher, *launcher.children(True)] if p not in family]:
                    family += new
                    for process in new:
                        with suppress(psutil.NoSuchProcess):
                            process.suspend()
            for process in family:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            launcher.wait()
            time.sleep(0.2)


def check_that_the_right_work_is_redone(folder):
    config, costly = folder / "config.yaml", {"download_run", "index_genome", "check_reads"}
    assert planned(config) == {}

    # A file that an older one replaces is read again.
    counts = folder / "s2.txt"
    counts.write_text(counts.read_text().replace("\t", "\t1", 1))
    os.utime(counts, (0, 0))
    assert planned(config)["analyse_group"] == 1

    # A plain copy has new dates, and neither Snakemake's records nor the genome.
    left_behind = shutil.ignore_patterns(".snakemake", "resources")
    copy = shutil.copytree(folder, folder.with_name("copy"), False, left_behind, shutil.copy)
    bam = next(copy.glob("results/study/alignments/rna/s0.*.bam")).relative_to(copy)
    assert f"{bam.name} is finished" in run(copy, bam, status=1)
    printed = run(copy / "config.yaml", "--verbose", "--config", "alpha=0.0001")
    assert read_tsv(copy / "results/study/discoveries.tsv").empty
    assert not any(f"(Rule: {rule}" in printed for rule in [*costly, "align_with"])

    # Other reads under the same name are aligned.
    shutil.copy2(folder / "s1.fastq.gz", folder / "s5.fastq.gz")
    assert planned(config)["align_with_bowtie2"] == 1


def test_killed_runs_resume_to_the_same_tables(archive, study, tmp_path):
    with (study / "config.yaml").open("a") as file:
        file.write("bound: product\n")  # the default gives no list as short as these four genes
    undisturbed = shutil.copytree(study, tmp_path / "undisturbed")
    run(undisturbed / "config.yaml", "--cores", 4)
    expected = tables(undisturbed / "results/study")
    found = read_tsv(undisturbed / "results/study/discoveries.tsv")["gene_id"]
    assert set(found) >= {NAMES[g] for g in PLANTED}
    check_that_the_right_work_is_redone(undisturbed)
    archive.requests.clear()

    shims = tmp_path / "shims"
    environment = shimmed(shims, STALLING, "hisat2", "bowtie2")
    config, results = study / "config.yaml", study / "results/study"
    inputs = {file: (file.stat().st_mtime_ns, file.read_bytes()) for file in study.iterdir()}

    kill_when((results / "logs/look_up_samples.log").exists, config, environment)

    run(config, "samples")  # so that the probes are over
    archive.requests.clear()

    (shims / "stall-hisat2").touch()
    (shims / "stall-bowtie2").touch()
    archive.faults[STALLED] = ["stall"]
    part = results / "runs/SRR9000000004.partial/SRR9000000004.fastq.gz.part"
    half = len(archive.files[STALLED]) // 2
    kill_when(lambda: part.exists() and part.stat().st_size == half, config, environment)
    assert not part.with_suffix("").exists()

    def aligning_and_not_downloading():
        finished = (study / "killed.log").read_text().count("(Rule: download_run)")
        return any(shims.glob("stalled-*")) and finished == unfetched

    unfetched = 2 - len(list(results.glob("runs/*[0-9]/run.json")))
    for file in shims.glob("stalled-*"):
        file.unlink()
    kill_when(aligning_and_not_downloading, config, environment)
    assert not list(results.rglob("*.bam"))
    for file in shims.glob("stall*"):
        file.unlink()

    for stage in ("count_exons", "analyse_group", "draw_group"):
        kill_when(
            lambda stage=stage: any(results.glob(f"logs/{stage}/**/*.log")), config, environment
        )
    run(config, "--cores", 1, env=environment)

    assert tables(results) == expected
    assert [start for _, start in archive.asked(STALLED)] == [0, half]
    assert len(archive.asked("/files/")) == 4  # two mates, and the stalled file twice
    assert len((shims / "aligned").read_text().splitlines()) == 4
    assert {file: (file.stat().st_mtime_ns, file.read_bytes()) for file in inputs} == inputs


def test_a_bad_sample_is_named_and_leaves_nothing_that_looks_finished(archive, study):
    fastq, cram = study / "s5.fastq.gz", study / "s3.cram"
    fastq.write_bytes(fastq.read_bytes()[:-500])
    whole = cram.read_bytes()
    cram.write_bytes(whole[:-3000] + bytes(2000) + whole[-1000:])
    archive.damage(STALLED)
    errors = run(study / "config.yaml", "--cores", 1, status=2)
    assert mentions(errors, "s5.fastq.gz:", "gzip", "damaged")
    assert "s3.cram: corrupt" in errors
    assert "Run SRR9000000004" in errors
    results = study / "results/study"
    assert sorted(file.name[:2] for file in results.glob("alignments/*/*.bam")) == ["s0", "s1"]
    assert sorted(file.name for file in results.glob("counts/*/*")) == ["s0.tsv", "s1.tsv"]
    assert not (results / "discoveries.tsv").exists()


def test_counts_that_are_cut_short_are_not_kept(study, tmp_path):
    environment = shimmed(tmp_path / "shims", CUTTING, "featureCounts")
    wanted = "results/study/counts/rna/s3.tsv"
    assert "s3.tsv: cut short" in run(study / "config.yaml", wanted, status=2, env=environment)
    assert not list(study.rglob("s3.tsv*"))


def test_an_aligner_that_cannot_write_leaves_no_bam(study, tmp_path):
    environment = shimmed(tmp_path / "shims", SMALL_FILES, "samtools")
    wanted = [f"results/study/counts/{name}.tsv" for name in ("rna/s1", "chip/s5")]
    printed = run(study / "config.yaml", *wanted, "--verbose", status=1, env=environment)
    assert "Error in rule align_with_hisat2" in printed
    assert "Error in rule align_with_bowtie2" in printed
    assert not list((study / "results/study/alignments").glob("*/*"))


def test_a_full_disk_in_a_shell_rule_is_one_message(study, tmp_path):
    environment = shimmed(tmp_path / "shims", NO_SPACE, "samtools")
    printed = run(study, "results/study/counts/rna/s1.tsv", "--quiet", status=2, env=environment)
    # Debian's Bowtie 2 is old enough for a warning.
    message, job, log = re.sub(r"\Awarning: bowtie2 .*\n", "", printed).splitlines()
    assert mentions(message, "error:", "disk", "Free some space")
    assert job == "  job: align_with_hisat2 (assay rna, sample s1)"
    assert log.startswith(f"  log: {study}/results/study/logs/align/rna/s1.")


def test_reads_that_were_half_prepared_are_prepared_again(study):
    """Snakemake doesn't always know of an unfinished job, as when the disk was full."""
    run(study, "results/study/work/reads/chip/s5.total", "--notemp")
    for file in study.glob("results/study/work/reads/chip/s5.[at]*"):
        file.unlink()
    run(study, "results/study/counts/chip/s5.tsv")
    assert read_tsv(study / "results/study/counts/chip/s5.tsv")["count"].sum() > 5000
